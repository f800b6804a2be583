"""The rotation group SO(3), as unit quaternions. Distance is half the angle of rotation."""

import numpy as np
import scipy

from stippler.plugin import Array, Basis, Target, unit
from stippler_plugins.manifolds import unit_sphere
from stippler_plugins.manifolds.antipodal import Antipodal
from stippler_plugins.manifolds.seams import rejoined
from stippler_plugins.manifolds.wigner import WignerBasis


class Rotations(Antipodal):
    """It is SO(3), the space of all rotations, drawn inside a ball."""

    name = "rotations"
    columns = ("w", "x", "y", "z")
    dimension = 3
    inputs = ("uniform", "doughnut", "samples")
    base_wavelength = np.pi
    extent = (2.0, 2.0, 2.0)
    max_degree = 72
    factors = 1
    volume = np.pi**2

    def __init__(self, target: Target) -> None:
        super().__init__(target)
        if target == "doughnut":  # the rotations that tilt the z axis by at most a right angle
            self.support_volume /= 2

    def embed(self, points: Array) -> Array:
        return np.asarray((points[:, :, None] * points[:, None]).reshape(len(points), -1) / 2**0.5)

    def basis(self, degree: float, precise: bool) -> Basis:
        return WignerBasis(degree, precise)

    def coefficients(self, basis: Basis) -> Array:
        coefficients = super().coefficients(basis) + 0j
        if self.target == "doughnut":
            k = np.arange(1, int(basis.degrees.max()) + 1)
            rise = scipy.special.eval_legendre(k - 1, 0.0) - scipy.special.eval_legendre(k + 1, 0.0)
            middles = np.searchsorted(basis.degrees, k) + (2 * k + 1) ** 2 // 2
            # The paper leaves out this root, which orthonormal functions need.
            coefficients[middles] = rise / np.sqrt(2 * k + 1)
        return np.asarray(coefficients)

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        points = super().sample(count, rng)
        if self.target == "doughnut":
            outside = points[:, 1] ** 2 + points[:, 2] ** 2 > 0.5
            points[outside] = points[outside][:, [1, 0, 3, 2]]
        return points

    def loop(self) -> Array:
        angle = np.linspace(0, 2 * np.pi, 64, endpoint=False)
        waves = [np.ones(64), 0.5 * np.cos(angle), 0.5 * np.sin(angle), 0.8 * np.sin(2 * angle + 1)]
        return unit(np.column_stack(waves))

    def layout(self, line: Array) -> list[Array]:
        """Each rotation at tan(angle/4) along its axis; opposite points of the rim are one."""
        line = unit_sphere.without_flips(line)
        cuts = np.flatnonzero((line[:-1, 0] < 0) != (line[1:, 0] < 0))
        rim = unit(line[cuts] * abs(line[cuts + 1, :1]) + line[cuts + 1] * abs(line[cuts, :1]))
        strokes = []
        for number, piece in enumerate(np.split(line, cuts + 1)):
            whole = np.vstack([rim[max(number - 1, 0) : number], piece, rim[number : number + 1]])
            whole *= -1 if piece[0, 0] < 0 else 1
            strokes.append(whole[:, 1:] / (1 + whole[:, :1]) + 1)
        return rejoined(strokes)
