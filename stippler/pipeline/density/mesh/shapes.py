"""From a mesh, a point cloud or a 3D array to weighted points."""

import numpy as np
import scipy

from stippler.common.arrays import Array, neighbour_tree
from stippler.common.weights import estimate_support, peak_density, weighted_choice
from stippler.contracts.content import Mesh
from stippler.contracts.targets import Shape
from stippler.errors import StipplerError
from stippler.pipeline.density.mesh.surface import Surface, sample_surface
from stippler.pipeline.density.mesh.upright import mesh_extent
from stippler.pipeline.density.mesh.visible import seen_once

SAMPLES = 200_000  # points that stand for a surface; many to a spacing of the finest wire
LIGHTEST = 0.35  # the weight of white and of flat ground, so that the whole form still shows
EVEN_COLOUR = 0.02  # a smaller range of lightness is one colour

# For `--density curvature`:
PROBE_STRIDE = 10  # samples to each place at which the curvature is measured
PROBE_NEIGHBOURS = 24  # probes whose normals are compared; they span a few hundredths of the size
EDGE_PERCENTILE = 90  # of the curvatures: these get the full weight
LEAST_CURVATURE = 0.01  # radians of scatter; on a flatter mesh, the rest is rounding

# For strays:
STRAYS, STRAY_PROBES = 2, 20_000  # the per cent of the points at each end that may be strays
LEAST_MAIN = 0.45  # of the longest side; if the rest spans less, they are far

# For solids:
VOXELS = 96  # cells along the longest side
SHELL_SAMPLES = 5 * SAMPLES  # enough to leave no cell of the surface empty
SOLID_SAMPLES = 2 * SAMPLES
LEAST_INSIDE = 0.1  # inner cells to a cell of the surface; with fewer, the mesh is open

# For point clouds:
THINNEST_CLOUD = 0.01  # the least volume that its box is taken to have, when it is 1 long
CLOUD_NEIGHBOURS = 7  # a point and its six nearest, between which a sparse cloud is filled in


def _by_colour(lightness: Array, name: str) -> Array:
    if np.ptp(lightness) < EVEN_COLOUR:
        raise StipplerError(
            f"{name} has no colours or texture that vary. Put its material and texture files "
            "beside it, or use --density surface."
        )
    weights: Array = LIGHTEST + (1 - LIGHTEST) * (lightness.max() - lightness) / np.ptp(lightness)
    return weights


def _by_curvature(surface: Surface) -> Array:
    """How much the normals vary nearby, whatever the triangles."""
    probes = slice(None, None, PROBE_STRIDE)
    tree = neighbour_tree(surface.points[probes])
    normals = surface.normals[probes][tree.query(surface.points[probes], PROBE_NEIGHBOURS)[1]]
    # The scatter of the normals ignores their signs, which scans often have wrong.
    scatter = normals.transpose(0, 2, 1) @ normals / PROBE_NEIGHBOURS
    spread = 1 - np.linalg.eigvalsh(scatter)[:, 2]
    bend = np.sqrt(np.maximum(spread, 0))
    weights: Array = LIGHTEST + (1 - LIGHTEST) * np.minimum(
        bend / max(np.percentile(bend, EDGE_PERCENTILE), LEAST_CURVATURE), 1
    )
    return np.asarray(weights[tree.query(surface.points)[1]])


def _solid(bodies: list[Mesh], name: str) -> Shape:
    """What the surface encloses. Gaps of a cell or two in it do not matter."""
    points = sample_surface(bodies, SHELL_SAMPLES, name, colour=False).points
    extent = np.array(mesh_extent(bodies))
    cells = np.maximum(np.rint(extent * VOXELS), 1).astype(int)
    shell = np.zeros(cells + 4, bool)
    index = np.minimum((points / np.maximum(extent, 1e-9) * cells).astype(int), cells - 1)
    shell[tuple(index.T + 2)] = True
    filled = scipy.ndimage.binary_fill_holes(scipy.ndimage.binary_dilation(shell))
    inside = scipy.ndimage.binary_erosion(filled) & ~shell
    if inside.sum() < LEAST_INSIDE * shell.sum():
        raise StipplerError(
            f"{name} encloses no volume. Close its holes, or use --density surface."
        )
    return shape_of_voxels((inside + 0.5 * shell)[2:-2, 2:-2, 2:-2], name, tuple(extent.tolist()))


