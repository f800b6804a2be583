"""The Fourier basis of a flat manifold, as the toolkit offers it."""

from collections.abc import Sequence

import numpy as np

from stippler.plugin import Array, Basis
from stippler_plugins.manifolds.gridded import FinufftBasis
from stippler_plugins.manifolds.waves import BoxBasis, PreciseBasis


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
