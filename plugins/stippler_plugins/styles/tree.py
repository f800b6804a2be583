"""Well-spread nodes on a surface, and the cheapest tree that joins them."""

import numpy as np
import scipy

from stippler.plugin import Array, Manifold, dots, neighbour_tree, norms, still_working
from stippler_plugins.styles.directions import Field

# The nodes:
CANDIDATES = 8  # samples of the target that place one node
LLOYD = 3  # steps; descent evens out the rest
TWO_CORES_FROM = 50_000  # samples; below it a second thread costs more than it saves
ON_INK = 0.5  # of a node's density: it does not move to a paler place
# The edges:
NEIGHBOURS = 8  # the nearest nodes, itself included, to which a node may be joined
MOST_LINKS, NEARLY_SHORTEST = 24, 1.2  # edges tried between far parts, and times the shortest
PROBES = (np.arange(12) + 0.5) / 12  # the places along an edge at which its ground is tested
BARE = 0.35  # ground is blank for an edge if it wants less line than this over the edge's length
BLANK_COST = 30  # the extra cost of blank ground, for each unit of length
MISALIGNED_COST = 6  # the same for running across the strokes' direction


def even_nodes(manifold: Manifold, candidates: Array, density: Field) -> Array:
    """Well-spread nodes, by a few steps of Lloyd's method from a stratified choice."""
    places = manifold.embed(candidates)
    order = scipy.spatial.cKDTree(places, leafsize=2, compact_nodes=False).indices
    candidates, places = candidates[order], places[order]
    nodes = candidates[CANDIDATES // 2 :: CANDIDATES]
    owner = np.minimum(np.arange(len(candidates)) // CANDIDATES, len(nodes) - 1)
    workers = 2 if len(places) > TWO_CORES_FROM else 1
    for step in range(LLOYD):
        still_working()
        if step:
            owner = neighbour_tree(manifold.embed(nodes)).query(places, workers=workers)[1]
        pulls = manifold.log(nodes[owner], candidates)
        members = np.maximum(np.bincount(owner, minlength=len(nodes)), 1)
        means = np.column_stack([np.bincount(owner, axis, len(nodes)) for axis in pulls.T])
        centres = manifold.exp(nodes, means / members[:, None])
        # The centre of a cell that straddles a gap lies in the gap.
        on_ink = density(centres) >= ON_INK * density(nodes)
        nodes = np.where(on_ink[:, None], centres, nodes)
    return np.asarray(nodes)


def bareness(manifold: Manifold, starts: Array, edges: Array, density: Field) -> Array:
    """For each edge, which of its probes lie over blank ground."""
    still_working()
    lengths = norms(edges)
    return np.column_stack(
        [density(manifold.exp(starts, at * edges)) * lengths < BARE for at in PROBES]
    )


def _shortest_links(places: Array, part: Array) -> Array:
    """For each part, the few shortest edges to another: one round of Borůvka's method."""
    gaps, nearest = np.full(len(places), np.inf), np.zeros(len(places), int)
    # Any two labels differ in some bit, so these splits between them try every other part.
    for bit in range(int(part.max()).bit_length()):
        one, other = np.flatnonzero(part >> bit & 1), np.flatnonzero(~part >> bit & 1)
        for own, far in ((one, other), (other, one)):
            still_working()
            found, which = neighbour_tree(places[far]).query(places[own], workers=2)
            nearer = found < gaps[own]
            gaps[own[nearer]], nearest[own[nearer]] = found[nearer], far[which[nearer]]
    order = np.lexsort((gaps, part))
    firsts = np.searchsorted(part[order], part[order])
    few = np.arange(len(order)) - firsts < MOST_LINKS
    few &= gaps[order] <= NEARLY_SHORTEST * gaps[order][firsts]
    return np.column_stack([order[few], nearest[order[few]]])


def joining_parts(places: Array, pairs: Array, owner: Array) -> Array:
    """The pairs of places, and short further ones until they connect all the places' owners."""
    count = int(owner.max()) + 1
    while True:
        links = np.ones(len(pairs)), tuple(owner[pairs].T)
        graph = scipy.sparse.csr_matrix(links, shape=(count, count))
        parts, part = scipy.sparse.csgraph.connected_components(graph)
        if parts == 1:
            return pairs
        pairs = np.concatenate([pairs, _shortest_links(places, part[owner])])


def cycle_order(following: Array) -> Array:
    """The elements of a cyclic permutation, in the order in which it visits them from 0."""
    count = len(following)
    graph = scipy.sparse.csr_matrix((np.ones(count), following, np.arange(count + 1)))
    return np.asarray(scipy.sparse.csgraph.breadth_first_order(graph, 0)[0], np.intp)


def spanning_tree(
    manifold: Manifold, nodes: Array, density: Field, across: Field | None
) -> tuple[Array, Array]:
    count, places = len(nodes), manifold.embed(nodes)
    near = neighbour_tree(places).query(places, min(count, NEIGHBOURS))[1]
    pairs = np.column_stack([np.repeat(np.arange(count), near.shape[1]), near.ravel()])
    still_working()
    pairs = joining_parts(places, pairs, np.arange(count))
    keys = np.unique(pairs.min(axis=1) * count + pairs.max(axis=1))
    pairs = np.column_stack(np.divmod(keys[keys // count != keys % count], count))
    starts = nodes[pairs[:, 0]]
    edges = manifold.log(starts, nodes[pairs[:, 1]])
    lengths = norms(edges)
    costs = lengths * (1 + BLANK_COST * bareness(manifold, starts, edges, density).mean(axis=1))
    if across is not None:
        costs += MISALIGNED_COST * np.abs(dots(edges, across(manifold.exp(starts, edges / 2))))
    graph = scipy.sparse.csr_matrix((costs + 1e-12, tuple(pairs.T)), shape=(count, count))
    first, second = scipy.sparse.csgraph.minimum_spanning_tree(graph).nonzero()
    return first, second
