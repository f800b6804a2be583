"""The fast parts, each against a slower one that is known to be right."""

import numpy as np
import pytest
from scipy import ndimage
from stippler_plugins.manifolds.gridded import FinufftBasis
from stippler_plugins.manifolds.splines import SplineBasis
from stippler_plugins.manifolds.waves import PreciseBasis

from stippler.pipeline.density.picture.filters import window_max, window_mean, window_min

PERIODS = np.array([1.1, 0.7])


def masses_at(count):
    rng = np.random.default_rng(0)
    return rng.uniform(-0.2, 1.3, (count, 2)) * PERIODS, rng.random(count) / count


def potential(basis, points, masses, probes, degree):
    """Under a kernel that is screened, as descent's is."""
    weights = basis.weights * basis.degrees**3 * np.exp(-((3 * basis.degrees / degree) ** 2))
    return basis.synthesise(weights * basis.analyse(points, masses), probes)


# FINUFFT's window has a ripple, which the differences that give its gradients magnify.
@pytest.mark.parametrize(("kind", "error"), [(SplineBasis, 0.03), (FinufftBasis, 0.15)])
@pytest.mark.parametrize("degree", [12, 150])
def test_a_fast_transform_gives_the_precise_potential_and_forces(kind, error, degree):
    (points, masses), probes = masses_at(20_000), np.random.default_rng(1).random((300, 2))
    fast, precise = (
        potential(basis, points, masses, probes, degree)
        for basis in (kind(PERIODS, degree), PreciseBasis(PERIODS, degree))
    )
    for found, right in zip(fast, precise, strict=True):
        assert np.linalg.norm(found - right) < error * np.linalg.norm(right)


def test_spline_coefficients_are_finuffts_on_long_waves_and_near_them_on_the_shortest():
    splines, finufft = SplineBasis(PERIODS, 150), FinufftBasis(PERIODS, 150)
    found, right = (basis.analyse(*masses_at(500)) for basis in (splines, finufft))
    for low, high, error in ((0, 75, 0.02), (135, 150, 0.3)):
        band = (splines.degrees > low) & (splines.degrees <= high)
        assert np.linalg.norm((found - right)[band]) < error * np.linalg.norm(right[band])


def test_a_grid_of_any_size_has_whole_modes():
    # NumPy's `fftfreq` misses whole numbers by a rounding for some sizes.
    for degree in range(60, 420, 12):
        assert np.isfinite(FinufftBasis(np.array([1.0, 0.02]), degree).sharpen).all()


@pytest.mark.parametrize("shape", [(7, 5), (4, 3, 5)])
def test_the_coefficients_of_cells_are_those_of_the_points_that_fill_them(shape):
    masses, extent = np.random.default_rng(0).random(shape), (0.9, 0.6, 0.5)[: len(shape)]
    basis, fine = PreciseBasis(np.ones(len(shape)), 3), np.kron(masses, np.ones((16,) * len(shape)))
    points = (np.argwhere(fine > -1) + 0.5) * np.divide(extent, fine.shape)
    right = basis.analyse(points, fine.ravel() / fine.sum())
    assert np.allclose(basis.of_cells(masses / masses.sum(), extent), right, atol=1e-3)


@pytest.mark.parametrize("width", [1, 3, 5, 13, 23])
def test_window_filters_are_scipys(width):
    values = np.random.default_rng(0).random((9, 40))
    pairs = {
        window_mean: ndimage.uniform_filter,
        window_max: ndimage.maximum_filter,
        window_min: ndimage.minimum_filter,
    }
    for ours, theirs in pairs.items():
        right = theirs(values, width, mode=["wrap", "nearest"])
        assert np.allclose(ours(values, width, (True, False)), right)
