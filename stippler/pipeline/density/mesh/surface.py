"""Points spread evenly over a mesh, with its normals and its lightness there."""

from dataclasses import dataclass

import numpy as np

from stippler.common.arrays import Array, dots, norms, unit
from stippler.common.weights import weighted_choice
from stippler.contracts.content import Mesh, Paint
from stippler.errors import StipplerError

BATCH = 200_000  # triangles measured at once, to bound the memory
LEAST_AREA = 1e-9  # of a mesh that is 1 long; below it, the area is only rounding


@dataclass(frozen=True, eq=False)
class Surface:
    """Points spread evenly over all the faces."""

    points: Array
    normals: Array
    lightness: Array | None
    area: float


def _crosses(corners: Array) -> Array:
    return np.asarray(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))


def sample_surface(bodies: list[Mesh], count: int, name: str, colour: bool) -> Surface:
    rng = np.random.default_rng(0)
    areas = np.concatenate(
        [
            norms(_crosses(body.vertices[body.faces[first : first + BATCH]])) / 2
            for body in bodies
            for first in range(0, len(body.faces), BATCH)
        ]
    )
    if areas.sum() < LEAST_AREA:
        raise StipplerError(f"{name} has no surface: its triangles have no area. Export it again.")
    face = weighted_choice(areas, count, rng)
    shares = rng.dirichlet((1, 1, 1), count)
    firsts = np.cumsum([0] + [len(body.faces) for body in bodies])
    spans = np.searchsorted(face, firsts)
    points, normals, lightness = np.empty((count, 3)), np.empty((count, 3)), np.ones(count)
    for body, first, start, stop in zip(bodies, firsts, spans, spans[1:], strict=False):
        own = face[start:stop] - first
        # The faces are in order, and most have many points.
        is_new = np.diff(own, prepend=-1) > 0
        corners, which = body.vertices[body.faces[own[is_new]]].astype(float), is_new.cumsum() - 1
        points[start:stop] = np.einsum("ij,ijk->ik", shares[start:stop], corners.take(which, 0))
        normals[start:stop] = unit(_crosses(corners)).take(which, 0)
        if body.paint:
            lightness[start:stop] = _lightness(body.paint, own, shares[start:stop])
    return Surface(points, normals, lightness if colour else None, float(areas.sum()))


def _lightness(paint: Paint, face: Array, shares: Array) -> Array:
    """At points on these faces, each given by its shares of the three corners."""
    lightness = dots(paint.corners[face].astype(float), shares)
    if paint.texture_of is None or paint.uv is None:
        return lightness
    for number, texture in enumerate(paint.textures):
        here = np.flatnonzero(paint.texture_of[face] == number)
        u, v = np.einsum("ij,ijk->ki", shares[here], np.nan_to_num(paint.uv[face[here]])) % 1
        height, width = texture.shape
        rows, columns = ((1 - v) * height).astype(int), (u * width).astype(int)
        lightness[here] *= texture[rows % height, columns % width]
    return lightness
