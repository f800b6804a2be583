"""A click that adds a thing to the subject, or takes it away."""

import numpy as np
import scipy

from stippler.common.arrays import Array
from stippler.common.images import resized
from stippler.pipeline.subject.edge import snapped, without_specks
from stippler.pipeline.subject.head import cell_centres
from stippler.pipeline.subject.looking import Look
from stippler.pipeline.subject.vision import KEPT_LAYERS

LIKE = 0.3  # the least cosine between a patch's features and those of the thing that it is part of
ODDS = 25  # a difference in the odds of being the subject that counts as much as a cosine of 1
ROUNDS = 3  # of growing the thing, and taking its features anew
BLUR = 0.4  # patches; it joins a thing over a lone patch that differs
NEAR = 2  # patches round the thing, within which the mask's edge is found anew
SHARE = 0.8  # of its patches that a thing is taken to fill, as those on its edge hold more
HEAD = 1.9  # the radius of a head, in half widths of its face
BELOW = 0.3  # what the height between a click and a face counts, as a body lies below its face
DAB = 0.012  # of the longest side: the radius that a click changes in any case


def toggled(look: Look, mask: Array, place: tuple[float, float]) -> Array:
    """`place` is in shares of the picture's width and height. The mask keeps its size."""

    def index(grid: Array) -> tuple[int, ...]:
        pixel = np.multiply(place[::-1], grid.shape).astype(int)
        return tuple(np.clip(pixel, 0, np.subtract(grid.shape, 1)))

    adds = mask[index(mask)] < 0.5
    side = mask if adds else 1 - mask  # 1 on the side that grows
    joined = resized(side, look.features.shape[:2])
    is_fixed = (joined > 0.7) | (_other_heads(look, place) & (not adds))
    thing = _thing_at(look, is_fixed, index(joined))
    # A patch that lay on the old edge, beside the thing, is now wholly on one side.
    seam = (joined > 0.3) & scipy.ndimage.binary_dilation(thing)
    grown = snapped(
        resized(np.maximum(np.maximum(joined, seam), SHARE * thing), look.odds.shape), look.colours
    )
    near = resized(scipy.ndimage.binary_dilation(thing, iterations=NEAR), grown.shape) > 0.5
    side = np.maximum(side, resized(grown * near, mask.shape))
    if side[index(mask)] < 0.5:
        away = np.linalg.norm(cell_centres(mask.shape) - index(mask)[::-1], axis=2)
        side = np.maximum(side, away < DAB * max(mask.shape))
    if adds:
        return np.asarray(side)
    # Crumbs that are left of the thing go with it.
    return np.where(resized(near, mask.shape) > 0, without_specks(1 - side), 1 - side)


def _other_heads(look: Look, place: tuple[float, float]) -> Array:
    """The people in a group are alike, so all heads are spared but that of the one who is meant."""
    sides = look.features.shape[1::-1]
    centres, heads = cell_centres(sides[::-1]), np.zeros(sides[::-1], bool)
    faces = sorted(look.faces, key=lambda each: np.hypot(*(each[0, :2] - place) * [1, BELOW]))
    for middle, _ in faces[1:]:
        heads |= np.linalg.norm(centres - middle[:2] * sides, axis=2) < HEAD * middle[2] * sides[0]
    return heads


def _thing_at(look: Look, is_fixed: Array, seed: tuple[int, ...]) -> Array:
    """The patches round the click that are like it, and may be changed."""
    features = np.dsplit(look.features, len(KEPT_LAYERS))[-1]
    features = features - features.mean(axis=(0, 1))
    features /= np.linalg.norm(features, axis=2, keepdims=True) + 1e-9
    odds = resized(look.odds, is_fixed.shape)
    thing = np.zeros_like(is_fixed)
    thing[seed] = True
    # The model keeps notes on the whole picture in a few plain patches, which are then unlike any.
    around = scipy.ndimage.binary_dilation(thing, np.ones((3, 3)))
    unlike = around & ~is_fixed & (features @ features[seed] < LIKE)
    thing = unlike if unlike.sum() > around.sum() / 2 else thing
    for _ in range(ROUNDS):
        typical = features[thing].mean(axis=0)
        likeness = features @ typical / (np.linalg.norm(typical) + 1e-9)
        likeness -= abs(odds - odds[seed]) / ODDS
        is_like = (scipy.ndimage.gaussian_filter(likeness, BLUR) > LIKE) & ~is_fixed
        is_like[seed] = True
        label, _ = scipy.ndimage.label(is_like)
        thing = label == label[seed]
    return thing
