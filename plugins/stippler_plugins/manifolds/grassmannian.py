"""The planes through the origin of R⁴, as pairs of unit vectors (u, v) up to a common sign."""

import numpy as np
import scipy

from stippler.plugin import Array, Basis, dots
from stippler_plugins.manifolds import unit_sphere
from stippler_plugins.manifolds.antipodal import Antipodal

BATCH = 20_000  # points analysed at once, to bound the memory


class ProductBasis(Basis):
    """Products Y_a(u)·Y_b(v) of real harmonics with a + b even and a, b ≤ degree.

    The paper's count of eigenfunctions is too small; these are all of them. Degrees stay so low
    that dense products are the fastest transform.
    """

    def __init__(self, degree: float, precise: bool) -> None:
        self.top, self.real = int(degree), np.float64 if precise else np.float32
        self.each = np.repeat(np.arange(self.top + 1), 2 * np.arange(self.top + 1) + 1)
        self.orders = np.arange(len(self.each)) - self.each * (self.each + 1)
        a, b = self.each[:, None], self.each
        self.degrees = np.hypot(a, b).astype(self.real)
        self.weights = ((1 + (a**2 + b**2) / 2) ** -2.5 * ((a + b) % 2 == 0)).astype(self.real)
        generators = []
        for k in range(self.top + 1):
            to_real = _real_from_complex(k)
            generators.append((1j * to_real.conj().T @ unit_sphere.spin_matrices(k) @ to_real).real)
        self.generators = [
            scipy.sparse.block_diag([block[axis] for block in generators], "csr", self.real)
            for axis in range(3)
        ]
        self.cached: tuple[Array, Array, Array] | None = None

    def _harmonics(self, points: Array) -> tuple[Array, Array]:
        """Of u and of v, one function a row. An evaluation asks twice for the same points."""
        if self.cached is None or not np.array_equal(self.cached[0], points):
            self.cached = points.copy(), self._real(points[:, :3]), self._real(points[:, 3:])
        return self.cached[1:]

    def _real(self, vectors: Array) -> Array:
        colatitude, longitude = unit_sphere.polar_angles(vectors)
        legendre = scipy.special.sph_legendre_p_all(self.top, self.top, colatitude)[0]
        angles = np.outer(np.arange(-self.top, self.top + 1), longitude)
        waves = 2**0.5 * np.concatenate([-np.sin(angles[: self.top]), np.cos(angles[self.top :])])
        waves[self.top] = 1
        values: Array = legendre[self.each, abs(self.orders)] * waves[self.orders + self.top]
        return np.asarray((values * np.sqrt(4 * np.pi)).astype(self.real))

    def analyse(self, points: Array, masses: Array) -> Array:
        coefficients = np.zeros_like(self.weights)
        for first in range(0, len(points), BATCH):
            u, v = self._harmonics(points[first : first + BATCH])
            coefficients += (u * masses[first : first + BATCH].astype(self.real)) @ v.T
        return coefficients

    def synthesise(self, coefficients: Array, points: Array) -> tuple[Array, Array]:
        u, v = self._harmonics(points)
        by_u, by_v = coefficients.real @ v, coefficients.real.T @ u
        gradients = []
        for own, by_own, vectors in ((u, by_u, points[:, :3]), (v, by_v, points[:, 3:])):
            # The generators give x × ∇f, which has no trouble at the poles.
            torque = [dots(own.T, (generator @ by_own).T) for generator in self.generators]
            gradients.append(np.cross(np.transpose(torque), vectors))
        return dots(u.T, by_u.T), np.hstack(gradients).astype(self.real)


def _real_from_complex(degree: int) -> Array:
    """Columns that combine one degree's complex harmonics into sines, then cosines."""
    change = np.zeros((2 * degree + 1,) * 2, complex)
    change[degree, degree] = 1
    for order in range(1, degree + 1):
        pair, sign = [degree + order, degree - order], (-1) ** order
        change[pair, degree + order] = np.array([1, sign]) / 2**0.5
        change[pair, degree - order] = np.array([-1j, 1j * sign]) / 2**0.5
    return change


class Grassmannian(Antipodal):
    """It is G(2,4), the space of all planes through the origin in four dimensions.

    A point is drawn at ±(u + v), in the colour of ±u.
    """

    name = "grassmannian"
    columns = ("ux", "uy", "uz", "vx", "vy", "vz")
    dimension = 4
    base_wavelength = 2 * np.pi
    extent = (4.0, 4.0, 4.0)
    max_degree = 40
    factors = 2
    volume = 8 * np.pi**2

    def embed(self, points: Array) -> Array:
        return projectors(points).reshape(len(points), -1)

    def basis(self, degree: float, precise: bool) -> Basis:
        return ProductBasis(degree, precise)

    def loop(self) -> Array:
        angle = np.linspace(0, 2 * np.pi, 128, endpoint=False)
        u = [np.cos(angle), np.sin(angle), 0.5 * np.sin(2 * angle)]
        v = [0.5 * np.cos(3 * angle), np.cos(2 * angle), np.sin(2 * angle)]
        return self.normalised(np.column_stack(u + v))

    def layout(self, line: Array) -> list[Array]:
        line = unit_sphere.without_flips(line)
        return [2 + sign * (line[:, :3] + line[:, 3:]) for sign in (1, -1)]

    def colours(self, line: Array) -> list[Array]:
        return [(1 - sign * unit_sphere.without_flips(line)[:, :3]) / 2 for sign in (1, -1)]


def projectors(points: Array) -> Array:
    """The 4×4 orthogonal projector onto each plane."""
    u, v = points[:, :3], points[:, 3:]
    cosine, outer = dots(u, v), u[:, :, None] * v[:, None]
    twice = np.empty((len(points), 4, 4))
    twice[:, 0, 0] = 1 + cosine
    twice[:, 0, 1:] = twice[:, 1:, 0] = -np.cross(u, v)
    twice[:, 1:, 1:] = outer + outer.transpose(0, 2, 1) + (1 - cosine)[:, None, None] * np.eye(3)
    return twice / 2
