"""Between pixels and contours, whose unit is the picture's longest side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw

from stippler.common.arrays import Array, neighbour_tree
from stippler.common.images import fitted
from stippler.common.polylines import length_of, parts_of

FEWEST_PIXELS = 1000  # along the longest side; a stroke of one pixel is then wide enough to trace
PIXELS_A_WIDTH = 2.6  # a line has no use for finer detail
RUN = 12  # points of a line that are drawn in one width
BESIDE = 6  # pixels beyond a stroke's ink, within which a boundary is that of the stroke


@dataclass(frozen=True)
class Raster:
    """The pixels on which a figure is traced."""

    shape: tuple[int, ...]
    grain: float  # the size of the picture's own pixels

    @classmethod
    def of(cls, shape: tuple[int, ...], width: float) -> "Raster":
        """For a picture of these rows and columns, and a line of this width."""
        longest = max(min(max(shape), PIXELS_A_WIDTH / width), FEWEST_PIXELS)
        return cls(fitted(shape, longest), max(longest / max(shape), 1))

    @property
    def longest(self) -> int:
        return max(self.shape)

    def fit(self, values: Array) -> Array:
        image = Image.fromarray(np.ascontiguousarray(values, np.float32))
        larger = image.resize((self.shape[1], self.shape[0]), Image.Resampling.BICUBIC)
        return np.asarray(np.clip(np.asarray(larger), 0, 1))

    def away_from(self, lines: list[Array], strokes: list[Array], width: float) -> list[Array]:
        """The parts of these lines that do not run along the edge of a stroke."""
        if not strokes:
            return lines
        points, reach = np.concatenate(strokes), BESIDE / self.longest
        tree, parts = neighbour_tree(points[:, :2]), []
        for line in lines:
            gaps, nearest = tree.query(line[:, :2])
            is_away = gaps > 1.3 * points[nearest, 2] + reach
            if is_away.mean() > 0.8:  # it is only met by a stroke here and there
                parts.append(line)
            else:
                own = parts_of(line, is_away)
                parts += [each for each in own if length_of([each]) > 4 * max(width, reach)]
        return parts


def clear_of(lines: Sequence[Array], shape: tuple[int, ...], reach: float) -> Array:
    """False on the pixels of these lines, and within `reach` of the edges of their strokes."""
    image = Image.new("1", (shape[1], shape[0]), 1)
    pen, scale = ImageDraw.Draw(image), max(shape)
    for line in lines:
        rows = (line + [0, 0, reach]) * scale - [0.5, 0.5, 0]
        for first in range(0, len(rows), RUN):
            run = rows[first : first + RUN + 1]
            radius = float(run[:, 2].max())
            pen.line(
                run[[*range(0, len(run), 3), -1], :2].ravel().tolist(), 0, round(2 * radius + 0.5)
            )
            for x, y in run[[0, len(run) // 2, -1], :2].tolist():
                pen.ellipse((x - radius, y - radius, x + radius, y + radius), 0)
    return np.asarray(image)
