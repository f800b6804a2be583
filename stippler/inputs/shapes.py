"""From a mesh, a point cloud or a 3D array to weighted points."""

from dataclasses import dataclass

import numpy as np
import scipy

from stippler.arrays import Array, norms, unit
from stippler.engine.tour import neighbour_tree
from stippler.errors import StipplerError
from stippler.inputs.meshes.body import Body
from stippler.inputs.source import Source, read_array
from stippler.support import choose, peak, support_of
from stippler.targets import Shape

SAMPLES = 200_000
LIGHTEST = 0.35  # the weight of white and of flat ground, so that the whole form still shows
VOXELS = 96
BATCH = 200_000  # triangles measured at once, to bound the memory


@dataclass(frozen=True, eq=False)
class Surface:
    """Points spread evenly over all the faces."""

    points: Array
    normals: Array
    lightness: Array | None
    area: float


def extent_of(bodies: list[Body]) -> tuple[float, ...]:
    return tuple(np.max([body.bounds()[1] for body in bodies], axis=0).tolist())


def _crosses(corners: Array) -> Array:
    return np.asarray(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))


def sample_surface(bodies: list[Body], count: int, name: str, colour: bool) -> Surface:
    rng = np.random.default_rng(0)
    areas = np.concatenate(
        [
            norms(_crosses(body.vertices[body.faces[first : first + BATCH]])) / 2
            for body in bodies
            for first in range(0, len(body.faces), BATCH)
        ]
    )
    if areas.sum() < 1e-9:
        raise StipplerError(f"{name} has no surface: its triangles have no area. Export it again.")
    face = choose(areas, count, rng)
    shares = rng.dirichlet((1, 1, 1), count)
    firsts = np.cumsum([0] + [len(body.faces) for body in bodies])
    spans = np.searchsorted(face, firsts)
    corners, lightness = np.empty((count, 3, 3)), np.ones(count)
    for body, first, start, stop in zip(bodies, firsts, spans, spans[1:], strict=False):
        own = face[start:stop] - first
        corners[start:stop] = body.vertices[body.faces[own]]
        if body.paint:
            lightness[start:stop] = body.paint.at(own, shares[start:stop])
    points, normals = np.einsum("ij,ijk->ik", shares, corners), unit(_crosses(corners))
    return Surface(points, normals, lightness if colour else None, float(areas.sum()))


def _by_colour(lightness: Array, name: str) -> Array:
    if np.ptp(lightness) < 0.02:
        raise StipplerError(
            f"{name} has no colours or texture that vary. Put its material and texture files "
            "beside it, or use --density surface."
        )
    weights: Array = LIGHTEST + (1 - LIGHTEST) * (lightness.max() - lightness) / np.ptp(lightness)
    return weights


def _by_curvature(surface: Surface) -> Array:
    """How much the normals vary within a few hundredths of the size, whatever the triangles."""
    probes = slice(None, None, 10)
    tree = neighbour_tree(surface.points[probes])
    normals = surface.normals[probes][tree.query(surface.points[probes], 24)[1]]
    # The scatter of the normals ignores their signs, which scans often have wrong.
    spread = 1 - np.linalg.eigvalsh(normals.transpose(0, 2, 1) @ normals / 24)[:, 2]
    bend = np.sqrt(np.maximum(spread, 0))
    weights: Array = LIGHTEST + (1 - LIGHTEST) * np.minimum(
        bend / max(np.percentile(bend, 90), 0.01), 1
    )
    return np.asarray(weights[tree.query(surface.points)[1]])


def _solid(bodies: list[Body], name: str) -> Shape:
    """What the surface encloses. Gaps of a cell or two in it do not matter."""
    points = sample_surface(bodies, 5 * SAMPLES, name, colour=False).points
    extent = np.array(extent_of(bodies))
    cells = np.maximum(np.rint(extent * VOXELS), 1).astype(int)
    shell = np.zeros(cells + 4, bool)
    index = np.minimum((points / np.maximum(extent, 1e-9) * cells).astype(int), cells - 1)
    shell[tuple(index.T + 2)] = True
    filled = scipy.ndimage.binary_fill_holes(scipy.ndimage.binary_dilation(shell))
    inside = scipy.ndimage.binary_erosion(filled) & ~shell
    if inside.sum() < 0.1 * shell.sum():
        raise StipplerError(
            f"{name} encloses no volume. Close its holes, or use --density surface."
        )
    return from_voxels((inside + 0.5 * shell)[2:-2, 2:-2, 2:-2], name, tuple(extent.tolist()))


def from_voxels(values: Array, name: str, extent: tuple[float, ...] | None = None) -> Shape:
    """A density indexed [x, y, z], in cubic cells unless `extent` says otherwise."""
    if not (np.isfinite(values).all() and values.min() >= 0 and values.any()):
        raise StipplerError(f"{name} needs finite values, none below 0 and some above. Mend it.")
    extent = extent or tuple(side / max(values.shape) for side in values.shape)
    rng, flat = np.random.default_rng(0), values.ravel().astype(np.float32)
    cells = np.column_stack(np.unravel_index(choose(flat, 2 * SAMPLES, rng), values.shape))
    points = (cells + rng.random(cells.shape)) * np.divide(extent, values.shape)
    volume = float(np.prod(extent) * flat.mean(dtype=float)) / peak(flat)
    return Shape(points, np.ones(len(points)), extent, 3, volume)


def read_voxels(source: Source) -> Shape:
    values = read_array(source)
    if values.ndim != 3:
        raise StipplerError(f"{source.name} has {values.ndim} axes. Give 2 (a picture) or 3.")
    return from_voxels(values, source.name)


def _cloud(bodies: list[Body], density: str, name: str) -> Shape:
    if density in ("curvature", "volume"):
        raise StipplerError(f"{name} is a point cloud, so --density can be surface or colour only.")
    points = np.concatenate([body.vertices for body in bodies])
    weights = np.ones(len(points))
    if density == "colour":
        greys = [
            body.paint.corners if body.paint else np.ones(len(body.vertices)) for body in bodies
        ]
        weights = _by_colour(np.concatenate(greys), name)
    rng, extent = np.random.default_rng(0), extent_of(bodies)
    chosen = rng.permutation(len(points))[:SAMPLES]
    points, weights = points[chosen], weights[chosen]
    dimension, volume = support_of(points, weights, 3, max(float(np.prod(extent)), 0.01))
    if len(points) < SAMPLES // 2:
        # A sparse cloud stands for what lies between its points too.
        near = neighbour_tree(points).query(points, min(len(points), 7))[1]
        own = np.arange(SAMPLES) % len(points)
        others = near[own[:, None], rng.integers(1, near.shape[1], (SAMPLES, 2))]
        corners = points[np.column_stack([own, others])]
        points = np.einsum("ij,ijk->ik", rng.dirichlet((1, 1, 1), SAMPLES), corners)
        weights = weights[own]
    return Shape(points, weights, extent, dimension, volume)


def from_mesh(bodies: list[Body], density: str, name: str) -> Shape:
    if not len(bodies[0].faces):
        return _cloud(bodies, density, name)
    if density == "volume":
        return _solid(bodies, name)
    surface = sample_surface(bodies, SAMPLES, name, density == "colour")
    weights = np.ones(SAMPLES)
    if surface.lightness is not None:
        weights = _by_colour(surface.lightness, name)
    elif density == "curvature":
        weights = _by_curvature(surface)
    volume = surface.area * float(weights.mean()) / peak(weights)
    return Shape(surface.points, weights, extent_of(bodies), 2, volume)