def shape_of_voxels(values: Array, name: str, extent: tuple[float, ...] | None = None) -> Shape:
    """A density indexed [x, y, z], in cubic cells unless `extent` says otherwise."""
    if not (np.isfinite(values).all() and values.min() >= 0 and values.any()):
        raise StipplerError(f"{name} needs finite values, none below 0 and some above. Mend it.")
    extent = extent or tuple(side / max(values.shape) for side in values.shape)
    rng, flat = np.random.default_rng(0), values.ravel().astype(np.float32)
    cells = np.column_stack(
        np.unravel_index(weighted_choice(flat, SOLID_SAMPLES, rng), values.shape)
    )
    points = (cells + rng.random(cells.shape)) * np.divide(extent, values.shape)
    volume = float(np.prod(extent) * flat.mean(dtype=float)) / peak_density(flat)
    return Shape(points, np.ones(len(points)), extent, 3, volume)


def _cloud(bodies: list[Mesh], density: str, name: str) -> Shape:
    if density in ("curvature", "volume"):
        raise StipplerError(f"{name} is a point cloud, so --density can be surface or colour only.")
    points = np.concatenate([body.vertices for body in bodies])
    weights = np.ones(len(points))
    if density == "colour":
        greys = [
            body.paint.corners if body.paint else np.ones(len(body.vertices)) for body in bodies
        ]
        weights = _by_colour(np.concatenate(greys), name)
    rng, extent = np.random.default_rng(0), mesh_extent(bodies)
    chosen = rng.permutation(len(points))[:SAMPLES]
    points, weights = points[chosen], weights[chosen]
    dimension, volume = estimate_support(
        points, weights, 3, max(float(np.prod(extent)), THINNEST_CLOUD)
    )
    if len(points) < SAMPLES // 2:
        # A sparse cloud stands for what lies between its points too.
        near = neighbour_tree(points).query(points, min(len(points), CLOUD_NEIGHBOURS))[1]
        own = np.arange(SAMPLES) % len(points)
        others = near[own[:, None], rng.integers(1, near.shape[1], (SAMPLES, 2))]
        corners = points[np.column_stack([own, others])]
        points = np.einsum("ij,ijk->ik", rng.dirichlet((1, 1, 1), SAMPLES), corners)
        weights = weights[own]
    return Shape(points, weights, extent, dimension, volume)


def shape_of_mesh(bodies: list[Mesh], density: str, name: str, spacing: float = 1.0) -> Shape:
    """`spacing` is about the wire's, as a share of the longest side."""
    if not len(bodies[0].faces):
        return _cloud(bodies, density, name)
    if density == "volume":
        return _solid(bodies, name)
    surface = sample_surface(bodies, SAMPLES, name, density == "colour")
    shares, weights = seen_once(surface, spacing), np.ones(SAMPLES)
    if surface.lightness is not None:
        weights = _by_colour(surface.lightness, name)
    elif density == "curvature":
        weights = _by_curvature(surface)
    is_seen = shares > 0
    volume = surface.area * float((weights * shares).mean()) / peak_density(weights[is_seen])
    weights = (weights * shares)[is_seen]
    return Shape(surface.points[is_seen], weights, mesh_extent(bodies), 2, volume)


def far_strays(shape: Shape) -> tuple[str, ...]:
    """A warning if a few far points set the size."""
    points = shape.points[:: max(len(shape.points) // STRAY_PROBES, 1)]
    main = float(np.ptp(np.percentile(points, (STRAYS, 100 - STRAYS), axis=0), axis=0).max())
    return (
        f"A few points lie far from the rest, so the main part gets only about {main:.0%} of "
        "--size. Delete them in a mesh editor.",
    ) * (main < LEAST_MAIN)
