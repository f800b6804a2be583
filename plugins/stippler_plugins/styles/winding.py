"""Rings round a surface: the lines of equal distance from where it stands.

Distances are counted in local line spacings, so the rings close up where the target is dense.
"""

import numpy as np
import scipy

from stippler.plugin import (
    Array,
    Manifold,
    Samples,
    neighbour_tree,
    norms,
    peak_density,
    still_working,
    unit,
)
from stippler_plugins.styles.directions import Field

POINTS = 12  # of the surface, per square of the line spacing
FEWEST_POINTS = 4000
NEIGHBOURS = 16  # to which a path may step
SMOOTHINGS = 3  # rounds of averaging with them, which take the kinks out of the paths' lengths
FOOT = 0.5  # the height within which points count as the lowest
RINGS_APART = 2  # the outline of a tree has a strand on either side of each branch
NEAR_RING = 0.5  # points within this of a ring are moved onto it
NODES_APART = 1.5  # along a ring, at the least
FULL_SLOPE = 0.5  # of the usual slope; at the cut locus it is less, and gives no direction


def _feet(graph: "scipy.sparse.csr_matrix", places: Array, spacing: float) -> Array:
    """The middle of each patch on which a part of the surface would stand."""
    parts, part = scipy.sparse.csgraph.connected_components(graph)
    floors = np.full(parts, np.inf)
    np.minimum.at(floors, part, places[:, -1])
    low = np.flatnonzero(places[:, -1] <= floors[part] + FOOT * spacing)
    patch = scipy.sparse.csgraph.connected_components(graph[low][:, low])[1]
    middles = np.column_stack([np.bincount(patch, axis) for axis in places[low].T])
    gaps = norms(places[low] - (middles / np.bincount(patch)[:, None])[patch])
    order = np.lexsort((gaps, patch))
    return np.asarray(low[order[np.unique(patch[order], return_index=True)[1]]])


def _slopes(manifold: Manifold, points: Array, near: Array, values: Array) -> Array:
    """By least squares. Tikhonov regularisation removes the part along the normal."""
    offsets = manifold.log(np.repeat(points, near.shape[1], axis=0), points[near.ravel()])
    offsets = offsets.reshape(*near.shape, -1)
    offsets = offsets - offsets.mean(axis=1, keepdims=True)
    spread = offsets.transpose(0, 2, 1) @ offsets
    ridge = 0.05 * np.trace(spread, axis1=1, axis2=2)[:, None, None] + 1e-30
    rises = offsets.transpose(0, 2, 1) @ values[near][:, :, None]
    return np.asarray(np.linalg.solve(spread + ridge * np.eye(offsets.shape[2]), rises)[:, :, 0])


def _thinned(places: Array, radii: Array) -> Array:
    """Those that have no earlier survivor within their radius."""
    tree, is_free, kept = neighbour_tree(places), np.ones(len(places), bool), []
    for each in range(len(places)):
        if is_free[each]:
            still_working()
            kept.append(each)
            is_free[tree.query_ball_point(places[each], radii[each])] = False
    return np.array(kept, int)


def winding(
    manifold: Manifold, surface: Samples, length: float, rng: np.random.Generator
) -> tuple[Array, Field] | None:
    """Nodes along the rings, and the direction across them. None if there are too few points."""
    spacing, darkness = manifold.spacing(length), surface.weights / peak_density(surface.weights)
    area = manifold.support_volume / darkness.mean()
    chosen = rng.permutation(np.flatnonzero(darkness > 0))
    chosen = chosen[: max(round(POINTS * area / spacing**2), FEWEST_POINTS)]
    if len(chosen) < NEIGHBOURS:
        return None
    points, places = surface.points[chosen], manifold.embed(surface.points[chosen])
    tree = neighbour_tree(places)
    gaps, near = tree.query(places, NEIGHBOURS)
    density = darkness[chosen][near].mean(axis=1) / spacing
    still_working()

    steps = (gaps * (density[:, None] + density[near]) / 2).ravel() + 1e-12
    graph = scipy.sparse.csr_matrix((steps, near.ravel(), np.arange(len(near) + 1) * NEIGHBOURS))
    feet = _feet(graph, places, spacing)
    distances = scipy.sparse.csgraph.dijkstra(graph, directed=False, indices=feet, min_only=True)
    for _ in range(SMOOTHINGS):
        distances = distances[near].mean(axis=1)
    still_working()
    slopes = _slopes(manifold, points, near, distances)
    directions = unit(slopes) * np.clip(norms(slopes) / density / FULL_SLOPE, 0, 1)[:, None]

    to_ring = RINGS_APART / 2 - distances % RINGS_APART
    close = np.flatnonzero(abs(to_ring) < NEAR_RING)
    close = close[np.argsort(abs(to_ring[close]), kind="stable")]
    moves = np.clip(to_ring / density, -spacing, spacing)[:, None] * directions
    nodes = manifold.exp(points[close], moves[close])

    def across(where: Array) -> Array:
        return np.asarray(directions[tree.query(manifold.embed(where))[1]], where.dtype)

    return nodes[_thinned(manifold.embed(nodes), NODES_APART / density[close])], across
