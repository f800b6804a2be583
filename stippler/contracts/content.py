"""What a reader finds in a file, before any of the user's settings act on it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from stippler.common.arrays import Array
from stippler.common.images import LONGEST_SIDE, fitted, resized
from stippler.errors import StipplerError

FLOAT_WHITE = 1.5  # floats up to this run from 0 to 1; resampling overshoots 1 by a little


@dataclass(frozen=True, eq=False)
class Pixels:
    """A picture, with values from 0 to 1 and its top row first.

    Attributes:
        colour: Indexed [row, column, channel], with one channel or three. 0 is black.
        alpha: Indexed [row, column], if any part is transparent.
        size: The width and height before any resizing, which rounds the aspect.
        strokes: For a vector file, gives the curves that it strokes, whether they show or not.
            Each has rows of x, y and half its width. x and y are shares of the picture's width
            and height, from the top-left corner, and the half width is a share of its width.
        matte: 1 on the subject and 0 behind it, at any resolution, if the file says which is which.
    """

    colour: Array
    alpha: Array | None = None
    size: tuple[int, ...] = ()
    strokes: Callable[[], list[Array]] | None = None
    matte: Array | None = None

    @classmethod
    def from_array(
        cls, array: Array, name: str = "The picture", pixels: int = LONGEST_SIDE
    ) -> "Pixels":
        """From rows of grey, RGB or RGBA of any type and size. `name` is for messages.

        Floats run from 0 to 1, and integers over the range of their type. The longest side
        is reduced to `pixels`.
        """
        values = np.atleast_3d(array).astype(np.float32)
        if array.dtype in (np.uint8, np.uint16) or array.dtype.str == ">u2":
            values /= np.iinfo(array.dtype).max
        elif not np.isfinite(values).all():
            raise StipplerError(
                f"{name} has values that are not finite. Replace them with numbers."
            )
        else:
            if (top := float(values.max())) > FLOAT_WHITE:  # the range is unknown: take a usual one
                values /= next((full for full in (255, 65535) if top <= full), top)
            np.clip(values, 0, 1, out=values)
        shape = fitted(values.shape, min(max(array.shape[:2]), pixels))
        values = resized(values, shape)
        if values.shape[2] in (2, 4):
            return cls(values[:, :, :-1], values[:, :, -1], array.shape[1::-1])
        return cls(values, None, array.shape[1::-1])

    def on(self, background: float) -> Array:
        """The colour, laid on white (1) or black (0)."""
        if self.alpha is None:
            return self.colour
        laid: Array = background + (self.colour - background) * self.alpha[:, :, None]
        return laid


@dataclass(frozen=True, eq=False)
class Paint:
    """A mesh's lightness from 0 to 1. Where a face has a texture, the two are multiplied.

    Attributes:
        corners: The lightness at the three corners of each face, or at each point of a cloud.
        textures: Arrays of lightness, top row first. Each repeats beyond 0 to 1.
        texture_of: For each face, its place in `textures`, or -1.
        uv: The texture coordinates at each corner of each face, with v up.
    """

    corners: Array
    textures: tuple[Array, ...] = ()
    texture_of: Array | None = None
    uv: Array | None = None


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles or a point cloud, in any unit.

    Attributes:
        vertices: Rows of x, y and z.
        faces: Rows of three indices into `vertices`. A point cloud has none.
        paint: Its colours, if they were asked for.
    """

    vertices: Array
    faces: Array = field(default_factory=lambda: np.zeros((0, 3), int))
    paint: Paint | None = None


@dataclass(frozen=True, eq=False)
class Voxels:
    """A solid. Its `density` is indexed [x, y, z], in cubic cells, and is nowhere below 0."""

    density: Array
