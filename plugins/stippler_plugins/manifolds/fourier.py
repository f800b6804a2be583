"""Fourier bases on a periodic box: a precise one, and the fast one of the hot path."""

import math
import os
from abc import abstractmethod
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, reduce
from typing import Any

import numpy as np
import scipy

from stippler.plugin import Array, Basis, importing
from stippler_plugins.manifolds import splines

UPSAMPLING = 1.25  # FINUFFT's smaller grid, as the FFT costs more than a wider window
TOLERANCE = 4e-3  # of the fast transform; descent needs no more, and the window stays narrow
PRECISE_TOLERANCE = 1e-8  # for the finite differences of the paper's method
FEWEST_MODES = 8  # along a side, so that the grid is wider than FINUFFT's window
NUDGE = 0.01  # of a cell: the step of the finite differences that give gradients
SMALL_SIDE, SMALL_UPSAMPLING = 256, 6  # a grid is made finer, up to these, while that costs little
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
        real = self.weights.dtype
        result = masses.astype(real, copy=False)
        # The last axis may hold only half the spectrum, so it goes first.
        for frequencies, side in zip(self.frequencies[::-1], extent[::-1], strict=True):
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


class GriddedBasis(BoxBasis):
    """Modes with ‖k‖ ≤ degree, in single precision, by one real FFT each way.

    A subclass spreads masses on the grid and reads fields from it.
    """

    def __init__(self, periods: Array, degree: float, cells: float) -> None:
        """The grid has at least so many `cells` in a unit of length."""
        halves = (max(int(cells / 2 * period) + 1, FEWEST_MODES) for period in periods)
        self.shape = tuple(2 * scipy.fft.next_fast_len(half, real=True) for half in halves)
        modes = [np.fft.ifftshift(np.arange(side) - side // 2) for side in self.shape[:-1]]
        modes.append(np.arange(int(degree * periods[-1]) + 1))
        super().__init__(periods, modes, np.float32)
        factors = [1 / self._response(k, side) for k, side in zip(modes, self.shape, strict=True)]
        self.sharpen = reduce(np.multiply.outer, [each.astype(np.complex64) for each in factors])
        self.sharpen *= self.degrees <= degree
        # Only half the spectrum is stored: those modes stand for their mirror images too.
        mirrored = np.where(modes[-1] > 0, 2, 1).astype(np.float32)
        self.weights *= mirrored * (self.degrees <= degree)
        self.sharpen_back = self.sharpen.conj() / mirrored
        is_large = math.prod(self.shape) >= TWO_CORES_FROM
        self.workers = min(2, os.cpu_count() or 1) if is_large else 1

    @abstractmethod
    def _response(self, modes: Array, side: int) -> Array:
        """The factor that spreading puts on each mode of one axis."""

    @abstractmethod
    def _spread(self, points: Array, masses: Array) -> Array: ...

    @abstractmethod
    def _read(self, field: Array, points: Array) -> tuple[Array, Array]: ...

    def analyse(self, points: Array, masses: Array) -> Array:
        half = scipy.fft.rfft(self._spread(points, masses), workers=self.workers)
        coefficients: Array = self.sharpen * scipy.fft.fftn(
            half[..., : self.weights.shape[-1]],
            axes=range(len(self.shape) - 1),
            overwrite_x=True,
            workers=self.workers,
        )
        return coefficients

    def synthesise(self, coefficients: Array, points: Array) -> tuple[Array, Array]:
        options = {"norm": "forward", "overwrite_x": True, "workers": self.workers}
        axes = range(len(self.shape) - 1)
        half = scipy.fft.ifftn(coefficients * self.sharpen_back, axes=axes, **options)
        return self._read(scipy.fft.irfft(half, self.shape[-1], **options), points)


class SplineBasis(GriddedBasis):
    """The fastest, for two dimensions.

    On a large grid its shortest waves are up to a third off. They weigh little, and the gradient
    is exactly that of the sum as it is computed, so descent does not mind.
    """

    def __init__(self, periods: Array, degree: float) -> None:
        affordable = min(SMALL_UPSAMPLING * 2 * degree, SMALL_SIDE / math.prod(periods) ** 0.5)
        super().__init__(periods, degree, max(UPSAMPLING * 2 * degree, affordable))
        self.grid = splines.SplineGrid(self.shape, periods)

    def _response(self, modes: Array, side: int) -> Array:
        return splines.response(modes / side)

    def _spread(self, points: Array, masses: Array) -> Array:
        return self.grid.spread(points, masses)

    def _read(self, field: Array, points: Array) -> tuple[Array, Array]:
        return self.grid.read(field, points)


class FinufftBasis(GriddedBasis):
    """FINUFFT only spreads and interpolates, in two dimensions or three.

    The gradient comes from differences of the one interpolated field, which is cheaper than a
    transform for each of its components.
    """

    def __init__(self, periods: Array, degree: float) -> None:
        super().__init__(periods, degree, UPSAMPLING * 2 * degree)
        self.grid = np.zeros(self.shape, np.complex64)
        self.spreader = _gridding_plan(1, self.shape)
        self.readers = [_gridding_plan(2, self.shape) for _ in range(self.workers)]
        self.helper = ThreadPoolExecutor(1)
        self.radians = (2 * np.pi / periods).astype(np.float32)[:, None]

    def _response(self, modes: Array, side: int) -> Array:
        offsets, window = _window(len(self.shape))
        # FINUFFT puts the origin in the middle of the grid, hence the alternating sign.
        factors: Array = np.cos(2 * np.pi * np.outer(modes / side, offsets)) @ window
        return np.asarray(factors * (1 - 2 * (modes % 2)))

    def _spread(self, points: Array, masses: Array) -> Array:
        set_angles(self.spreader, points.T.astype(np.float32, copy=False) * self.radians)
        self.spreader.execute(masses.astype(np.complex64), out=self.grid)
        return self.grid.real

    def _read(self, field: Array, points: Array) -> tuple[Array, Array]:
        self.grid.real = field
        angles = points.T.astype(np.float32, copy=False) * self.radians
        first, *others = np.array_split(angles, self.workers, axis=1)
        pending = [self.helper.submit(self._probe, self.readers[1], part) for part in others]
        parts = [self._probe(self.readers[0], first), *(job.result() for job in pending)]
        fields = np.concatenate(parts, axis=1)
        return fields[0], fields[1:].T

    def _probe(self, plan: Any, angles: Array) -> Array:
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
    return (PreciseBasis if precise else FinufftBasis)(np.asarray(periods, float), degree)


def grid_coefficients(basis: Basis, masses: Array, extent: tuple[float, ...]) -> Array:
    """Those of masses that sum to 1, indexed [x, y], in equal cells from the origin to `extent`."""
    if isinstance(basis, BoxBasis):
        return basis.of_cells(masses, extent)
    centres = (np.argwhere(masses) + 0.5) * np.divide(extent, masses.shape)
    return basis.analyse(centres, masses[masses != 0])
