"""A picture on the band that a machine reaches round a ball or an egg, as in `Needs.band`."""

import numpy as np

from stippler.common.arrays import Array
from stippler.pipeline.data import Band


def share_of_turn(shape: tuple[int, ...], band: Band) -> float:
    """How far round a picture of these rows and columns goes, when it is as large as fits."""
    return min(shape[1] / shape[0] * (band[-1][0] - band[0][0]), 1) if band else 1.0


def spare_columns(shape: tuple[int, ...], band: Band) -> int:
    """Those of blank on each side of a picture, with which it goes the whole way round."""
    return int(np.ceil(shape[1] * (1 / share_of_turn(shape, band) - 1) / 2))


def on_band(darkness: Array, band: Band) -> Array:
    """The whole way round. Where the body is smaller than its map, the map needs less line."""
    if not band:
        return darkness
    rows, columns = darkness.shape
    spare = spare_columns(darkness.shape, band)
    heights = (rows / 2 - 0.5 - np.arange(rows)) / (columns + 2 * spare)
    scales = np.interp(heights, *np.transpose(band)).astype(darkness.dtype)
    return np.pad(darkness * scales[:, None], ((0, 0), (spare, spare)))
