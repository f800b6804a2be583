"""The input as it will be drawn: cropped, then turned, then mirrored, and within its shape."""

from typing import Literal

import numpy as np

from stippler.common.arrays import Array
from stippler.common.images import LONGEST_SIDE, fitted, luma, resized
from stippler.contracts.content import Pixels
from stippler.host.settings import Settings
from stippler.pipeline.crop import WHOLE
from stippler.pipeline.turning import Turn

ROUND_PIXELS = 512  # along the longest side, so that the edge of an oval has no steps
SLACK = 1e-6  # of a side, for rounding


def size_of(pixels: Pixels) -> tuple[int, ...]:
    """Its width and height before it was reduced, in which a crop is counted."""
    return pixels.size or pixels.colour.shape[1::-1]


def framed(
    pixels: Pixels,
    box: Array | None,
    settings: Settings,
    mask: Array | None,
    heights: Array | None = None,
) -> tuple[Pixels, Array | None, Array | None]:
    """The part within the box, and likewise of its mask and of a mesh's heights."""
    turn, size = Turn.of(settings), size_of(pixels)
    if box is None or (np.array_equal(box, WHOLE) and not turn and settings.shape == "rectangle"):
        return pixels, mask, heights
    fewest = 1 if settings.shape == "rectangle" else ROUND_PIXELS

    def part(grid: Array, beyond: Literal["edge", "constant"] = "edge") -> Array:
        (left, top), (right, bottom) = np.rint(box * grid.shape[1::-1]).astype(int)
        left, top = min(left, grid.shape[1] - 1), min(top, grid.shape[0] - 1)
        pads = [(-top, bottom - grid.shape[0]), (-left, right - grid.shape[1]), (0, 0)]
        grid = grid[max(top, 0) : max(bottom, top + 1), max(left, 0) : max(right, left + 1)]
        grid = np.pad(grid, np.maximum(pads[: grid.ndim], 0), beyond)
        longest = min(max(*grid.shape[:2], fewest), LONGEST_SIDE)
        return turn.grid(resized(grid, fitted(grid.shape, longest)))

    # Beyond the picture, its edge is carried on, so that the paper has no step, and is masked.
    if mask is None and (box.min() < -SLACK or box.max() > 1 + SLACK):
        mask = np.ones(pixels.colour.shape[:2], np.float32)
    alpha, heights = (None if grid is None else part(grid) for grid in (pixels.alpha, heights))
    sides = tuple(max(round(side), 1) for side in (box[1] - box[0]) * size)
    sides = sides[:1] * 2 if settings.shape == "circle" else turn.sides(sides)
    mask = None if mask is None else part(mask, "constant")
    matte = None if pixels.matte is None else part(pixels.matte, "constant")
    read = pixels.strokes
    strokes = read and (lambda: framed_strokes(read(), size, box, turn))
    return Pixels(part(pixels.colour), alpha, sides, strokes, matte), mask, heights


def framed_strokes(
    strokes: list[Array], size: tuple[int, ...], box: Array, turn: Turn
) -> list[Array]:
    """As in `Pixels`, before and after."""
    kept = box[1] - box[0]
    widening = size[0] / turn.sides(tuple(kept * size))[0]
    # A turn counts y upwards.
    upright = (np.c_[(e[:, :2] - box[0]) / kept * [1, -1] + [0, 1], e[:, 2]] for e in strokes)
    return [turn.points(each, (1, 1)) * [1, -1, widening] + [0, 1, 0] for each in upright]


def mask_values(mask: Pixels | None) -> Array | None:
    """White or, in a cut-out, opaque means draw."""
    if mask is None:
        return None
    return mask.alpha if mask.alpha is not None and mask.alpha.min() < 0.5 else luma(mask.colour)


def oval(shape: tuple[int, ...], inset: float) -> Array:
    """True within the oval that fills a grid, less this share of its longest side all round."""
    rim = inset * max(shape)
    y, x = ((np.arange(side) + 0.5 - side / 2) / max(side / 2 - rim, side / 4) for side in shape)
    return np.asarray(y[:, None] ** 2 + x**2 <= 1)


def turned_voxels(density: Array, turn: Turn) -> Array:
    return turn.grid(density.swapaxes(0, 1)[::-1])[::-1].swapaxes(0, 1) if turn else density
