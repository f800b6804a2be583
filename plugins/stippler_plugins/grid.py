"""A picture as a density on a flat manifold: grids indexed [x, y] with y up."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from PIL import Image

from stippler.plugin import Array, still_working, weighted_choice

BLANK = 0.02  # of the darkest tone: anything paler is blank ground, which --lift skips


@dataclass(frozen=True, eq=False)
class Grid:
    """Masses that sum to 1, in equal cells that span `extent`."""

    masses: Array
    extent: tuple[float, ...]

    @cached_property
    def sides(self) -> Array:
        sides: Array = np.divide(self.extent, self.masses.shape)
        return sides

    @property
    def cell_volume(self) -> float:
        return float(np.prod(self.sides))

    def bounds(self) -> tuple[Array, Array]:
        """The least and greatest corner of the cells that hold any mass."""
        axes = set(range(self.masses.ndim))
        used = [np.flatnonzero(self.masses.any(axis=tuple(axes - {axis}))) for axis in sorted(axes)]
        low, high = np.array([(index[0], index[-1] + 1) for index in used]).T * self.sides
        return low, high

    def holding(self, masses: Array) -> "Grid":
        return Grid(masses, self.extent)

    def resized(self, side: float) -> "Grid":
        """The same density in cells of about this side."""
        width, height = (max(round(length / side), 1) for length in self.extent)
        image = Image.fromarray(np.ascontiguousarray(self.masses, np.float32))
        masses = np.asarray(image.resize((height, width), Image.Resampling.BILINEAR))
        return self.holding(masses / masses.sum(dtype=float).astype(np.float32))

    def blurred(self, sigma: float) -> "Grid":
        return self.holding(scipy.ndimage.gaussian_filter(self.masses, sigma / self.sides))

    def index(self, points: Array) -> tuple[Array, ...]:
        return tuple(
            np.clip((axis / side).astype(np.intp), 0, count - 1)
            for axis, side, count in zip(points.T, self.sides, self.masses.shape, strict=True)
        )

    def at(self, points: Array) -> Array:
        density: Array = self.masses[self.index(points)] / self.cell_volume
        return density

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        still_working()
        corners = np.unravel_index(
            weighted_choice(self.masses.ravel(), count, rng), self.masses.shape
        )
        points: Array = (np.column_stack(corners) + rng.random((count, len(corners)))) * self.sides
        return points
