"""Masses onto a periodic plane grid, and a field back off it, by quadratic B-splines.

Each point touches three cells by three. One reading gives the field and its gradient, and all of
it is real, so this is several times faster than FINUFFT's gridding.
"""

import math
from collections.abc import Iterator

import numpy as np

from stippler.plugin import Array
from stippler_plugins.manifolds.gridded import GriddedBasis
from stippler_plugins.manifolds.nufft import UPSAMPLING

TAPS = 3  # cells along an axis
BATCH = 16_384  # points at a time, so that their weights stay in the processor's cache
SMALL_SIDE, SMALL_UPSAMPLING = 256, 6  # a grid is made finer, up to these, while that costs little


class SplineBasis(GriddedBasis):
    """The fastest, for two dimensions.

    On a large grid its shortest waves are up to a third off. They weigh little, and the gradient
    is exactly that of the sum as it is computed, so descent does not mind.
    """

    def __init__(self, periods: Array, degree: float) -> None:
        affordable = min(SMALL_UPSAMPLING * 2 * degree, SMALL_SIDE / math.prod(periods) ** 0.5)
        super().__init__(periods, degree, max(UPSAMPLING * 2 * degree, affordable))
        self.sides = np.array(self.shape, np.float32)[:, None]
        self.per_unit = (np.array(self.shape) / periods).astype(np.float32)[:, None]
        # A rim repeats the first cells beyond the last, so that only a point's own cell wraps.
        self.padded: Array = np.zeros(np.add(self.shape, TAPS - 1), np.float32)
        cells, self.stride = self.padded.ravel(), self.shape[1] + TAPS - 1
        self.shifted = [[cells[x * self.stride + y :] for y in range(TAPS)] for x in range(TAPS)]

    def _response(self, modes: Array, side: int) -> Array:
        waves = modes / side
        # The three cells start at the point's own, so their middle lies half a cell beyond it.
        factor: Array = np.sinc(waves) ** TAPS * np.exp(-1j * np.pi * waves)
        return factor

    def _batches(self, points: Array) -> Iterator[tuple[slice, Array, Array]]:
        """Some points, the number of each one's cell, and how far into it they lie by axis."""
        if not np.isfinite(points).all():
            raise FloatingPointError("a point of the curve is not finite")
        for first in range(0, len(points), BATCH):
            batch = slice(first, first + BATCH)
            places = np.multiply(points[batch].T, self.per_unit, dtype=np.float32, order="C")
            cells = np.floor(places)
            places -= cells
            cells -= self.sides * np.floor(cells / self.sides)
            x, y = cells.astype(np.intp)
            yield batch, x * self.stride + y, places

    def _spread(self, points: Array, masses: Array) -> Array:
        padded, (width, height) = self.padded, self.shape
        padded.fill(0)
        for batch, cells, shares in self._batches(points):
            weights = _weights(shares)
            weights[:, 0] *= masses[batch]
            for row, along_x in zip(self.shifted, weights[:, 0], strict=True):
                for shifted, along_y in zip(row, weights[:, 1], strict=True):
                    np.add.at(shifted, cells, along_x * along_y)
        padded[: TAPS - 1] += padded[width:]
        padded[:, : TAPS - 1] += padded[:, height:]
        return padded[:width, :height]

    def _read(self, field: Array, points: Array) -> tuple[Array, Array]:
        padded, (width, height) = self.padded, self.shape
        padded[:width, :height] = field
        padded[width:, :height] = field[: TAPS - 1]
        padded[:, height:] = padded[:, : TAPS - 1]
        found = np.empty((3, len(points)), np.float32)
        for batch, cells, (x, y) in self._batches(points):
            near = np.empty((TAPS, TAPS, len(cells)), np.float32)
            for row, column in np.ndindex(TAPS, TAPS):
                self.shifted[row][column].take(cells, out=near[row, column], mode="clip")
            values, by_x = _value_and_slope(near, x)
            found[0, batch], found[2, batch] = _value_and_slope(values, y)
            found[1, batch] = _value_and_slope(by_x, y)[0]
        found[1:] *= self.per_unit
        return found[0], found[1:].T


def _weights(shares: Array) -> Array:
    weights = np.empty((TAPS, *shares.shape), np.float32)
    weights[0], weights[2] = 0.5 * (1 - shares) ** 2, 0.5 * shares**2
    weights[1] = 1 - weights[0] - weights[2]
    return weights


def _value_and_slope(cells: Array, share: Array) -> tuple[Array, Array]:
    """Of the spline over three cells. Its slope runs evenly from their first rise to the second."""
    rise = cells[1] - cells[0]
    slope = cells[2] - cells[1]
    slope -= rise
    slope *= share
    slope += rise
    value = slope + rise
    value *= share
    value += cells[0]
    value += cells[1]
    value *= 0.5
    return value, slope
