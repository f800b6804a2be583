"""What every mesh reader gives: placed parts, with their colours as lightness."""

from dataclasses import dataclass, replace

import numpy as np

from stippler import limits
from stippler.arrays import Array, dots
from stippler.errors import StipplerError
from stippler.inputs.picture import luma

UNTEXTURED = -1


@dataclass(frozen=True, eq=False)
class Paint:
    """Lightness from 0 to 1. Where a face has a texture, the two are multiplied."""

    corners: Array  # at the three corners of each face, or at each point of a cloud
    textures: tuple[Array, ...] = ()  # top row first; each repeats beyond 0 to 1
    texture_of: Array | None = None  # for each face, its place in `textures` or UNTEXTURED
    uv: Array | None = None  # at each corner of each face, with v up

    def at(self, face: Array, shares: Array) -> Array:
        """At points on these faces, each given by its shares of the three corners."""
        lightness = dots(self.corners[face].astype(float), shares)
        if self.texture_of is None or self.uv is None:
            return lightness
        for number, texture in enumerate(self.textures):
            here = np.flatnonzero(self.texture_of[face] == number)
            u, v = np.einsum("ij,ijk->ki", shares[here], np.nan_to_num(self.uv[face[here]])) % 1
            height, width = texture.shape
            rows, columns = ((1 - v) * height).astype(int), (u * width).astype(int)
            lightness[here] *= texture[rows % height, columns % width]
        return lightness


@dataclass(frozen=True, eq=False)
class Body:
    """One placed part. A point cloud has no faces."""

    vertices: Array
    faces: Array
    paint: Paint | None = None

    def bounds(self) -> list[Array]:
        """The least and the greatest corner, without vertices that no face uses."""
        used = np.full(len(self.vertices), not len(self.faces))
        used[self.faces] = True
        points = self.vertices if used.all() else self.vertices[used]
        return [points.min(axis=0), points.max(axis=0)]

    def moved(self, matrix: Array) -> "Body":
        return replace(self, vertices=self.vertices @ matrix[:3, :3].T + matrix[:3, 3])


NO_FACES = np.zeros((0, 3), int)


def grey(colours: Array) -> Array:
    """The lightness of rows of red, green and blue, which run to 1, 255 or 65535."""
    colours = np.asarray(colours, np.float32)[:, :3]
    top = colours.max(initial=0)
    # Exporters overshoot 1 by a little when they interpolate.
    full = 1 if top < 1.5 else 255 if top <= 255 else 65535
    return np.asarray(luma(np.clip(colours / full, 0, 1)[None])[0])


def check_count(name: str, count: int) -> None:
    if count > limits.TRIANGLES:
        raise StipplerError(
            f"{name} has over {limits.TRIANGLES:,} triangles or points. Decimate it first."
        )


def check_indices(name: str, indices: Array, count: int) -> None:
    if indices.size and not 0 <= indices.min() <= indices.max() < count:
        raise StipplerError(f"{name} names vertices that it lacks. Export it again.")
