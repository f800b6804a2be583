"""From a picture's tones and colours to a darkness map for each of several pens."""

import numpy as np

from stippler.common.arrays import Array
from stippler.common.images import fitted, resized
from stippler.errors import StipplerError
from stippler.pipeline.data import Job, Pen
from stippler.pipeline.density.picture.inks import absorptions_of, best_pens, pen_count, pens_from
from stippler.pipeline.density.picture.mixing import separated
from stippler.pipeline.density.picture.portrait import on_faces
from stippler.pipeline.density.picture.tones import Tones

COLOUR_PIXELS = 1024  # the longest side for separating inks, which is slow
PALEST_COLOUR = 0.02  # darkness below which a colour's hue is noise, and is not strengthened
SLIGHTEST_INK = 500  # an ink with this many times less to draw than the busiest is left out
FACE_WEIGHT = 4  # so much more does a face count in choosing pens


def by_ink(toned: Tones, plain: Array, inks: str, job: Job) -> tuple[list[Pen], dict[Pen, Array]]:
    """The pens, and the darkness of each that has any to draw."""
    darkness, invert = toned.darkness, job.settings.invert
    shape = fitted(darkness.shape, min(max(darkness.shape), COLOUR_PIXELS))
    # Each colour is strengthened as much as its darkness was, and then shared out.
    gain = resized(darkness, shape) / np.maximum(resized(plain, shape), PALEST_COLOUR)
    on_face = on_faces(toned.faces, shape) if toned.faces else np.zeros(shape, np.float32)
    if on_face.max() == 1:  # skin is not darkened with the rest, or dark pens would mark it
        gain /= 1 + on_face * max(float(np.median(gain[on_face == 1])) - 1, 0)
    absorbed = np.clip(resized(toned.absorbed, shape) * gain[:, :, None], 0, 1)
    pens = pens_from(inks)
    if count := pen_count(inks):
        weights = 1 + FACE_WEIGHT * on_face
        pens = best_pens(
            count, toned.absorbed if toned.contours.is_figure else absorbed, weights, invert
        )
    if not darkness.any():
        return pens, {}
    amounts = separated(absorbed, absorptions_of(pens, invert))
    most = max(float(amount.sum()) for amount in amounts)
    if not most:
        raise StipplerError(
            f"None of these inks would show {job.name}. Choose others, or add --invert."
        )
    inked = zip(pens, amounts, strict=True)
    return pens, {pen: amount for pen, amount in inked if amount.sum() > most / SLIGHTEST_INK}
