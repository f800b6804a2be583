"""A picture as a density on a flat manifold: grids indexed [x, y] with y up."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from PIL import Image

from stippler.arrays import Array
from stippler.support import choose

ISLAND = 2.5  # line spacings of line; a part with less ink than this is a speck
EDGE = 0.06  # the relative change of tone in a line spacing that strokes begin to follow
LEVY = 0.2, 0.9  # the most that a place in a small and in a large part gives up for bridges


@dataclass(frozen=True, eq=False)
class Cells:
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

    def holding(self, masses: Array) -> "Cells":
        return Cells(masses, self.extent)

    def resized(self, side: float) -> "Cells":
        """The same density in cells of about this side."""
        width, height = (max(round(length / side), 1) for length in self.extent)
        image = Image.fromarray(np.ascontiguousarray(self.masses, np.float32))
        masses = np.asarray(image.resize((height, width), Image.Resampling.BILINEAR))
        return self.holding(masses / masses.sum(dtype=float).astype(np.float32))

    def blurred(self, sigma: float) -> "Cells":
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
        corners = np.unravel_index(choose(self.masses.ravel(), count, rng), self.masses.shape)
        points: Array = (np.column_stack(corners) + rng.random((count, len(corners)))) * self.sides
        return points

    def missed_islands(self, nodes: Array, length: float, spacing: float) -> Array:
        """The darkest point of each island that deserves some line but holds no node."""
        ink = self.masses * (length * spacing / self.cell_volume)  # 1 where darkest
        label, count = scipy.ndimage.label(ink > 0.1, np.ones((3, 3)))
        deserved = np.bincount(label.ravel(), self.masses.ravel(), count + 1) * length
        deserved[label[self.index(nodes)]] = deserved[0] = 0
        cells = np.flatnonzero((deserved > ISLAND * spacing)[label])
        cells = cells[np.argsort(-self.masses.ravel()[cells], kind="stable")]
        darkest = cells[np.unique(label.ravel()[cells], return_index=True)[1]]
        points: Array = (np.column_stack(np.unravel_index(darkest, label.shape)) + 0.5) * self.sides
        return points

    def paying_for(self, points: Array, masses: Array, spacing: float) -> "Cells":
        """This density less the given masses, each taken from as near as there is ink to spare."""
        coarse = self.resized(max(2 * spacing, max(self.extent) / 128))
        owed = np.zeros(coarse.masses.shape)
        np.add.at(owed, coarse.index(points), masses)
        label = scipy.ndimage.label(coarse.masses > 0.05 * coarse.masses.max())[0]
        large = np.bincount(label.ravel(), coarse.masses.ravel()) > 8 * masses.sum()
        most = np.where(large[label] & (label > 0), LEVY[1], LEVY[0])
        levy = np.zeros_like(owed)
        for sigma in 0.7 * 1.5 ** np.arange(12):
            spare = coarse.masses * (most - levy)
            in_reach = scipy.ndimage.gaussian_filter(spare, sigma, mode="constant")
            asked = np.minimum(owed / np.maximum(in_reach, 1e-12), 1)
            share = scipy.ndimage.gaussian_filter(asked, sigma, mode="constant")
            levy += share * (most - levy)
            owed -= asked * in_reach
        kept = Image.fromarray((1 - levy).astype(np.float32))
        left = self.masses * np.asarray(
            kept.resize(self.masses.shape[::-1], Image.Resampling.BILINEAR)
        )
        return self.holding(left * (max(1 - masses.sum(), 0.2) / left.sum()))

    def across_edges(self, spacing: float, everywhere: bool) -> "Grain":
        """The direction across the picture's edges, from its structure tensor."""
        cells = self.resized(max(spacing, max(self.extent) / (256 if everywhere else 1024)))
        soft = cells.blurred(float(cells.sides[0])).masses
        slope_x, slope_y = (slope[1:-1, 1:-1] for slope in np.gradient(np.pad(soft, 1, "edge")))
        # Squaring the complex slope makes opposite slopes agree.
        tensor = (slope_x + 1j * slope_y) ** 2
        if everywhere:
            # Where no edge is near, the wider blurs decide, so that flat ground flows round shapes.
            tensor = sum(
                scipy.ndimage.gaussian_filter(tensor, 3 * wide) / wide**0.6 for wide in (1, 3, 9)
            )
            strength = 1.0
        else:
            tensor = scipy.ndimage.gaussian_filter(tensor, 1.5)
            contrast = np.sqrt(abs(tensor)) / (soft + 0.15 * soft.max())
            strength = np.clip((contrast - EDGE) / EDGE, 0, 1)
        return Grain(cells.holding(strength * np.exp(0.5j * np.angle(tensor))))


@dataclass(frozen=True, eq=False)
class Grain:
    directions: Cells  # as complex numbers

    def __call__(self, points: Array) -> Array:
        found = self.directions.masses[self.directions.index(points)]
        return np.stack([found.real, found.imag]).T.astype(points.dtype)
