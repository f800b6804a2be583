"""The model's look at a picture: first at all of it, and then closely at what matters."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy
from cachetools import LRUCache
from PIL import Image

from stippler.common.arrays import Array
from stippler.common.images import LONGEST_SIDE, fitted, resized
from stippler.contracts.content import Pixels
from stippler.pipeline.crop import WHOLE
from stippler.pipeline.subject import model
from stippler.pipeline.subject.edge import snapped, without_specks
from stippler.pipeline.subject.faces import scored_faces
from stippler.pipeline.subject.head import score
from stippler.pipeline.subject.vision import Weights, describe, standardised

PIXELS = 640  # along the longest side of a mask
AROUND = 0.15  # of a part's sides: what a close look takes in beyond it
WORTH_A_LOOK = 0.7  # of the first look's area; a larger part would show nothing new
CLOSE_WEIGHT = 0.6  # of the close look's odds; the first knows better what the picture is of
DOUBTFUL = 2.0  # odds nearer to 0 than this are doubt
EVERYTHING = 0.98  # of the picture; a larger subject is more likely a texture
UNSURE = 0.17  # of the subject's area; with more doubt than this, the user is told

# The studio draws one picture again and again.
_described: LRUCache[object, tuple[Array, Array]] = LRUCache(4)


@dataclass(frozen=True, eq=False)
class Look:
    """What the model saw in a box, whose corners are shares of the picture's sides."""

    box: Array
    colours: Array  # of the box
    features: Array  # of its patches
    odds: Array  # of the subject, for each of `colours`
    faces: list[Array]  # on the whole picture

    @property
    def is_unsure(self) -> bool:
        share = np.mean(self.odds > 0)
        is_everything = share > EVERYTHING and not self.faces
        return bool(is_everything or np.mean(abs(self.odds) < DOUBTFUL) >= UNSURE * share)

    @cached_property
    def mask(self) -> Array:
        return without_specks(snapped(scipy.special.expit(self.odds), self.colours))


class Viewer:
    """It holds the model's weights from its first new look until it is let go."""

    def __init__(self, pixels: Pixels) -> None:
        self.colour = np.broadcast_to(pixels.on(1), (*pixels.colour.shape[:2], 3))

    @cached_property
    def weights(self) -> Weights:
        return model.load_weights()

    def look(self, box: Array) -> Look:
        (left, top), (right, bottom) = corners = _pixel_box(box, self.colour.shape)
        image = Image.fromarray((self.colour[top:bottom, left:right] * 255 + 0.5).astype(np.uint8))
        box, given = corners / self.colour.shape[1::-1], standardised(image)
        key = given.shape, hashlib.sha256(given.tobytes()).digest()
        patches, whole = _described[key] = _described.get(key) or describe(given, self.weights)
        scores, shape = score(patches, whole), fitted(image.size[::-1], PIXELS)
        colours = resized(np.asarray(image) / np.float32(255), shape)
        sides = box[1] - box[0]
        faces = [each * [*sides, sides[0]] + [*box[0], 0] for each in scored_faces(scores)]
        return Look(box, colours, patches, resized(scores.subject, shape), faces)

    def closer(self, first: Look, part: Array) -> Look:
        """A look at this part of the picture and a little round it, tempered by the first."""
        box = part + AROUND * np.outer([-1, 1], part[1] - part[0])
        box = np.clip(box, first.box[0], first.box[1])
        if np.prod(box[1] - box[0]) > WORTH_A_LOOK * np.prod(first.box[1] - first.box[0]):
            return first
        close = self.look(box)
        before = moved(first.odds, first.box, close.box, close.odds.shape)
        odds = CLOSE_WEIGHT * close.odds + (1 - CLOSE_WEIGHT) * before
        return replace(close, odds=odds) if odds.max() > 0 else first


def joined(first: Look, close: Look, shape: tuple[int, ...]) -> Array:
    """A matte over the whole picture, as fine as the close look."""
    longest = min(PIXELS / float((close.box[1] - close.box[0]).max()), LONGEST_SIDE)
    shape = fitted(shape, longest)
    matte = moved(first.mask, first.box, WHOLE, shape)
    if close is first:
        return matte
    is_close = moved(np.ones_like(close.odds), close.box, WHOLE, shape) > 0.5
    return np.where(is_close, moved(close.mask, close.box, WHOLE, shape), matte)


def _pixel_box(box: Array, shape: tuple[int, ...]) -> Array:
    """In whole pixels, within the picture, and never empty."""
    sides = np.array(shape[1::-1])
    low = np.clip(np.floor(box[0] * sides), 0, sides - 1)
    return np.array([low, np.clip(np.ceil(box[1] * sides), low + 1, sides)], int)


def moved(grid: Array, old: Array, new: Array, shape: tuple[int, ...]) -> Array:
    """A grid over the box `old` as one over the box `new`. It is 0 where it did not reach."""
    corners = (new - old[0]) / (old[1] - old[0]) * grid.shape[::-1]
    image = Image.fromarray(np.ascontiguousarray(grid, np.float32)).transform(
        (shape[1], shape[0]),
        Image.Transform.EXTENT,
        corners.ravel().tolist(),
        Image.Resampling.BILINEAR,
    )
    return np.array(image)


def bounds(mask: Array) -> Array | None:
    """The box round what is white in a mask."""
    inside = mask > 0.5
    if not inside.any():
        return None
    used = [np.flatnonzero(inside.any(axis=axis))[[0, -1]] + [0, 1] for axis in (0, 1)]
    return np.asarray(np.transpose(used) / mask.shape[::-1])
