"""Spherical harmonics by the double Fourier sphere.

A function on the sphere is a trigonometric polynomial in colatitude and longitude, so FINUFFT
evaluates it once its harmonics have been summed on a few circles of latitude.
"""

import numpy as np
import scipy

from stippler.plugin import Array, Basis
from stippler_plugins.manifolds.nufft import UPSAMPLING, Nufft, number_types
from stippler_plugins.manifolds.unit_sphere import polar_angles

# FINUFFT's tolerance and upsampling, which keep the gradients within what `Manifold.basis` asks.
PRECISE, FAST = {"eps": 1e-9, "upsampfac": 2.0}, {"eps": 2e-4, "upsampfac": UPSAMPLING}


def legendre_tables(top: int, colatitudes: Array, dtype: type) -> list[Array]:
    """For each order m, the Legendre functions of degrees m to `top`, of mean square 1."""
    tables: list[Array] = [
        np.empty((top + 1 - order, len(colatitudes)), dtype) for order in range(top + 1)
    ]
    cos, sin = np.cos(colatitudes), np.sin(colatitudes)
    older, old = np.zeros((2, top + 1, len(colatitudes)))
    old[0] = tables[0][0] = 1
    for degree in range(1, top + 1):
        squares = np.arange(degree)[:, None] ** 2
        rise = np.sqrt((4 * degree**2 - 1) / (degree**2 - squares))
        fall = np.sqrt(((degree - 1) ** 2 - squares) / abs(4 * (degree - 1) ** 2 - 1))
        older[:degree] = rise * (cos * old[:degree] - fall * older[:degree])
        older[degree] = np.sqrt(1 + 0.5 / degree) * sin * old[degree - 1]
        older, old = old, older
        # Values that single precision would hold as subnormals are slow and count for nothing.
        values = np.where(np.abs(old[: degree + 1]) > 1e-20, old[: degree + 1], 0)
        for order in range(degree + 1):
            tables[order][degree - order] = values[order]
    return tables


class SphereBasis(Basis):
    """Coefficients are indexed [order ≥ 0, degree]; the kernel is 1 − ‖x − y‖/2."""

    def __init__(self, degree: float, precise: bool) -> None:
        self.top = top = int(degree)
        self.real, self.complex = number_types(precise)
        orders, degrees = np.mgrid[: top + 1, : top + 1].astype(self.real)
        weights = 2 / ((2 * degrees - 1) * (2 * degrees + 1) * (2 * degrees + 3))
        weights[0, 0] = 1 / 3
        weights[1:] *= 2  # for the negative orders, which mirror these
        self.degrees, self.weights = degrees, weights * (orders <= degrees)
        # The circles avoid the poles, so that dividing by sin θ on them is safe.
        self.circles = scipy.fft.next_fast_len(top + 1)
        self.colatitudes = (np.arange(2 * self.circles) + 0.5) * np.pi / self.circles
        self.tables = legendre_tables(top, self.colatitudes[: self.circles], self.real)
        self.parity = (-1) ** orders[:, :1]
        self.waves = np.fft.fftfreq(2 * self.circles, 0.5 / self.circles).astype(self.real)
        self.shift = np.exp(-1j * self.waves * self.colatitudes[0]).astype(self.complex)
        self.middle = (top + 1) // 2  # FINUFFT centres its modes, so ours are shifted by this
        options = PRECISE if precise else FAST
        shape = (top + 1, 2 * self.circles)
        self.forward = Nufft(1, shape, dtype=self.complex, **options)
        self.backward = Nufft(2, shape, n_trans=3, dtype=self.complex, **options)

    def _per_order(self, values: Array, to_circles: bool) -> Array:
        result = np.zeros(
            (self.top + 1, self.circles if to_circles else self.top + 1), self.complex
        )
        # As pairs of reals, so that the real tables are not copied to complex ones.
        source, sink = (
            array.view(self.real).reshape(len(array), -1, 2)
            for array in (np.ascontiguousarray(values, self.complex), result)
        )
        for order, table in enumerate(self.tables):
            if to_circles:
                sink[order] = table.T @ source[order, order:]
            else:
                sink[order, order:] = table @ source[order]
        return result

    def analyse(self, points: Array, masses: Array) -> Array:
        colatitude, longitude = polar_angles(points)
        angles = np.array([longitude, colatitude], self.real)
        strengths = masses * np.exp(-1j * self.middle * longitude)
        modes = np.fft.ifftshift(self.forward(angles, strengths.astype(self.complex)), axes=1)
        whole = scipy.fft.ifft(modes * self.shift.conj())
        folded = whole[:, : self.circles] + self.parity * whole[:, : self.circles - 1 : -1]
        return self._per_order(folded, to_circles=False)

    def synthesise(self, coefficients: Array, points: Array) -> tuple[Array, Array]:
        half = self._per_order(coefficients, to_circles=True)
        whole = np.concatenate([half, self.parity * half[:, ::-1]], axis=1)
        eastward = whole * (1j * np.arange(self.top + 1)[:, None] / np.sin(self.colatitudes))
        plain, east = scipy.fft.fft([whole, eastward], norm="forward") * self.shift
        fields = np.fft.fftshift([plain, 1j * self.waves * plain, east], axes=2)
        colatitude, longitude = polar_angles(points)
        angles = np.array([longitude, colatitude], self.real)
        found = self.backward(angles, fields.astype(self.complex))
        values, south, east = (found * np.exp(1j * self.middle * longitude)).real
        outward, cos, sin = south * np.cos(colatitude), np.cos(longitude), np.sin(longitude)
        gradients = [
            outward * cos - east * sin,
            outward * sin + east * cos,
            -south * np.sin(colatitude),
        ]
        return values.astype(self.real), np.array(gradients, self.real).T
