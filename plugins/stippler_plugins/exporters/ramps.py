"""The time that moves take when each speeds up and slows down at a constant rate."""

import numpy as np

from stippler.plugin import Array


def move_times(lengths: Array, limits: Array, cruise: Array, acceleration: Array) -> Array:
    """Speeds are squared: `limits` at each end of a move, and `cruise` along it."""
    gains = 2 * acceleration * lengths
    gain = np.r_[0, np.cumsum(gains)]
    speeding_up = gain + np.minimum.accumulate(limits - gain)
    slowing_down = np.minimum.accumulate((limits + gain)[::-1])[::-1] - gain
    joints = np.maximum(np.minimum(speeding_up, slowing_down), 0)
    entry, leave = np.sqrt(joints[:-1]), np.sqrt(joints[1:])
    top = np.sqrt(np.minimum(cruise, (joints[:-1] + joints[1:] + gains) / 2))
    ramps = ((top - entry) ** 2 + (top - leave) ** 2) / (2 * acceleration * top)
    return np.asarray(lengths / top + ramps)
