"""Waves on a periodic box, and their precise transform."""

from functools import reduce

import numpy as np

from stippler.plugin import Array, Basis, still_working
from stippler_plugins.manifolds.nufft import PRECISE_TOLERANCE, Nufft


class BoxBasis(Basis):
    """Waves on a box with these periods, under the paper's kernel (1 + ‖k‖²)^(−(d+1)/2)."""

    def __init__(self, periods: Array, modes: list[Array], dtype: type) -> None:
        self.periods = periods
        self.frequencies = [k / period for k, period in zip(modes, periods, strict=True)]
        squared = reduce(np.add.outer, [(f**2).astype(dtype) for f in self.frequencies])
        self.degrees = np.sqrt(squared)
        self.weights = (1 + squared) ** (-(len(periods) + 1) / 2) / float(np.prod(periods))

    def of_cells(self, masses: Array, extent: tuple[float, ...]) -> Array:
        """Exact coefficients of a grid of evenly filled cells that spans `extent`."""
        real = self.weights.dtype
        result = masses.astype(real, copy=False)
        # The last axis may hold only half the spectrum, so it goes first.
        for frequencies, side in zip(self.frequencies[::-1], extent[::-1], strict=True):
            still_working()
            cell = side / result.shape[-1]
            # A wave and its mirror image share their cosines and sines.
            sizes, which = np.unique(abs(frequencies), return_inverse=True)
            turns = np.outer(sizes, (np.arange(result.shape[-1]) + 0.5) * cell)
            angles = (2 * np.pi * (turns - np.rint(turns))).astype(real)
            blur = np.sinc(sizes * cell).astype(real)[:, None]
            cells = np.moveaxis(result, -1, 0)
            numbers = np.ascontiguousarray(cells).reshape(len(cells), -1).view(real)
            even, odd = (
                ((wave(angles) * blur) @ numbers).view(cells.dtype) for wave in (np.cos, np.sin)
            )
            signs = np.sign(frequencies).astype(real)[:, None]
            result = (even[which] - 1j * signs * odd[which]).reshape(-1, *cells.shape[1:])
        return result


class PreciseBasis(BoxBasis):
    """All modes with ‖k‖∞ ≤ degree, in double precision."""

    def __init__(self, periods: Array, degree: float) -> None:
        modes = [np.arange(-top, top + 1) for top in (degree * periods + 1e-9).astype(int)]
        super().__init__(periods, modes, np.float64)
        self.forward = Nufft(1, self.weights.shape, eps=PRECISE_TOLERANCE)
        self.backward = Nufft(2, self.weights.shape, n_trans=2, eps=PRECISE_TOLERANCE)

    def analyse(self, points: Array, masses: Array) -> Array:
        return self.forward((2 * np.pi / self.periods * points).T, masses.astype(complex))

    def synthesise(self, coefficients: Array, points: Array) -> tuple[Array, Array]:
        slopes = np.meshgrid(*self.frequencies, indexing="ij", sparse=True)
        # Twice the real part has this spectrum, and two real fields fit in one complex transform.
        real = coefficients + np.flip(coefficients).conj()
        x, y, z = (2j * np.pi * f for f in (*slopes, 0)[:3])
        spectra = np.stack([real * (1 + 1j * z), real * (x + 1j * y)])
        first, second = self.backward((2 * np.pi / self.periods * points).T, spectra) / 2
        return first.real, np.array([second.real, second.imag, first.imag][: len(slopes)]).T
