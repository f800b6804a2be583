"""`--crop auto`: the part of a picture that holds its ink."""

from dataclasses import replace

import numpy as np
import scipy

from stippler.common.arrays import Array
from stippler.common.images import resized
from stippler.contracts.content import Pixels
from stippler.host.settings import Settings
from stippler.pipeline.density.filters import window_max
from stippler.pipeline.density.tones import absorption, broad_tones

INKED = 0.08  # the darkness from which a pixel counts, once the paper is taken away
# Shares of the longest side:
NEAR = 0.01  # marks so near each other are one
SPECK = 0.003  # a lone mark with less ink than a square of this side is dust
BORDER = 0.01  # of the ink's: room for the line along its edge


def edges_round_ink(pixels: Pixels, mask: Array | None, settings: Settings) -> str | None:
    """As `--crop` takes them, with room for the whole of the ink in a `--shape`; or None."""
    cleaning = replace(settings, tone="drawing" if settings.tone == "drawing" else "auto", gamma=1)
    tones = broad_tones(*absorption(pixels, settings), cleaning, is_tile=False, keeps_pale=False)
    inked = tones.darkness > INKED
    if mask is not None:
        inked &= resized(mask, inked.shape) > 0.5
    points = np.argwhere(_without_dust(inked))[:, ::-1] + 0.5
    if not len(points):
        return None
    low, high, sides = points.min(axis=0) - 0.5, points.max(axis=0) + 0.5, inked.shape[::-1]
    centre, radii = (low + high) / 2, (high - low) / 2
    if settings.shape != "rectangle":
        radii = np.full(2, radii.max()) if settings.shape == "circle" else radii
        radii *= max(np.hypot(*((points - centre) / radii).T).max(), 1)
    radii = np.minimum(radii + max(2 * BORDER * radii.max(), 1), np.divide(sides, 2))
    centre = np.clip(centre, radii, sides - radii)
    shares = np.clip(np.array([centre - radii, centre + radii]) / sides, 0, 1)
    return ",".join(f"{100 * each:.4f}%" for each in shares.ravel())


def _without_dust(inked: Array) -> Array:
    longest = max(inked.shape)
    label, _ = scipy.ndimage.label(window_max(inked, 2 * round(NEAR * longest) + 1))
    is_meant = np.bincount(label[inked], minlength=label.max() + 1) > (SPECK * longest) ** 2
    return inked & is_meant[label] if is_meant.any() else inked
