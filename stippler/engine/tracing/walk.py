"""One walk over all edges of a network, which goes on at each node as straight as it can.

A track is one pass over an edge. Track k has the ends 2k and 2k + 1, as in `followed`.
"""

import itertools
import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
import scipy

from stippler.common.arrays import Array, runs, unit
from stippler.common.chains import best_pairs, ends_of, followed, partners
from stippler.common.polylines import in_steps
from stippler.engine.tracing.network import STRIDE, Edge, Network

SIDEWAYS = 1e-3  # radians by which the two lanes of an edge are told apart at a node
# Costs, beside that of a half turn, which is 2:
LANE_CHANGE = 0.2
CROSSED = 10  # of two passes that cross at a node

Pair = tuple[int, int]


def walked(network: Network, gap: float, step: float) -> tuple[Array, Array]:
    """The walk's points, and whether each is on shading. Without free ends, it is closed.

    With a `gap`, an edge that is taken twice has two lanes at least so far apart, and the walk
    does not cross itself at a node.
    """
    edges = _unbroken(network)
    tracks = [(edge, side) for edge in edges for side in ((0,), (1, -1))[edge.times - 1]]
    node = [end for edge, _ in tracks for end in edge.nodes]
    outwards = ends_of([edge.points for edge, _ in tracks], STRIDE)[1]
    sides = np.outer([side for _, side in tracks], [1, -1]).ravel()
    angles = (np.arctan2(-outwards[:, 1], -outwards[:, 0]) + SIDEWAYS * sides).tolist()
    lanes = (sides * np.repeat([edge.points[:, 2].any() for edge, _ in tracks], 2)).tolist()
    if network.free_ends is not None:  # a last track, which is never drawn, closes the walk
        node, angles, lanes = node + network.free_ends.tolist(), angles + [0, 0], lanes + [0, 0]
    at_node = defaultdict[int, list[int]](list)
    for end in np.argsort(angles, kind="stable").tolist():
        at_node[node[end]].append(end)
    junctions = [_Junction(ends, angles, lanes, bool(gap)) for ends in at_node.values()]
    _join_cycles(junctions, len(node))
    pairs = np.array([pair for each in junctions for pair in each.pairs])
    pairs = pairs[(pairs < 2 * len(tracks)).all(axis=1)]
    (order,) = followed(partners(pairs, 2 * len(tracks)))

    is_fork = {key: len(ends) > 2 for key, ends in at_node.items()}
    parts = [
        _lane(edge, side, gap, step, is_fork)[:: -1 if end % 2 else 1]
        for end in order
        for edge, side in [tracks[end // 2]]
    ]
    shaded = [tracks[end // 2][0].is_shading for end in order]
    return _in_one(parts, shaded, step, network.free_ends is None)


def _unbroken(network: Network) -> list[Edge]:
    """Edges that only meet each other are made one, so that their lanes run on."""
    edges, at_node = network.edges, defaultdict[int, list[int]](list)
    for end, node in enumerate(each for edge in edges for each in edge.nodes):
        at_node[node].append(end)
    for node in () if network.free_ends is None else network.free_ends.tolist():
        at_node.pop(node, None)
    kind = [(edge.times, edge.is_shading) for edge in edges]
    pairs = [e for e in at_node.values() if len(e) == 2 and kind[e[0] // 2] == kind[e[1] // 2]]
    whole = []
    for chain in followed(partners(np.array(pairs, int).reshape(-1, 2), 2 * len(edges))):
        parts = [edges[end // 2].points[:: -1 if end % 2 else 1] for end in chain]
        first, last = (edges[end // 2].nodes[end % 2] for end in (chain[0], chain[-1] ^ 1))
        points = np.concatenate([parts[0][:1], *(part[1:] for part in parts)])
        whole.append(replace(edges[chain[0] // 2], points=points, nodes=(first, last)))
    return whole


class _Junction:
    """How the ends at a node are paired. They are given in the order of their angles."""

    def __init__(
        self, ends: list[int], angles: list[float], lanes: list[int], is_planar: bool
    ) -> None:
        self.angles, self.lanes, self.is_planar = angles, lanes, is_planar
        if is_planar or len(ends) == 2:
            ways = [ends, [*ends[1:], ends[0]]]
            paired = [list(zip(each[::2], each[1::2], strict=True)) for each in ways]
            self.pairs = min(paired, key=lambda pairs: sum(map(self.turn, pairs)))
        else:
            pairs = list(itertools.combinations(ends, 2))
            best = best_pairs(np.array(pairs), np.array(list(map(self.turn, pairs))))
            self.pairs = [(one, other) for one, other in best.tolist()]

    def turn(self, pair: Pair) -> float:
        one, other = pair
        changes_lane = self.lanes[one] * self.lanes[other] > 0
        return 1 + math.cos(self.angles[one] - self.angles[other]) + LANE_CHANGE * changes_lane

    def exchange(self, one: int, other: int) -> tuple[float, Pair, Pair]:
        """The cheaper way for two of its pairs to exchange ends, and what that costs."""
        (a, b), (c, d) = self.pairs[one], self.pairs[other]
        rest = [each for place, each in enumerate(self.pairs) if place not in (one, other)]

        def cost(first: Pair, second: Pair) -> float:
            turns = self.turn(first) + self.turn(second) - self.turn((a, b)) - self.turn((c, d))
            meetings = [(first, second), *itertools.product((first, second), rest)]
            return turns + CROSSED * self.is_planar * sum(self._cross(*e) for e in meetings)

        return min((cost(*way), *way) for way in (((a, c), (b, d)), ((a, d), (b, c))))

    def _cross(self, one: Pair, other: Pair) -> bool:
        low, high = sorted(self.angles[end] for end in one)
        return sum(low < self.angles[end] < high for end in other) == 1


def _join_cycles(junctions: list[_Junction], count: int) -> None:
    """The pairs make several cycles. Two become one where they exchange ends."""
    cycle = np.empty(count // 2, int)
    pairs = np.array([pair for each in junctions for pair in each.pairs])
    for number, chain in enumerate(followed(partners(pairs, count))):
        cycle[np.array(chain) // 2] = number

    def best_exchange(junction: _Junction) -> tuple[tuple[float, Pair, Pair], int, int] | None:
        roots = [cycle.item(pair[0] // 2) for pair in junction.pairs]
        places = itertools.combinations(range(len(roots)), 2)
        return min(
            ((junction.exchange(a, b), a, b) for a, b in places if roots[a] != roots[b]),
            default=None,
        )

    first = [(found[0][0], k) for k, each in enumerate(junctions) if (found := best_exchange(each))]
    for _, place in sorted(first):
        junction = junctions[place]
        while found := best_exchange(junction):
            (_, *exchanged), one, other = found
            kept, merged = (cycle[junction.pairs[each][0] // 2] for each in (one, other))
            cycle[cycle == merged] = kept
            junction.pairs[one], junction.pairs[other] = exchanged


def _lane(edge: Edge, side: int, gap: float, step: float, is_fork: dict[int, bool]) -> Array:
    """To the left of the edge if `side` is 1. It stops short of a fork, to leave room to turn."""
    line = edge.points[:, :2]
    aside = np.maximum(edge.points[:, 2:], gap / 2)
    if not aside.any():
        return line
    if side:
        ahead = scipy.ndimage.gaussian_filter1d(
            np.gradient(line, axis=0), 1 + aside.max() / step, 0
        )
        line = line + side * aside * unit(ahead)[:, ::-1] * [-1, 1]
    first, last = (
        min(round(float(aside[end, 0]) / step), (len(line) - 1) // 2) * is_fork[node]
        for end, node in zip((0, -1), edge.nodes, strict=True)
    )
    return line[first : len(line) - last]


def _in_one(
    parts: list[Array], shaded: list[bool], step: float, closed: bool
) -> tuple[Array, Array]:
    """Shading keeps its own points, and all that lies between them is put in equal steps."""
    points = np.concatenate(parts)
    is_own = np.repeat(shaded, [len(part) for part in parts])
    ends = np.cumsum([len(part) for part in parts])
    is_own[ends - 1] = is_own[ends % len(points)] = False
    if closed:
        order = (np.arange(len(points) + 1) + is_own.argmax()) % len(points)
        points, is_own = points[order], is_own[order]
    pieces, flags, done = [], [], 0
    for start, stop in runs(~is_own):
        between = in_steps(points[start:stop], step)[: None if stop - start > 1 else 1]
        pieces += [points[done:start], between]
        flags += [np.ones(start - done, bool), np.zeros(len(between), bool)]
        done = stop
    points, is_own = (
        np.concatenate([*pieces, points[done:]]),
        np.concatenate([*flags, is_own[done:]]),
    )
    return points, is_own
