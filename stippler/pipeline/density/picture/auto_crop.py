"""`--crop auto`: the part of a picture that holds its ink."""

from dataclasses import replace

import numpy as np
import scipy

from stippler.common.arrays import Array
from stippler.common.images import resized
from stippler.contracts.content import Pixels
from stippler.host.settings import Settings
from stippler.pipeline.crop import TO_SUBJECT, WHOLE, kept_box, named_crop
from stippler.pipeline.density.picture.filters import window_max
from stippler.pipeline.density.picture.framing import size_of
from stippler.pipeline.density.picture.tones import levelled_tones, plain_tones, without_whites

INKED = 0.08  # the darkness from which a pixel counts, once the paper is taken away
# With ink along this share of an edge, the subject runs off the picture, and so fills a --shape.
CUT_OFF = 0.3
# Shares of the longest side:
NEAR = 0.01  # marks so near each other are one
SPECK = 0.003  # a lone mark with less ink than a square of this side is dust
BORDER = 0.01  # of the ink's: room for the line along its edge


def box_to_keep(pixels: Pixels, mask: Array | None, settings: Settings, name: str) -> Array:
    """For a crop to the subject or a face, it is the whole picture, in which they are sought."""
    word = named_crop(settings.crop)
    if word in TO_SUBJECT:
        return WHOLE.copy()
    ink = _box_round_ink(pixels, mask, settings) if word else None
    return kept_box(settings, size_of(pixels), name, ink)


def _box_round_ink(pixels: Pixels, mask: Array | None, settings: Settings) -> Array | None:
    """The ink's bounding box in shares of the sides, grown so that a `--shape` holds it all."""
    cleaning = replace(settings, tone="drawing" if settings.tone == "drawing" else "auto")
    tones = without_whites(levelled_tones(plain_tones(pixels, settings), cleaning), settings)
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
    radii = radii + max(2 * BORDER * radii.max(), 1)
    runs_off = max(edge.mean() for edge in (inked[0], inked[-1], inked[:, 0], inked[:, -1]))
    if settings.shape == "rectangle" or runs_off > CUT_OFF:
        radii = np.minimum(radii, np.divide(sides, 2))
        centre = np.clip(centre, radii, sides - radii)
    return np.asarray(np.array([centre - radii, centre + radii]) / sides)


def _without_dust(inked: Array) -> Array:
    longest = max(inked.shape)
    label, _ = scipy.ndimage.label(window_max(inked, 2 * round(NEAR * longest) + 1))
    is_meant = np.bincount(label[inked], minlength=label.max() + 1) > (SPECK * longest) ** 2
    return inked & is_meant[label] if is_meant.any() else inked
