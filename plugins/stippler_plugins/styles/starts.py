"""A start for any surface: the outline of a spanning tree that reaches all of the target.

Local descent cannot find a far island, nor drop a bridge that it does not need. The outline of
a minimum spanning tree visits everything, does not cross itself, and passes over blank ground
only where nothing else joins two parts, by the shortest way.
"""

from dataclasses import replace

import numpy as np
import scipy

from stippler.plugin import (
    Array,
    Basis,
    Manifold,
    Samples,
    Start,
    neighbour_tree,
    peak_density,
    weighted_choice,
)
from stippler_plugins.grid import Grid
from stippler_plugins.manifolds.fourier import grid_coefficients
from stippler_plugins.styles.bridges import paying_for, share_left, with_bridges
from stippler_plugins.styles.directions import Field
from stippler_plugins.styles.outline import Outline, outline
from stippler_plugins.styles.tree import CANDIDATES, even_nodes
from stippler_plugins.styles.winding import winding

NODES = 0.25  # in a square of the local line spacing; the outline then has about the right length
# On a picture:
CELLS, MOST_CELLS = 1.5, 4096  # per line spacing, and along a unit of length
ISLAND_TONE = 0.1  # of black: from this tone on, neighbouring cells are one island
ISLAND = 2.5  # line spacings of line; a part with less ink than this is a speck
# On a surface that is given by points:
FEWEST_NODES = 4  # a smaller tree is no better than a loop
ON_SURFACE = 0.4  # line spacings from the nearest point; any further is blank
PLANE_NEIGHBOURS = 10  # points of the surface that each tangent plane is fitted to
ON_BRIDGE = 0.7  # line spacings from the surface, beyond which a point keeps to no plane


def tree_start(
    manifold: Manifold,
    length: float,
    rng: np.random.Generator,
    *,
    across: Field | None = None,
    branches: float = 1.0,
    fallback: str = "maze",
) -> Start:
    """A start that reaches every part of the target, with only the bridges that it needs.

    Args:
        across: As in `Start`. The tree's branches, and then the strokes, cross these vectors.
        branches: Below 1, the start is shorter, and the line buckles as it grows.
        fallback: The style's name for `Manifold.start`, which serves if the manifold gives
            neither `target_grid` nor `target_points`.
    """
    nodes, start = NODES * branches * length**2, None
    if grid := manifold.target_grid():
        start = _on_picture(manifold, Grid(*grid), length, nodes, across, rng)
    elif surface := manifold.target_points(manifold.spacing(length), rng):
        start = _on_surface(manifold, surface, length, nodes, across, rng)
    start = start or manifold.start(length, fallback, rng)
    return replace(start, across=across) if across else start


def wound_start(manifold: Manifold, length: float, rng: np.random.Generator) -> Start | None:
    """A start whose strands run in rings round a surface. None if the target is no surface."""
    surface = manifold.target_points(manifold.spacing(length), rng)
    if surface is None:
        return None
    places, across = winding(manifold, surface, length, rng) or (None, None)
    start = _on_surface(manifold, surface, length, NODES * length**2, across, rng, places)
    return replace(start or manifold.start(length, "flow", rng), across=across)


def _on_picture(
    manifold: Manifold,
    grid: Grid,
    length: float,
    nodes: float,
    across: Field | None,
    rng: np.random.Generator,
) -> Start:
    """`nodes` times the integral of the squared density is their number."""
    spacing = manifold.spacing(length)
    sharp, soft = _at_line_scale(grid, spacing)
    squared = sharp.holding(sharp.masses * soft.masses)
    count = round(nodes * (float(squared.masses.sum()) / sharp.cell_volume))

    def density(points: Array) -> Array:
        return length * soft.at(points)

    candidates = squared.sample(max(count, 2) * CANDIDATES, rng)
    places = even_nodes(manifold, candidates, density)
    places = np.concatenate([places, missed_islands(grid, places, length, spacing)])
    line = outline(manifold, places, candidates, density, spacing, across)
    return start_with_bridges(line, grid, length, spacing)


