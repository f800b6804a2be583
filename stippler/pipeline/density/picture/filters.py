"""Filters over square windows. Shifting whole arrays is several times faster than SciPy's loops."""

import numpy as np

from stippler.common.arrays import Array

Wraps = tuple[bool, ...]  # by axis; beyond any other edge, the last pixel is repeated


def window_mean(values: Array, width: int, wraps: Wraps = ()) -> Array:
    """`width` is odd, as in the others."""
    total = _over_windows(np.add, values, width, wraps)
    return total / width**2


def window_max(values: Array, width: int, wraps: Wraps = ()) -> Array:
    return _over_windows(np.maximum, values, width, wraps)


def window_min(values: Array, width: int, wraps: Wraps = ()) -> Array:
    return _over_windows(np.minimum, values, width, wraps)


def _over_windows(combine: np.ufunc, values: Array, width: int, wraps: Wraps) -> Array:
    """A window is made of runs whose lengths are powers of two, each made of two shorter ones."""
    for axis, wrap in enumerate(wraps or (False, False)):
        rims = [(width // 2,) * 2 if other == axis else (0, 0) for other in range(2)]
        runs = np.pad(values, rims, "wrap" if wrap else "edge").swapaxes(0, axis)
        count, covered, found = values.shape[axis], 1, runs[: values.shape[axis]]
        for bit in range(1, width.bit_length()):
            half = 2 ** (bit - 1)
            runs = combine(runs[:-half], runs[half:])
            if width >> bit & 1:
                found = combine(found, runs[covered : covered + count])
                covered += 2 * half
        values = found.swapaxes(0, axis)
    return values
