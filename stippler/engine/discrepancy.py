"""The squared discrepancy between weighted points and a target, with its derivatives."""

import numpy as np

from stippler.common.arrays import Array
from stippler.common.progress import still_working
from stippler.contracts.manifold import Basis, Manifold


def kernel_slope(manifold: Manifold, basis: Basis, degree: float) -> float:
    """Roughly c in K(x, y) ≈ K(x, x) − c·dist(x, y), from the weight of the top octave.

    Dividing by it lets one set of parameters serve every manifold and every unit.
    """
    octave = (basis.degrees > degree / 2) & (basis.degrees <= degree)
    return float(2 * np.pi * degree / manifold.base_wavelength * basis.weights[octave].sum())


class Discrepancy:
    """Σ weight·|coefficient of the points − coefficient of the target|²."""

    def __init__(self, basis: Basis, target: Array, weights: Array | None = None) -> None:
        self.basis = basis
        self.aim = target
        self.weights = basis.weights if weights is None else weights

    def value(self, points: Array, masses: Array) -> float:
        residual = self.basis.analyse(points, masses) - self.aim
        return float(np.vdot(residual, self.weights * residual).real)

    def __call__(self, points: Array, masses: Array) -> tuple[float, Array, Array]:
        """The value and its derivatives by the masses and by the points."""
        residual = self.basis.analyse(points, masses)
        residual -= self.aim
        still_working()
        weighted = self.weights * residual
        potential, gradient = self.basis.synthesise(weighted, points)
        value = float(np.vdot(residual, weighted).real)
        return value, 2 * potential, (2 * masses)[:, None] * gradient


class ScreenedDiscrepancy(Discrepancy):
    """The discrepancy under `screening`, with a Lagrange multiplier that makes up for it.

    The true kernel weighs long waves so heavily that descent stalls. Here they weigh little,
    and `tighten` shifts the aim by their residual: the method of multipliers, whose fixed point
    is a minimum under the true kernel.
    """

    def __init__(
        self, basis: Basis, target: Array, scale: float | Array, screen: float, dimension: int
    ) -> None:
        self.target, self.scale, self.dimension = target, scale, dimension
        self.kept = screening(basis, screen, dimension)
        super().__init__(basis, target, basis.weights * self.kept * scale)

    def tighten(self, points: Array, masses: Array, screen: float) -> None:
        """Update the multiplier from the residual, and go on with weaker screening."""
        force = self.kept * (self.basis.analyse(points, masses) - self.aim)
        self.kept = screening(self.basis, screen, self.dimension)
        self.weights = self.basis.weights * self.kept * self.scale
        self.aim = self.target - force * (1 / self.kept - 1)


def screening(basis: Basis, screen: float, dimension: int) -> Array:
    """Factors on the weights that damp degrees below `screen`, as in a screened Poisson kernel."""
    squared = 1 + basis.degrees**2
    kept: Array = (squared / (squared + screen**2)) ** ((dimension + 1) / 2)
    return kept
