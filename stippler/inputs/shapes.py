"""From a mesh, a point cloud or a 3D array to weighted points."""

from dataclasses import dataclass

import numpy as np
import scipy

from stippler.arrays import Array, dots, norms, unit
from stippler.engine.tour import neighbour_tree
from stippler.errors import StipplerError
from stippler.inputs.mesh import Body
from stippler.inputs.picture import luma
from stippler.inputs.source import Source, read_array
from stippler.support import choose, peak, support_of
from stippler.targets import Shape

SAMPLES = 200_000
LIGHTEST = 0.35  # the weight of white and of flat ground, so that the whole form still shows
VOXELS = 96


@dataclass(frozen=True, eq=False)
class Surface:
    """Points spread evenly over all the faces."""

    points: Array
    normals: Array
    lightness: Array | None
    area: float


def extent_of(bodies: list[Body]) -> tuple[float, ...]:
    used = (
        body.vertices[body.faces.ravel()] if len(body.faces) else body.vertices for body in bodies
    )
    return tuple(np.max([points.max(axis=0) for points in used], axis=0).tolist())


def sample_surface(bodies: list[Body], count: int, name: str, colour: bool) -> Surface:
    rng = np.random.default_rng(0)
    corners = np.concatenate([body.vertices[body.faces] for body in bodies])
    crosses = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    areas = norms(crosses) / 2
    if areas.sum() < 1e-9:
        raise StipplerError(f"{name} has no surface: its triangles have no area. Export it again.")
    face = choose(areas, count, rng)
    shares = rng.dirichlet((1, 1, 1), count)
    lightness = None
    if colour:
        firsts = np.cumsum([0] + [len(body.faces) for body in bodies])
        spans = np.searchsorted(face, firsts)
        lightness = np.concatenate(
            [
                _lightness(body, face[start:stop] - first, shares[start:stop])
                for body, first, start, stop in zip(bodies, firsts, spans, spans[1:], strict=False)
            ]
        )
    points = np.einsum("ij,ijk->ik", shares, corners[face])
    return Surface(points, unit(crosses[face]), lightness, float(areas.sum()))


def _grey(colours: Array) -> Array:
    return np.asarray(luma(np.asarray(colours)[None, :, :3] / 255)[0])


def _lightness(body: Body, face: Array, shares: Array) -> Array:
    """From the texture, the vertex or face colours, or the material; white if there is none."""
    visual, kind = body.visual, getattr(body.visual, "kind", None)
    if kind == "face":
        return _grey(visual.face_colors)[face]
    if kind == "vertex":
        return dots(_grey(visual.vertex_colors)[body.faces[face]], shares)
    if kind != "texture":
        return np.ones(len(face))
    painted = visual.vertex_attributes.get("color")
    if painted is not None:
        top = np.iinfo(painted.dtype).max if painted.dtype.kind == "u" else 1
        return dots(_grey(painted * (255 / top))[body.faces[face]], shares)
    material = visual.material
    image = getattr(material, "baseColorTexture", None) or getattr(material, "image", None)
    if image is None or visual.uv is None:
        return np.full(len(face), _grey(material.main_color[None])[0])
    u, v = np.einsum("ij,ijk->ki", shares, np.nan_to_num(visual.uv)[body.faces[face]])
    grey = np.asarray(image.convert("L")) / 255
    rows, columns = np.floor(-v * image.height), np.floor(u * image.width)
    texels: Array = grey[rows.astype(int) % image.height, columns.astype(int) % image.width]
    return texels


def _by_colour(lightness: Array, name: str) -> Array:
    if not len(lightness) or np.ptp(lightness) < 0.02:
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
        colours = [np.asarray(body.visual.vertex_colors).reshape(-1, 4) for body in bodies]
        lightness = _grey(np.concatenate(colours))
        weights = _by_colour(lightness if len(lightness) == len(points) else lightness[:0], name)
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
