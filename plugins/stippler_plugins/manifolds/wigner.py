"""Wigner's functions on SO(3), evaluated as trigonometric polynomials in the Euler angles."""

import numpy as np

from stippler.plugin import Array, Basis
from stippler_plugins.manifolds.nufft import PRECISE_TOLERANCE, Nufft, number_types
from stippler_plugins.manifolds.unit_sphere import spin_matrices

FAST_TOLERANCE = 5e-4  # FINUFFT's; it keeps the gradients within what `Manifold.basis` asks


def euler_angles(quaternions: Array) -> Array:
    """α, β, γ, one a row, of the rotations Rz(α)·Ry(β)·Rz(γ)."""
    w, x, y, z = quaternions.astype(float).T
    half_sum, half_difference = np.arctan2(z, w), np.arctan2(-x, y)
    tilt = 2 * np.arctan2(np.hypot(x, y), np.hypot(w, z))
    return np.array([half_sum + half_difference, tilt, half_sum - half_difference])


class WignerBasis(Basis):
    """√(2k+1) times the entries of exp(iαJz)·exp(−iβJy)·exp(iγJz), degree after degree.

    The kernel is π/8 − (π√2/32)·‖x − y‖_F. (The paper prints 16 for 32.)
    """

    def __init__(self, degree: float, precise: bool) -> None:
        self.top = int(degree)
        self.real, self.complex = number_types(precise)
        sizes = 2 * np.arange(self.top + 1) + 1
        self.degrees = k = np.repeat(np.arange(self.top + 1), sizes**2).astype(self.real)
        self.weights = 1 / ((2 * k - 1) * (2 * k + 1) ** 2 * (2 * k + 3))
        self.weights[0] = np.pi / 8 - 1 / 3
        self.ends = np.cumsum(sizes**2)[:-1]
        self.spins = [spin_matrices(k).astype(self.complex) for k in range(self.top + 1)]
        # The eigenvalues of −Jy are the whole numbers −k to k: the frequencies in β.
        self.tilts = []
        for size, spin in zip(sizes, self.spins, strict=True):
            vectors = np.linalg.eigh(-spin[1].astype(complex))[1]
            tilt = np.sqrt(size) * vectors[:, :, None] * vectors.conj().T
            self.tilts.append(tilt.astype(self.complex))
        self.shape = (2 * self.top + 1,) * 3
        tolerance = PRECISE_TOLERANCE if precise else FAST_TOLERANCE
        self.forward = Nufft(1, self.shape, eps=tolerance, dtype=self.complex)
        self.backward = Nufft(2, self.shape, n_trans=2, eps=tolerance, dtype=self.complex)

    def _cube(self, degree: int) -> tuple[slice, ...]:
        return (slice(self.top - degree, self.top + degree + 1),) * 3

    def analyse(self, points: Array, masses: Array) -> Array:
        angles = euler_angles(points).astype(self.real)
        modes = self.forward(angles, masses.astype(self.complex)).conj()
        blocks = [(tilt * modes[self._cube(k)]).sum(axis=1) for k, tilt in enumerate(self.tilts)]
        return np.concatenate([block.ravel() for block in blocks]).conj()

    def synthesise(self, coefficients: Array, points: Array) -> tuple[Array, Array]:
        # Derivatives along the group's own generators have no trouble at gimbal lock.
        fields = np.zeros((4, *self.shape), self.complex)
        for k, block in enumerate(np.split(coefficients.astype(self.complex), self.ends)):
            block = block.reshape(2 * k + 1, -1)
            turned = 1j * block @ self.spins[k]
            fields[:, *self._cube(k)] += np.array([block, *turned])[:, :, None] * self.tilts[k]
        # The real parts of two fields fit in one complex transform.
        fields += fields[:, ::-1, ::-1, ::-1].conj()
        angles = euler_angles(points).astype(self.real)
        found = self.backward(angles, (fields[:2] + 1j * fields[2:]) / 2)
        values, a, b, c = np.concatenate([found.real, found.imag])
        w, x, y, z = points.T
        # The quaternion times (0, a, b, c); a unit of distance is two radians of rotation.
        gradients = [
            -x * a - y * b - z * c,
            w * a + y * c - z * b,
            w * b + z * a - x * c,
            w * c + x * b - y * a,
        ]
        return np.asarray(values), 2 * np.array(gradients, self.real).T
