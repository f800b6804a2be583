"""The order of points along Hilbert's curve, in which each lies near the one before."""

import numpy as np

from stippler.common.arrays import Array, rows
from stippler.common.progress import still_working
from stippler.engine.curve import Curve

MOST_BITS = 15  # of a coordinate


def hilbert_order(places: Array) -> Array:
    """In any dimension, by Skilling's method (Programming the Hilbert curve, 2004)."""
    places = places[:, :63]
    bits = min(63 // places.shape[1], MOST_BITS)
    axes = np.ascontiguousarray(places.T)
    axes = axes - axes.min(axis=1, keepdims=True)
    axes = (axes * ((2**bits - 1) / max(float(axes.max()), 1e-30))).astype(np.uint16)
    key = np.zeros(len(places), np.int64)
    parity = np.zeros(len(places), np.uint16)
    for bit in reversed(range(bits)):
        still_working()
        lower = np.uint16(2**bit - 1)
        for axis in axes:
            is_high = (axis >> bit) & 1
            parity ^= is_high  # undoes the Gray code
            key <<= 1
            key |= parity
            # The cell's finer levels are mirrored, or have this axis swapped with the first.
            mirrored = is_high * lower
            swapped = (axes[0] ^ axis) & (lower ^ mirrored)
            axes[0] ^= swapped ^ mirrored
            axis ^= swapped
    return np.argsort(key)


def in_hilbert_order(curve: Curve) -> Curve:
    return curve.through(rows(curve.points, hilbert_order(curve.manifold.embed(curve.points))))
