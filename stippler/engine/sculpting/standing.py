"""Whether a wire will stand on its own feet, with room to spare."""

import numpy as np

from stippler.common.arrays import Array

TILT = np.radians(13)  # that it must come back from
_AROUND = np.exp(2j * np.pi * np.arange(24) / 24)
WAYS = np.column_stack([_AROUND.real, _AROUND.imag])


def reach_of(points: Array) -> Array:
    """How far what lies on the ground reaches along each of `WAYS`."""
    return np.asarray((points[points[:, 2] <= 0, :2] @ WAYS.T).max(axis=0, initial=-np.inf))


def steadiness(reach: Array, centre: Array) -> Array:
    """From 0, if it falls, to 1. The last axes hold a `reach_of` and a centre of mass."""
    room = (reach - centre[..., :2] @ WAYS.T).min(axis=-1)
    return np.asarray(np.clip(room / np.maximum(np.tan(TILT) * centre[..., 2], 1e-9), 0, 1) ** 2)
