"""`--tone auto` for a picture with a subject or a face: their levels, and not the wall's.

Darkness runs from 0 to 1. Faces are as in `Tones`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from stippler.common.arrays import Array
from stippler.common.images import fitted, resized


@dataclass(frozen=True)
class Wanted:
    """The levels that show a part best."""

    middle: float  # its median tone
    lit_middle: float  # the same for a light line on dark material
    kept: float  # of its own difference from that, so that dark skin or fur stays dark
    spread: float  # from its light tones to its dark ones
    most_gain: float  # more would show a JPEG's blocks


SAMPLES = 256  # along the longest side, on which tones are counted
FEWEST = 30  # of those; with fewer, a part keeps the picture's levels
MOST_OPENING = 1.6  # the gain in its shadows; with more, black fur would be blotched
PERCENTILES = (3, 50, 98)  # a part's light, middle and dark tones
SUBJECT = Wanted(middle=0.48, lit_middle=0.48, kept=0.6, spread=0.9, most_gain=2)
FACE = Wanted(middle=0.33, lit_middle=0.48, kept=0.6, spread=0.65, most_gain=2.6)
# A face:
TALL = 1.2  # its height over its width
FULL, GONE = 1.0, 1.7  # half widths from its middle: how far its levels hold, and where they end
FACE_PIXELS, FEATURES = 90, (0.008, 0.06)  # across it; the blurs between which its features lie
FEATURE_GAIN, FAINT, CLEAR_FEATURE = 2.2, 0.03, 0.85
# Under --invert, its parts that are dimmer than LIT are brought towards it, by this power:
LIT, FILL_POWER, MOST_FILL = 0.55, 0.7, 3.5
FILL_BLUR = 0.11  # of its width; anything finer keeps its ratio to what lies round it
BLACK = 0.03  # a dimmer tone is mostly noise
# What lies behind:
FADED = (0.01, 0.24)  # the tones that its white and its black become
FADED_BLUR = 0.005  # of the longest side


def nearness(face: Array, shape: tuple[int, ...]) -> Array:
    """How many half widths each pixel lies from the middle of a face."""
    y, x = ((np.arange(side, dtype=np.float32) + 0.5) / max(shape) for side in shape)
    middle_x, middle_y, radius = face[0].tolist()
    return np.asarray(np.hypot(x - middle_x, (y[:, None] - middle_y) / TALL) / radius)


def on_faces(faces: Sequence[Array], shape: tuple[int, ...]) -> Array:
    """1 on them, and fading to 0 round them."""
    small = fitted(shape, SAMPLES)
    nearest = np.min([nearness(each, small) for each in faces], axis=0)
    return resized(np.clip((GONE - nearest) / (GONE - FULL), 0, 1), shape)


def portrait_levels(
    darkness: Array, subject: Array | None, faces: Sequence[Array], invert: bool
) -> Array:
    """The subject and each face get a tone curve of their own, which keeps white and black."""
    shape = fitted(darkness.shape, SAMPLES)
    small, toned = resized(darkness, shape), darkness
    inside = np.ones(shape, bool) if subject is None else resized(subject, shape) > 0.9
    share = np.ones_like(darkness) if subject is None else resized(subject, darkness.shape)
    parts = [] if subject is None else [(SUBJECT, inside, share)]
    for face in faces[::-1]:  # the widest last, so that it wins where two meet
        own = inside & (nearness(face, shape) < 0.85)
        parts.append((FACE, own, share * on_faces([face], darkness.shape)))
    for wanted, own, weight in parts:
        if own.sum() >= FEWEST:
            curve = _curve(small[own], wanted, invert)
            toned = toned + weight * (
                curve[np.rint(darkness.clip(0, 1) * 255).astype(np.uint8)] - toned
            )
    if invert and faces:
        toned = toned * (1 + share * _fill_light(toned, share, faces))
    for face in faces:
        toned = toned + _features(toned, face, invert)
    return np.asarray(np.clip(toned, 0, 1))


def _fill_light(lightness: Array, share: Array, faces: Sequence[Array]) -> Array:
    """The further gain for shadows and dark fur, where a light line is too sparse to show eyes."""
    shape = fitted(lightness.shape, SAMPLES)
    blur = FILL_BLUR * 2 * float(faces[0][0, 2]) * SAMPLES
    inside = resized(share, shape)
    soft, weight = (
        scipy.ndimage.gaussian_filter(each, blur)
        for each in (np.log(resized(lightness, shape) + BLACK) * inside, inside)
    )
    gain = np.clip((LIT / np.exp(soft / (weight + 1e-6))) ** FILL_POWER, 1, MOST_FILL)
    return resized((gain - 1) * on_faces(faces, shape), lightness.shape)


def _features(darkness: Array, face: Array, invert: bool) -> Array:
    """What makes its eyes, nostrils and mouth darker, and leaves faint wrinkles as they are."""
    width = 2 * float(face[0, 2])
    shape = fitted(darkness.shape, min(FACE_PIXELS / width, max(darkness.shape)))
    small = resized(darkness, shape) * (-1 if invert else 1)
    fine, broad = (scipy.ndimage.gaussian_filter(small, e * width * max(shape)) for e in FEATURES)
    within = np.clip((1 - nearness(face, shape)) / 0.25, 0, 1)
    # Only features that would be faint need it; on dark skin they would become blots.
    room = np.clip(CLEAR_FEATURE - (1 + fine if invert else fine), 0, 1)
    marks = FEATURE_GAIN * np.maximum(fine - broad - FAINT, 0) * within * room
    return resized(marks * (-1 if invert else 1), darkness.shape)


def _curve(tones: Array, wanted: Wanted, invert: bool) -> Array:
    """The new darkness for each of 256."""
    light, middle, dark = old = np.clip(np.percentile(tones, PERCENTILES), 0.01, 0.99)
    gain = np.clip(wanted.spread / max(dark - light, 1e-3), 1, wanted.most_gain)
    best = wanted.lit_middle if invert else wanted.middle
    moved = max(best + wanted.kept * (middle - best), dark - MOST_OPENING * (dark - middle))
    # Eyes stay dark and highlights light, whichever way the middle moves.
    lighter = np.clip(moved - gain * (middle - light), min(light, moved) / 3, moved)
    darker = np.clip(moved + gain * (dark - middle), max(dark, moved), (2 + max(dark, moved)) / 3)
    new = [0, min(lighter, max(light, moved / 2)), moved, darker, 1]
    return np.asarray(np.interp(np.linspace(0, 1, 256), [0, *old, 1], new), np.float32)


def faded(darkness: Array, subject: Array) -> Array:
    """Pale and soft round the subject."""
    shape = fitted(darkness.shape, SAMPLES)
    outside = 1 - resized(subject, shape)
    soft, share = (
        scipy.ndimage.gaussian_filter(each, FADED_BLUR * SAMPLES)
        for each in (resized(darkness, shape) * outside, outside)
    )
    ground = resized(np.interp(soft / (share + 1e-3), (0, 1), FADED), darkness.shape)
    return np.asarray(ground + resized(subject, darkness.shape) * (darkness - ground))
