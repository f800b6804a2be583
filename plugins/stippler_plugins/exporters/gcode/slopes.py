"""A height map made gentle enough for a nozzle, as a medal's maker flattens a bust.

To cut the heights off with cones would leave only facets. Instead the steep slopes are eased and
the slight ones kept, and the surface is found whose slopes are nearest to those.
"""

import numpy as np
import scipy

from stippler.plugin import Array, still_working

ROUNDS = 150  # of the alternating direction method; the last hundredths are then scaled away
CARE = 0.05  # its weight on the slopes that are wanted, against that on the limit
FIDELITY = 3e-4  # that on the heights, which turns a cliff into a ramp rather than a ripple
SOFTENING = 1.0  # cells of blur, which rounds the creases where the limit is met from two sides


def _slopes(heights: Array) -> Array:
    """From each cell to the next along both axes, as complex numbers."""
    down, across = (np.diff(heights, axis=axis, append=heights.take([-1], axis)) for axis in (0, 1))
    return np.asarray(down + 1j * across)


def _surface_with(slopes: Array, heights: Array) -> Array:
    """The surface that is nearest to these slopes, and over long distances to these heights."""
    down, across = slopes.real[:-1], slopes.imag[:, :-1]
    sources = np.diff(down, axis=0, prepend=0, append=0) + np.diff(across, prepend=0, append=0)
    rows, columns = (2 * np.cos(np.pi * np.arange(side) / side) - 2 for side in slopes.shape)
    spectrum = scipy.fft.dctn(sources - FIDELITY * heights) / (rows[:, None] + columns - FIDELITY)
    return np.asarray(scipy.fft.idctn(spectrum))


def steepest(heights: Array) -> float:
    """The greatest rise in a cell's side, anywhere on the bilinear surface through the heights."""
    down, across = abs(np.diff(heights, axis=0)), abs(np.diff(heights, axis=1))
    worst = np.maximum(down[:, 1:], down[:, :-1]), np.maximum(across[1:], across[:-1])
    return float(np.hypot(*worst).max(initial=0))


def no_steeper_than(heights: Array, limit: float, printed: Array) -> Array:
    """With the same top, and no lower. `limit` is the rise in a cell's side.

    The cells that are not `printed` may take any height. They keep the limit too, as the head
    reaches across gaps.
    """
    if steepest(heights) <= limit:
        return heights
    wanted, care = _slopes(heights), np.where(printed, CARE, 0)
    eased = debt = np.zeros_like(wanted)
    for _ in range(ROUNDS):
        still_working()
        gentle = _surface_with(eased - debt, heights)
        reached = _slopes(gentle) + debt
        eased = (care * wanted + reached) / (care + 1)
        eased *= limit / np.maximum(abs(eased), limit)
        debt = reached - eased
    gentle = scipy.ndimage.gaussian_filter(gentle, SOFTENING, mode="nearest")
    gentle = (gentle - gentle[printed].max()) / max(steepest(gentle) / limit, 1)
    gentle /= max(-gentle[printed].min() / (np.ptp(heights) + 1e-9), 1)
    return np.asarray(np.clip(heights.max() + gentle, heights.min(), heights.max()))
