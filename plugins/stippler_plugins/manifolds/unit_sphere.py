"""Geometry of unit spheres, from which the sphere, SO(3) and G(2,4) are all built."""

import numpy as np

from stippler.plugin import Array, dots, norms, unit


def project(points: Array, vectors: Array) -> Array:
    tangent: Array = vectors - dots(points, vectors)[:, None] * points
    return tangent


def exp(points: Array, vectors: Array) -> Array:
    angles = norms(vectors)[:, None]
    return unit(np.cos(angles) * points + np.sinc(angles / np.pi) * vectors)


def log(points: Array, others: Array) -> Array:
    # Projecting the difference keeps the precision that a short step would lose otherwise.
    tangent = project(points, others - points)
    vectors: Array = np.arctan2(norms(tangent), dots(points, others))[:, None] * unit(tangent)
    return vectors


def transport(points: Array, steps: Array, vectors: Array) -> Array:
    """Only the part along the step turns, in the plane of the step and the point."""
    angles, heading = norms(steps)[:, None], unit(steps)
    turned = (np.cos(angles) - 1) * heading - np.sin(angles) * points
    carried: Array = vectors + dots(heading, vectors)[:, None] * turned
    return carried


def polar_angles(points: Array) -> tuple[Array, Array]:
    """Colatitude and longitude."""
    x, y, z = points.astype(float).T
    return np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)


def without_flips(points: Array) -> Array:
    """Where a row and its negative mean the same, the signs that keep neighbours near."""
    signs = np.cumprod(np.r_[1, np.where(dots(points[:-1], points[1:]) < 0, -1, 1)])
    continuous: Array = points * signs[:, None]
    return continuous


def spin_matrices(degree: int) -> Array:
    """The angular momentum matrices Jx, Jy and Jz on the orders −degree to degree."""
    orders = np.arange(-degree, degree + 1)
    raising = np.diag(np.sqrt((degree - orders[:-1]) * (degree + orders[:-1] + 1)), -1)
    return np.stack([(raising + raising.T) / 2, (raising - raising.T) / 2j, np.diag(orders)])
