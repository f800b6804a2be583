"""From the chance of the subject on a coarse grid to a mask with the picture's own edge."""

import numpy as np
import scipy

from stippler.common.arrays import Array
from stippler.common.images import fitted, resized

PIXELS = 256  # along the longest side, on which colours are related to the chance
REACH = 3  # of those pixels to each side
FAINT = 0.04  # a smaller difference of colour moves no edge
ROUNDS = 2
SMOOTH = 2.2  # pixels of the mask; a contour would tremble on any finer detail
STEEPNESS = 4  # by which the chance is stretched about a half, so that the edge is crisp
SPECK = 0.04  # of the largest part: smaller parts and holes are mistakes


def snapped(chance: Array, colours: Array) -> Array:
    """At the resolution of `colours`, by the guided filter of He, Sun and Tang."""
    small = resized(colours, fitted(colours.shape, PIXELS))
    chance, width = resized(chance, small.shape)[:, :, None], 2 * REACH + 1

    def mean(values: Array) -> Array:
        return np.asarray(scipy.ndimage.uniform_filter(values, width, axes=(0, 1)))

    usual = mean(small)
    spread = mean(small[..., None] * small[:, :, None]) - usual[..., None] * usual[:, :, None]
    inverse = _inverses(spread + FAINT**2 * np.eye(3, dtype=np.float32))
    for _ in range(ROUNDS):
        around = mean(chance)
        slopes = np.einsum("ijkl,ijl->ijk", inverse, mean(small * chance) - usual * around)
        fit = mean(np.dstack([slopes, around - np.sum(slopes * usual, axis=2, keepdims=True)]))
        chance = np.clip(2 * _applied(fit, small) - 0.5, 0, 1)[:, :, None]
    fine = np.clip(_applied(resized(fit, colours.shape), colours), 0, 1)
    fine = scipy.ndimage.gaussian_filter(fine, SMOOTH)
    return np.asarray(np.clip(0.5 + STEEPNESS * (fine - 0.5), 0, 1))


def _applied(fit: Array, colours: Array) -> Array:
    return np.asarray(np.einsum("ijk,ijk->ij", fit[:, :, :3], colours) + fit[:, :, 3])


def _inverses(matrices: Array) -> Array:
    """Of symmetric 3 × 3 matrices; far quicker than a library call for each."""
    cofactors = np.cross(np.roll(matrices, -1, axis=2), np.roll(matrices, -2, axis=2))
    determinants = np.sum(cofactors[:, :, 0] * matrices[:, :, 0], axis=2)
    return np.asarray(cofactors / determinants[:, :, None, None])


def without_specks(chance: Array) -> Array:
    """Less its small parts, and with its pinholes filled."""
    label, count = scipy.ndimage.label(chance > 0.5)
    if not count:
        return chance
    sizes = np.bincount(label.ravel())[1:]
    kept = np.r_[False, sizes >= SPECK * sizes.max()][label]
    holes, _ = scipy.ndimage.label(~kept)
    kept |= (np.bincount(holes.ravel()) < SPECK**2 * sizes.max())[holes]
    is_inner = scipy.ndimage.binary_erosion(kept, iterations=2, border_value=1)
    return np.where(is_inner, 1, chance * scipy.ndimage.binary_dilation(kept, iterations=2))
