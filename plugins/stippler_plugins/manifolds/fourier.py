"""Fourier bases on a periodic box: a precise one, and the fast one of the hot path."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, reduce
from typing import Any

import numpy as np
import scipy

from stippler.plugin import Array, Basis, importing

UPSAMPLING = 1.25  # FINUFFT's smaller grid, as the FFT costs more than a wider window
TOLERANCE = 4e-3  # of the fast transform; descent needs no more, and the window stays narrow
PRECISE_TOLERANCE = 1e-8  # for the finite differences of the paper's method
FEWEST_MODES = 8  # along a side, so that the grid is wider than FINUFFT's window
NUDGE = 0.01  # of a cell: the step of the finite differences that give gradients
TWO_CORES_FROM = 250_000  # cells; below it a second thread costs more than it saves


def number_types(precise: bool) -> tuple[Any, Any]:
    """The real and the complex one."""
    return (np.float64, np.complex128) if precise else (np.float32, np.complex64)


def nufft_plan(kind: int, shape: tuple[int, ...], **options: Any) -> Any:
    """A FINUFFT plan on one thread: its OpenMP threads crawl when a core is busy elsewhere."""
    with importing("finufft", "Solving"):
        import finufft

    return finufft.Plan(kind, shape, nthreads=1, isign=-1 if kind == 1 else 1, **options)


def set_angles(plan: Any, angles: Array) -> None:
    """Give a plan its points, one axis a row."""
    if not np.isfinite(angles).all():  # FINUFFT would crash the interpreter
        raise FloatingPointError("a point of the curve is not finite")
    plan.setpts(*np.ascontiguousarray(angles))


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
        result = masses.astype(np.result_type(self.weights, 1j))
        for frequencies, side in zip(self.frequencies, extent, strict=True):
            cell = side / len(result)
            turns = np.outer((np.arange(len(result)) + 0.5) * cell, frequencies)
            angles = (-2 * np.pi * (turns - np.rint(turns))).astype(self.weights.dtype)
            waves = np.cos(angles) + 1j * np.sin(angles)
            waves *= np.sinc(frequencies * cell)
            result = np.tensordot(result, waves, axes=(0, 0))
        return result


class PreciseBasis(BoxBasis):
    """All modes with ‖k‖∞ ≤ degree, in double precision."""

    def __init__(self, periods: Array, degree: float) -> None:
        modes = [np.arange(-top, top + 1) for top in (degree * periods + 1e-9).astype(int)]
        super().__init__(periods, modes, np.float64)
        options = {"eps": PRECISE_TOLERANCE, "upsampfac": UPSAMPLING}
        self.forward = nufft_plan(1, self.weights.shape, **options)
        self.backward = nufft_plan(2, self.weights.shape, n_trans=2, **options)

    def analyse(self, points: Array, masses: Array) -> Array:
        set_angles(self.forward, (2 * np.pi / self.periods * points).T)
        coefficients: Array = self.forward.execute(masses.astype(complex))
        return coefficients

    def synthesise(self, coefficients: Array, points: Array) -> tuple[Array, Array]:
        slopes = np.meshgrid(*self.frequencies, indexing="ij", sparse=True)
        # Twice the real part has this spectrum, and two real fields fit in one complex transform.
        real = coefficients + np.flip(coefficients).conj()
        x, y, z = (2j * np.pi * f for f in (*slopes, 0)[:3])
        set_angles(self.backward, (2 * np.pi / self.periods * points).T)
        first, second = (
            self.backward.execute(np.stack([real * (1 + 1j * z), real * (x + 1j * y)])) / 2
        )
        return first.real, np.array([second.real, second.imag, first.imag][: len(slopes)]).T


def _gridding_plan(kind: int, shape: tuple[int, ...]) -> Any:
    # Points along a curve are already near each other in memory, so sorting them is wasted.
    return nufft_plan(
        kind, shape, eps=TOLERANCE, dtype="complex64", upsampfac=UPSAMPLING,
        spreadinterponly=1, spread_sort=0,
    )  # fmt: skip


@cache
def _window(dimension: int) -> tuple[Array, Array]:
    """Offsets in cells and weights of FINUFFT's spreading window, found by spreading points.

    Its width depends on the dimension and the release, so it is measured and not assumed.
    """
    side, shifts = 32, np.arange(8) / 8
    plan = _gridding_plan(1, (side,) * dimension)
    profiles = []
    for shift in shifts:
        set_angles(plan, np.full((dimension, 1), 2 * np.pi * shift / side, np.float32))
        grid = plan.execute(np.ones(1, np.complex64)).real.astype(float)
        profile = grid.reshape(side, -1).sum(axis=1)
        profiles.append(profile / profile.sum() ** (1 - 1 / dimension))
    offsets = np.arange(side) - side // 2 - shifts[:, None]
    return offsets.ravel(), np.ravel(profiles) / len(shifts)


class FastBasis(BoxBasis):
    """Modes with ‖k‖ ≤ degree, in single precision, by one real FFT each way.

    FINUFFT only spreads and interpolates. The gradient comes from differences of the one
    interpolated field, which is cheaper than a transform for each of its components.
    """

    def __init__(self, periods: Array, degree: float) -> None:
        self.shape = tuple(
            2
            * scipy.fft.next_fast_len(
                max(int(UPSAMPLING * degree * period) + 1, FEWEST_MODES), real=True
            )
            for period in periods
        )
        modes = [np.fft.fftfreq(side, 1 / side) for side in self.shape[:-1]]
        modes.append(np.arange(int(degree * periods[-1]) + 1.0))
        super().__init__(periods, modes, np.float32)
        offsets, window = _window(len(periods))
        # FINUFFT puts the origin in the middle of the grid, hence the alternating sign.
        responses = [
            np.cos(2 * np.pi * np.outer(k / side, offsets)) @ window * (-1) ** k
            for k, side in zip(modes, self.shape, strict=True)
        ]
        self.sharpen = reduce(np.multiply.outer, [(1 / r).astype(np.float32) for r in responses])
        self.sharpen *= self.degrees <= degree
        # Only half the spectrum is stored: those modes stand for their mirror images too.
        mirrored = np.where(modes[-1] > 0, 2, 1).astype(np.float32)
        self.weights *= mirrored * (self.degrees <= degree)
        self.sharpen_back = self.sharpen / mirrored
        self.grid = np.zeros(self.shape, np.complex64)
        self.workers = min(2, os.cpu_count() or 1) if self.grid.size >= TWO_CORES_FROM else 1
        self.spreader = _gridding_plan(1, self.shape)
        self.readers = [_gridding_plan(2, self.shape) for _ in range(self.workers)]
        self.helper = ThreadPoolExecutor(1)
        self.radians = (2 * np.pi / periods).astype(np.float32)[:, None]

    def analyse(self, points: Array, masses: Array) -> Array:
        set_angles(self.spreader, points.T.astype(np.float32, copy=False) * self.radians)
        self.spreader.execute(masses.astype(np.complex64), out=self.grid)
        half = scipy.fft.rfft(self.grid.real, workers=self.workers)[..., : self.weights.shape[-1]]
        axes = range(len(self.shape) - 1)
        coefficients: Array = scipy.fft.fftn(half, axes=axes, workers=self.workers)
        coefficients *= self.sharpen
        return coefficients

    def synthesise(self, coefficients: Array, points: Array) -> tuple[Array, Array]:
        options = {"norm": "forward", "overwrite_x": True, "workers": self.workers}
        axes = range(len(self.shape) - 1)
        half = scipy.fft.ifftn(coefficients * self.sharpen_back, axes=axes, **options)
        self.grid.real = scipy.fft.irfft(half, self.shape[-1], **options)
        angles = points.T.astype(np.float32, copy=False) * self.radians
        first, *others = np.array_split(angles, self.workers, axis=1)
        pending = [self.helper.submit(self._read, self.readers[1], part) for part in others]
        parts = [self._read(self.readers[0], first), *(job.result() for job in pending)]
        fields = np.concatenate(parts, axis=1)
        return fields[0], fields[1:].T

    def _read(self, plan: Any, angles: Array) -> Array:
        """The field and its derivatives at these points, one a row."""
        dimension = len(angles)
        nudges = (2 * np.pi * NUDGE / np.array(self.shape)).astype(np.float32)
        probes = np.repeat(angles[:, None, :], dimension + 1, axis=1)
        for axis in range(dimension):
            probes[axis, axis + 1] += nudges[axis]
        set_angles(plan, probes.reshape(dimension, -1))
        fields: Array = plan.execute(self.grid).real.reshape(dimension + 1, -1).copy()
        fields[1:] -= fields[0]
        fields[1:] *= self.radians / nudges[:, None]
        return fields


def fourier_basis(periods: Sequence[float] | Array, degree: float, precise: bool) -> Basis:
    """Waves on a periodic box of two sides or three, for `Manifold.basis`.

    A function of degree k makes k waves in a unit of length. Along an axis that does not wrap,
    make the period about an eighth longer than the points reach.
    """
    return (PreciseBasis if precise else FastBasis)(np.asarray(periods, float), degree)


def grid_coefficients(basis: Basis, masses: Array, extent: tuple[float, ...]) -> Array:
    """Those of masses that sum to 1, indexed [x, y], in equal cells from the origin to `extent`."""
    if isinstance(basis, BoxBasis):
        return basis.of_cells(masses, extent)
    centres = (np.argwhere(masses) + 0.5) * np.divide(extent, masses.shape)
    return basis.analyse(centres, masses[masses != 0])
