"""The line round a spanning tree. Lengths are in line spacings."""

from dataclasses import dataclass

import numpy as np
import scipy

from stippler.plugin import Array, Manifold, dots, neighbour_tree, norms, still_working, unit
from stippler_plugins.styles.directions import Field
from stippler_plugins.styles.tree import BARE, bareness, cycle_order, spanning_tree

NORMAL_NEIGHBOURS = 16  # points of the surface that give the tangent plane at a node
SIDE_OFFSET = 1 / 4  # of an edge's length, at most; beyond, the outline would cross itself
END_PARTS = 3  # an edge's straight part begins within the first of so many parts of it
MITRE = 0.6  # the least sine of half a fork's angle; a sharper fork's corner is cut off
BRIDGE = 0.45  # between a bridge's two strands, which then read as one line
BRIDGE_POINTS = 3  # per line spacing along a bridge
LONG_BRIDGE = 12  # its tension would drag the line out of a small island
ANCHOR = 2.1  # of line: extra target mass at each end of a long bridge


@dataclass(frozen=True, eq=False)
class Outline:
    points: Array
    bridge_points: Array  # along the stretches over blank ground
    bridge_lengths: Array  # the length of line that each of those stands for
    anchors: Array  # the ends of the long ones

    def extra_ink(self, spacing: float) -> tuple[Array, Array]:
        """Points, and the length of line that each adds to the target."""
        held = np.full(len(self.anchors), ANCHOR * spacing)
        return np.concatenate([self.bridge_points, self.anchors]), np.r_[self.bridge_lengths, held]


def _frames(
    manifold: Manifold, nodes: Array, tails: Array, heads: Array, surface: Array
) -> tuple[Array, Array]:
    """Two tangent axes at each node, turned the same way round as at its neighbours."""
    if nodes.shape[1] == 2:
        return np.tile([1.0, 0.0], (len(nodes), 1)), np.tile([0.0, 1.0], (len(nodes), 1))
    count = min(len(surface), NORMAL_NEIGHBOURS)
    near = neighbour_tree(manifold.embed(surface)).query(manifold.embed(nodes), count)[1]
    spread = manifold.log(np.repeat(nodes, count, axis=0), surface[near.ravel()])
    spread = spread.reshape(len(nodes), count, 3)
    axes = np.linalg.eigh(spread.transpose(0, 2, 1) @ spread)[1]
    normals, first = axes[:, :, 0].copy(), axes[:, :, 2]
    tree = scipy.sparse.csr_matrix((np.ones(len(tails)), (tails, heads)))
    order, parent = scipy.sparse.csgraph.breadth_first_order(tree, 0)
    for node in order[1:]:
        if normals[node] @ normals[parent[node]] < 0:
            normals[node] *= -1
    return first, np.cross(normals, first)


def _walk(tails: Array, angles: Array) -> Array:
    """The half-edges in the order met when walking round the tree, keeping it on the left."""
    count = len(tails)
    fan = np.lexsort((angles, tails))
    following = np.arange(1, count + 1)
    last = np.diff(tails[fan], append=-1) != 0
    following[last] = np.searchsorted(tails[fan], tails[fan][last])
    next_round = np.empty(count, int)
    next_round[fan] = fan[following]
    return cycle_order(np.roll(next_round, count // 2))  # turn round, then take the next edge


def outline(
    manifold: Manifold,
    nodes: Array,
    surface: Array,
    density: Field,
    spacing: float,
    across: Field | None = None,
) -> Outline:
    """The line round the tree of two or more nodes. `density` is line length per unit area."""
    first, second = spanning_tree(manifold, nodes, density, across)
    tails, heads = np.r_[first, second], np.r_[second, first]
    east, north = _frames(manifold, nodes, tails, heads, surface)
    edges = manifold.log(nodes[tails], nodes[heads])
    angles = np.arctan2(dots(edges, north[tails]), dots(edges, east[tails]))
    walk = _walk(tails, angles)
    back = (walk + len(first)) % len(walk)
    still_working()
    bare = bareness(manifold, nodes[tails[walk]], edges[walk], density)
    local_spacing = 1 / np.maximum(density(nodes), 1e-9)

    def towards(half_edges: Array, turn: Array | float) -> Array:
        angle, node = (angles[half_edges] + turn)[:, None], tails[half_edges]
        direction: Array = np.cos(angle) * east[node] + np.sin(angle) * north[node]
        return direction

    def beside(half_edges: Array, side: int) -> tuple[Array, Array]:
        node, length = tails[half_edges], norms(edges[half_edges])
        offset = np.minimum(local_spacing[node] / 2, length * SIDE_OFFSET)
        narrow = np.minimum(offset, BRIDGE * spacing / 2)
        offset = np.where(bare.any(axis=1), narrow, offset)[:, None]
        along = np.minimum(length[:, None] / END_PARTS, 2 * offset) * unit(edges[half_edges])
        sideways = offset * towards(half_edges, side * np.pi / 2)
        return manifold.exp(nodes[node], along + sideways), offset

    (leaving, offset), (arriving, _) = beside(walk, -1), beside(back, 1)
    opening = 2 * np.pi - (angles[np.roll(back, 1)] - angles[walk]) % (2 * np.pi)
    reach = offset / np.where(opening < np.pi, np.maximum(np.sin(opening / 2), MITRE), 1)[:, None]
    corners = manifold.exp(nodes[tails[walk]], reach * towards(walk, -opening / 2))
    points = np.stack([corners, leaving, arriving], axis=1).reshape(3 * len(walk), -1)

    bridging = bare.any(axis=1)
    starts, spans = leaving[bridging], manifold.log(leaving[bridging], arriving[bridging])
    lanes, lengths, which = points_along(manifold, starts, spans, spacing)
    over_blank = density(lanes) * norms(edges[walk])[bridging][which] < BARE
    long = bare.mean(axis=1) * norms(edges[walk]) > LONG_BRIDGE * spacing
    anchors = nodes[tails[walk][long]]
    return Outline(manifold.confine(points), lanes[over_blank], lengths[over_blank], anchors)


def points_along(
    manifold: Manifold, starts: Array, spans: Array, spacing: float
) -> tuple[Array, Array, Array]:
    """Points that stand for these straight pieces, each with its length and its piece."""
    counts = np.ceil(BRIDGE_POINTS * norms(spans) / spacing).astype(int)
    which = np.repeat(np.arange(len(spans)), counts)
    at = (np.arange(len(which)) - (np.cumsum(counts) - counts)[which] + 0.5) / counts[which]
    points = manifold.exp(starts[which], at[:, None] * spans[which])
    return points, (norms(spans) / np.maximum(counts, 1))[which], which
