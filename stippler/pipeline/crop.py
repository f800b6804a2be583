"""What `--crop` and `--shape` keep of a picture."""

import re

import numpy as np

from stippler.common.arrays import Array
from stippler.errors import StipplerError
from stippler.host.settings import Settings

NUMBER = r"(\d+\.?\d*|\.\d+)"
EDGE = re.compile(NUMBER + r"(%|px)?", re.ASCII)
RATIO = re.compile(f"{NUMBER}:{NUMBER}", re.ASCII)
GEOMETRY = re.compile(r"(\d+)[x×](\d+)\+(\d+)\+(\d+)", re.ASCII)  # as ImageMagick writes it
FEWEST_PIXELS = 2  # along a side
WHOLE = np.array([[0.0, 0.0], [1.0, 1.0]])  # the box of a picture that is not cropped
TO_SUBJECT = ("subject", "face")  # the crops for which the subject must be found


def named_crop(text: str | None) -> str | None:
    """The word, if the crop is one that must be found in the picture."""
    word = (text or "").strip().lower()
    return word if word in ("auto", *TO_SUBJECT) else None


def check_crop(text: str) -> None:
    """Checks the syntax of --crop. Its bounds are checked once the picture is read."""
    if not (named_crop(text) or _ratio(text)):
        _edges(text)


def kept_box(
    settings: Settings, size: tuple[int, ...], name: str, ink: Array | None = None
) -> Array:
    """The top-left and the bottom-right corner, as shares of the picture's width and height.

    `ink` is the box that `--crop auto` found, which may reach beyond the picture.
    """
    box = np.array(WHOLE if ink is None else ink, float) * size
    if settings.crop and not named_crop(settings.crop):
        ratio = _ratio(settings.crop)
        box = _middle(box, ratio) if ratio else _corners(settings.crop, size, name)
    if settings.shape == "circle":
        box = _middle(box, 1)
    if settings.crop and np.diff(box, axis=0).min() < FEWEST_PIXELS:
        raise StipplerError(
            f"--crop {settings.crop} leaves nothing of {name}, which is {size[0]} x {size[1]} "
            "pixels. Give the left, top, right and bottom edges, in that order."
        )
    return np.asarray(box / size)


def _middle(box: Array, ratio: float) -> Array:
    width, height = box[1] - box[0]
    sides = np.array([min(width, height * ratio), min(height, width / ratio)])
    return np.asarray(box.mean(axis=0) + np.outer([-0.5, 0.5], sides))


def _ratio(text: str) -> float | None:
    found = RATIO.fullmatch("".join(text.split()))
    return float(found[1]) / float(found[2]) if found and float(found[2]) else None


def _edges(text: str) -> tuple[Array, Array]:
    """Two corners, and which of their numbers are in per cent."""
    plain = "".join(text.lower().split()).strip("()[]")
    if found := GEOMETRY.fullmatch(plain):
        sides, corner = np.array(found.groups(), float).reshape(2, 2)
        return np.array([corner, corner + sides]), np.zeros((2, 2), bool)
    edges = [each for part in plain.split(",") if (each := EDGE.fullmatch(part))]
    if len(edges) != 4 or plain.count(",") != 3:
        raise StipplerError(
            f"--crop: {text!r} is no part of a picture. Write its left, top, right and bottom "
            "edges, as in 100,50,900,650 or 10%,0%,90%,75%, a ratio such as 4:3, or auto, subject "
            "or face."
        )
    # As in a size, one unit at the end serves all.
    is_percent = [(each[2] or edges[-1][2]) == "%" for each in edges]
    return np.reshape([float(each[1]) for each in edges], (2, 2)), np.reshape(is_percent, (2, 2))


def _corners(text: str, size: tuple[int, ...], name: str) -> Array:
    corners, is_percent = _edges(text)
    if corners.max() <= 1 and not is_percent.any():
        shares = ",".join(f"{100 * each:g}%" for each in corners.ravel())
        raise StipplerError(f"--crop counts pixels. For shares of the picture, write {shares}.")
    corners = np.where(is_percent, corners / 100 * size, corners)
    if (corners > size).any():
        raise StipplerError(
            f"--crop {text} reaches beyond {name}, which is {size[0]} x {size[1]} pixels. "
            "Keep the right and bottom edges within that."
        )
    return corners