def start_with_bridges(line: Outline, grid: Grid, length: float, spacing: float) -> Start:
    """The bridges are added to the target, and the ink nearest to them pays for them."""
    extra, lengths = line.extra_ink(spacing)
    bridges = lengths / length
    if len(bridges):
        grid = paying_for(grid, extra, bridges, spacing)

    def coefficients(basis: Basis) -> Array:
        left = grid_coefficients(basis, grid.masses, grid.extent)
        return with_bridges(left, extra, bridges, basis)

    return Start(line.points, coefficients)


def _at_line_scale(grid: Grid, spacing: float) -> tuple[Grid, Grid]:
    """In cells that suit the line; and blurred as well."""
    sharp = grid.resized(max(spacing / CELLS, 1 / MOST_CELLS))
    return sharp, sharp.blurred(spacing / 2)


def missed_islands(picture: Grid, nodes: Array, length: float, spacing: float) -> Array:
    """The darkest point of each island that deserves some line but holds no node."""
    grid = _at_line_scale(picture, spacing)[1]
    tone = grid.masses * (length * spacing / grid.cell_volume)  # 1 where darkest
    label, count = scipy.ndimage.label(tone > ISLAND_TONE, np.ones((3, 3)))
    deserved = np.bincount(label.ravel(), grid.masses.ravel(), count + 1) * length
    deserved[label[grid.index(nodes)]] = deserved[0] = 0
    cells = np.flatnonzero((deserved > ISLAND * spacing)[label])
    cells = cells[np.argsort(-grid.masses.ravel()[cells], kind="stable")]
    darkest = cells[np.unique(label.ravel()[cells], return_index=True)[1]]
    points: Array = (np.column_stack(np.unravel_index(darkest, label.shape)) + 0.5) * grid.sides
    return points


def _on_surface(
    manifold: Manifold,
    surface: Samples,
    length: float,
    nodes: float,
    across: Field | None,
    rng: np.random.Generator,
    places: Array | None = None,
) -> Start | None:
    """None if the surface has too few points for it. `places` are nodes to use for the tree."""
    spacing, darkness = manifold.spacing(length), surface.weights / peak_density(surface.weights)
    count = round(nodes * (darkness @ darkness / darkness.sum() / manifold.support_volume))
    if count < FEWEST_NODES or len(surface.points) < CANDIDATES * count:
        return None
    search = neighbour_tree(manifold.embed(surface.points))

    def density(points: Array) -> Array:
        gap, near = search.query(manifold.embed(points), distance_upper_bound=ON_SURFACE * spacing)
        return np.where(np.isfinite(gap), darkness[near % len(darkness)] / spacing, 0)

    candidates = surface.points[weighted_choice(darkness**2, count * CANDIDATES, rng)]
    if places is None or len(places) < FEWEST_NODES:
        places = even_nodes(manifold, candidates, density)
    line = outline(manifold, places, candidates, density, spacing, across)
    extra, lengths = line.extra_ink(spacing)
    bridges = lengths / length

    def coefficients(basis: Basis) -> Array:
        left = manifold.coefficients(basis).copy()
        left *= share_left(bridges)
        return with_bridges(left, extra, bridges, basis)

    def tangent_planes(points: Array) -> tuple[Array, Array]:
        """They keep a wire from cutting the surface's corners."""
        gaps, near = search.query(manifold.embed(points), PLANE_NEIGHBOURS)
        own = np.repeat(points, PLANE_NEIGHBOURS, axis=0)
        offsets = manifold.log(own, surface.points[near.ravel()]).reshape(*near.shape, 3)
        centres = offsets.mean(axis=1)
        offsets -= centres[:, None]
        normals = np.linalg.eigh(offsets.transpose(0, 2, 1) @ offsets)[1][:, :, 0]
        normals *= gaps[:, :1] < ON_BRIDGE * spacing
        return manifold.exp(points, centres).astype(points.dtype), normals.astype(points.dtype)

    in_space = manifold.support_dimension < manifold.dimension
    return Start(line.points, coefficients, tangent_planes=tangent_planes if in_space else None)
