"""A start for any surface: the outline of a spanning tree that reaches all of the target.

Local descent cannot find a far island, nor drop a bridge that it does not need. The outline of
a minimum spanning tree visits everything, does not cross itself, and passes over blank ground
only where nothing else joins two parts, by the shortest way.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from stippler.arrays import Array, dots, norms, unit
from stippler.engine.tour import neighbour_tree
from stippler.manifold import Basis, Manifold
from stippler.support import choose, peak

Field = Callable[[Array], Array]

NODES = 0.25  # in a square of the local line spacing
CANDIDATES = 8  # samples of the target that place one node
LLOYD = 3
BRIDGE = 0.45  # line spacings between a bridge's two strands, which then read as one line
ASTRAY = 6  # the extra cost of an edge that runs across the grain
BARE = 0.35  # ground is blank for an edge if it wants less line than this times 1 / its length
LONG_BRIDGE, ANCHOR = 12, 2.1  # in line spacings
PROBES = (np.arange(12) + 0.5) / 12


@dataclass(frozen=True, eq=False)
class Outline:
    points: Array
    bridge_points: Array  # along the stretches over blank ground
    bridge_lengths: Array  # the length of line that each of those stands for


def node_count(length: float, crowding: float, style: str) -> int:
    """`crowding` is the integral of the squared density.

    Nodes lie a fixed number of local line spacings apart. Coral starts from fewer, and gets its
    folds from buckling as it grows.
    """
    return round(NODES * (0.2 if style == "coral" else 1) * length**2 * crowding)


def even_nodes(manifold: Manifold, candidates: Array, density: Field) -> Array:
    """Well-spread nodes, by a few steps of Lloyd's method from a stratified choice."""
    places = manifold.embed(candidates)
    order = scipy.spatial.cKDTree(places, leafsize=2, compact_nodes=False).indices
    candidates, places = candidates[order], places[order]
    nodes = candidates[CANDIDATES // 2 :: CANDIDATES]
    owner = np.minimum(np.arange(len(candidates)) // CANDIDATES, len(nodes) - 1)
    workers = 2 if len(places) > 50_000 else 1
    for step in range(LLOYD):
        if step:
            owner = neighbour_tree(manifold.embed(nodes)).query(places, workers=workers)[1]
        pulls = manifold.log(nodes[owner], candidates)
        members = np.maximum(np.bincount(owner, minlength=len(nodes)), 1)
        means = np.column_stack([np.bincount(owner, axis, len(nodes)) for axis in pulls.T])
        centres = manifold.exp(nodes, means / members[:, None])
        # The centre of a cell that straddles a gap lies in the gap.
        on_ink = density(centres) >= 0.5 * density(nodes)
        nodes = np.where(on_ink[:, None], centres, nodes)
    return np.asarray(nodes)


def _bareness(manifold: Manifold, starts: Array, edges: Array, density: Field) -> Array:
    """For each edge, which of its probes lie over blank ground."""
    lengths = norms(edges)
    return np.column_stack(
        [density(manifold.exp(starts, at * edges)) * lengths < BARE for at in PROBES]
    )


def _nearest_strangers(places: Array, part: Array) -> Array:
    """For each part, the few shortest edges to another: one round of Borůvka's method."""
    gaps, nearest = np.full(len(places), np.inf), np.zeros(len(places), int)
    # Any two labels differ in some bit, so these splits between them try every other part.
    for bit in range(int(part.max()).bit_length()):
        one, other = np.flatnonzero(part >> bit & 1), np.flatnonzero(~part >> bit & 1)
        for own, far in ((one, other), (other, one)):
            found, which = neighbour_tree(places[far]).query(places[own])
            nearer = found < gaps[own]
            gaps[own[nearer]], nearest[own[nearer]] = found[nearer], far[which[nearer]]
    order = np.lexsort((gaps, part))
    firsts = np.searchsorted(part[order], part[order])
    few = (np.arange(len(order)) - firsts < 24) & (gaps[order] <= 1.2 * gaps[order][firsts])
    return np.column_stack([order[few], nearest[order[few]]])


def _spanning_tree(
    manifold: Manifold, nodes: Array, density: Field, across: Field | None
) -> tuple[Array, Array]:
    count, places = len(nodes), manifold.embed(nodes)
    near = neighbour_tree(places).query(places, min(count, 8))[1]
    pairs = np.column_stack([np.repeat(np.arange(count), near.shape[1]), near.ravel()])

    def graph(weights: Array) -> "scipy.sparse.csr_matrix":
        return scipy.sparse.csr_matrix((weights, tuple(pairs.T)), shape=(count, count))

    while True:
        parts, part = scipy.sparse.csgraph.connected_components(graph(np.ones(len(pairs))))
        if parts == 1:
            break
        pairs = np.concatenate([pairs, _nearest_strangers(places, part)])
    keys = np.unique(pairs.min(axis=1) * count + pairs.max(axis=1))
    pairs = np.column_stack(np.divmod(keys[keys // count != keys % count], count))
    starts = nodes[pairs[:, 0]]
    edges = manifold.log(starts, nodes[pairs[:, 1]])
    lengths = norms(edges)
    costs = lengths * (1 + 30 * _bareness(manifold, starts, edges, density).mean(axis=1))
    if across is not None:
        costs += ASTRAY * np.abs(dots(edges, across(manifold.exp(starts, edges / 2))))
    first, second = scipy.sparse.csgraph.minimum_spanning_tree(graph(costs + 1e-12)).nonzero()
    return first, second


def _frames(
    manifold: Manifold, nodes: Array, tails: Array, heads: Array, surface: Array
) -> tuple[Array, Array]:
    """Two tangent axes at each node, turned the same way round as at its neighbours."""
    if nodes.shape[1] == 2:
        return np.tile([1.0, 0.0], (len(nodes), 1)), np.tile([0.0, 1.0], (len(nodes), 1))
    count = min(len(surface), 2 * CANDIDATES)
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
    successor = np.roll(next_round, count // 2).tolist()  # turn round, then take the next edge
    walk = [0]
    for _ in range(count - 1):
        walk.append(successor[walk[-1]])
    return np.array(walk)


def outline(
    manifold: Manifold,
    nodes: Array,
    surface: Array,
    density: Field,
    spacing: float,
    across: Field | None = None,
) -> Outline:
    """The line round the tree of two or more nodes. `density` is line length per unit area."""
    first, second = _spanning_tree(manifold, nodes, density, across)
    tails, heads = np.r_[first, second], np.r_[second, first]
    east, north = _frames(manifold, nodes, tails, heads, surface)
    edges = manifold.log(nodes[tails], nodes[heads])
    angles = np.arctan2(dots(edges, north[tails]), dots(edges, east[tails]))
    walk = _walk(tails, angles)
    back = (walk + len(first)) % len(walk)
    bare = _bareness(manifold, nodes[tails[walk]], edges[walk], density)
    local_spacing = 1 / np.maximum(density(nodes), 1e-9)

    def towards(half_edges: Array, turn: Array | float) -> Array:
        angle, node = (angles[half_edges] + turn)[:, None], tails[half_edges]
        direction: Array = np.cos(angle) * east[node] + np.sin(angle) * north[node]
        return direction

    def beside(half_edges: Array, side: int) -> tuple[Array, Array]:
        node, length = tails[half_edges], norms(edges[half_edges])
        offset = np.minimum(local_spacing[node] / 2, length / 4)
        offset = np.where(bare.any(axis=1), np.minimum(offset, BRIDGE * spacing / 2), offset)[
            :, None
        ]
        along = np.minimum(length[:, None] / 3, 2 * offset) * unit(edges[half_edges])
        sideways = offset * towards(half_edges, side * np.pi / 2)
        return manifold.exp(nodes[node], along + sideways), offset

    (leaving, offset), (arriving, _) = beside(walk, -1), beside(back, 1)
    opening = 2 * np.pi - (angles[np.roll(back, 1)] - angles[walk]) % (2 * np.pi)
    reach = offset / np.where(opening < np.pi, np.maximum(np.sin(opening / 2), 0.6), 1)[:, None]
    corners = manifold.exp(nodes[tails[walk]], reach * towards(walk, -opening / 2))
    points = np.stack([corners, leaving, arriving], axis=1).reshape(3 * len(walk), -1)

    bridging = bare.any(axis=1)
    starts, spans = leaving[bridging], manifold.log(leaving[bridging], arriving[bridging])
    counts = np.ceil(3 * norms(spans) / spacing).astype(int)
    which = np.repeat(np.arange(len(spans)), counts)
    at = (np.arange(len(which)) - (np.cumsum(counts) - counts)[which] + 0.5) / counts[which]
    lanes = manifold.exp(starts[which], at[:, None] * spans[which])
    over_blank = density(lanes) * norms(edges[walk])[bridging][which] < BARE
    lengths = (norms(spans) / np.maximum(counts, 1))[which]
    # A long bridge's tension drags line out of a small island, so its ends get ink to hold on by.
    long = bare.mean(axis=1) * norms(edges[walk]) > LONG_BRIDGE * spacing
    anchors = nodes[tails[walk][long]]
    return Outline(
        manifold.confine(points),
        np.concatenate([lanes[over_blank], anchors]),
        np.r_[lengths[over_blank], np.full(len(anchors), ANCHOR * spacing)],
    )


def surface_outline(
    manifold: Manifold,
    points: Array,
    weights: Array,
    length: float,
    style: str,
    rng: np.random.Generator,
) -> Outline | None:
    """The outline on a surface given by evenly spread, weighted points, if they are enough."""
    spacing = manifold.spacing(length)
    darkness = weights / peak(weights)
    crowding = darkness @ darkness / darkness.sum() / manifold.support_volume
    count = node_count(length, crowding, style)
    if count < 4 or len(points) < CANDIDATES * count:
        return None
    surface = neighbour_tree(manifold.embed(points))

    def density(places: Array) -> Array:
        gap, nearest = surface.query(manifold.embed(places), distance_upper_bound=0.4 * spacing)
        return np.where(np.isfinite(gap), darkness[nearest % len(darkness)] / spacing, 0)

    candidates = points[choose(darkness**2, count * CANDIDATES, rng)]
    return outline(
        manifold, even_nodes(manifold, candidates, density), candidates, density, spacing
    )


def with_bridges(target: Array, share: float, line: Outline, length: float, basis: Basis) -> Array:
    """Bridges become part of the target; otherwise descent would abandon small islands."""
    target *= share
    if len(line.bridge_points):
        target += basis.analyse(line.bridge_points, line.bridge_lengths / length)
    return target
