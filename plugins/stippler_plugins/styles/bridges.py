"""Bridges over blank ground become part of the target, or descent would abandon small islands."""

import numpy as np
import scipy
from PIL import Image

from stippler.plugin import Array, Basis
from stippler_plugins.grid import Grid

LEAST_LEFT = 0.2  # of the target stays, however much the bridges take
# Taking their ink from nearby:
CELL, MOST_CELLS = 2, 128  # line spacings to a cell, and cells along the longest side
INKED = 0.05  # of black: from this tone on, neighbouring cells are one part
LARGE = 8  # times the ink of all bridges: a part that can spare it unnoticed
SMALL_SHARE, LARGE_SHARE = 0.2, 0.9  # the most that a place in such a part gives up
REACHES = 0.7 * 1.5 ** np.arange(12)  # in cells: ever wider blurs, until they span the picture


def share_left(masses: Array) -> float:
    """What remains of the target beside bridges of these masses."""
    share: float = max(1 - masses.sum(), LEAST_LEFT)
    return share


def paying_for(grid: Grid, points: Array, masses: Array, spacing: float) -> Grid:
    """The density less the given masses, each taken from as near as there is ink to spare."""
    coarse = grid.resized(max(CELL * spacing, max(grid.extent) / MOST_CELLS))
    owed = np.zeros(coarse.masses.shape)
    np.add.at(owed, coarse.index(points), masses)
    label = scipy.ndimage.label(coarse.masses > INKED * coarse.masses.max())[0]
    is_large = np.bincount(label.ravel(), coarse.masses.ravel()) > LARGE * masses.sum()
    most = np.where(is_large[label] & (label > 0), LARGE_SHARE, SMALL_SHARE)
    taken = np.zeros_like(owed)  # the share of each cell
    for reach in REACHES:
        spare = coarse.masses * (most - taken)
        in_reach = scipy.ndimage.gaussian_filter(spare, reach, mode="constant")
        asked = np.minimum(owed / np.maximum(in_reach, 1e-12), 1)
        taken += scipy.ndimage.gaussian_filter(asked, reach, mode="constant") * (most - taken)
        owed -= asked * in_reach
    kept = Image.fromarray((1 - taken).astype(np.float32))
    left = grid.masses * np.asarray(kept.resize(grid.masses.shape[::-1], Image.Resampling.BILINEAR))
    return grid.holding(left * (share_left(masses) / left.sum()))


def with_bridges(target: Array, points: Array, masses: Array, basis: Basis) -> Array:
    """The bridges' coefficients, added in place to those of what is left of the target."""
    if len(points):
        target += basis.analyse(points, masses)
    return target
