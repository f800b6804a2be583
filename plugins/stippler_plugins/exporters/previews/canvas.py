"""Pixels on which a line is stamped as a row of round dabs."""

from collections.abc import Iterator, Sequence

import numpy as np

from stippler.plugin import Array, Toolpath, distances_along, still_working

# Dabs this many pixels apart, times the root of their radius, leave scallops of under a twentieth
# of a pixel. The thinnest lines need no more than the second figure.
DAB_STEP, LEAST_DAB_STEP = 0.6, 0.3


def dabs_along(strokes: Sequence[Array], dimension: int, step: float) -> Array:
    """Rows at most `step` apart along each stroke. Columns beyond `dimension` are carried along."""
    dabs = []
    for stroke in strokes:
        if len(stroke) > 1:
            along = distances_along(stroke[:, :dimension])
            at = np.linspace(0, along[-1], int(along[-1] / step) + 2)
            stroke = np.column_stack([np.interp(at, along, column) for column in stroke.T])
        dabs.append(stroke)
    return np.concatenate(dabs)


class Canvas:
    """Pixels in one row, with a border so that stamping needs no bounds checks."""

    def __init__(self, toolpath: Toolpath, scale: float) -> None:
        self.scale, self.height = scale, toolpath.size[1]
        self.columns, self.rows = (max(round(side * scale), 1) for side in toolpath.size[:2])
        widest = toolpath.max_width or toolpath.line_width
        self.radius = min(widest * scale / 2, max(self.rows, self.columns) / 4)
        self.border = int(self.radius) + 3
        self.stride = self.columns + 2 * self.border
        self.count = self.stride * (self.rows + 2 * self.border)
        thinnest = self.radius * toolpath.line_width / widest
        self.step = max(DAB_STEP * thinnest**0.5, LEAST_DAB_STEP) / scale

    def stamps(self, dabs: Array) -> Iterator[tuple[Array, Array, Array]]:
        """For each offset within the line's reach: pixels, and their x and y from each dab."""
        x = np.clip(dabs[:, 0] * self.scale, 0, self.columns)
        y = np.clip((self.height - dabs[:, 1]) * self.scale, 0, self.rows)
        home = (y.astype(int) + self.border) * self.stride + x.astype(int) + self.border
        across, down = (0.5 - x % 1).astype(np.float32), (0.5 - y % 1).astype(np.float32)
        offsets = range(1 - self.border, self.border - 1)
        for row in offsets:
            for column in offsets:
                if np.hypot(max(abs(row) - 0.5, 0), max(abs(column) - 0.5, 0)) < self.radius + 0.5:
                    still_working()
                    yield home + (row * self.stride + column), across + column, down + row

    def cropped(self, values: Array) -> Array:
        grid = values.reshape(self.rows + 2 * self.border, self.stride, -1)
        return grid[self.border : -self.border, self.border : -self.border]
