"""Theta-rho tracks for sand tables."""

import numpy as np

from stippler.arrays import Array
from stippler.plugin import Exporter, NoOptions, StipplerError, Toolpath, plain_text
from stippler.toolpath import is_closed
from stippler_plugins.exporters import fitting
from stippler_plugins.exporters.numbers import each_row, rounded

STRAY = 1e-4  # of the table's radius


class ThetaRho(Exporter[NoOptions]):
    """The line is scaled to fill the disc, and starts and ends on the rim, as tables expect."""

    name = "thr"
    suffix = ".thr"

    def check(self, toolpath: Toolpath, options: NoOptions) -> None:
        if len(toolpath.strokes) > 1 or len(toolpath.strokes[0]) < 2:
            raise StipplerError(
                "A sand table's ball cannot lift, so thr takes one unbroken line. "
                "Draw on the plane, without --dots, --lift or --inks."
            )

    def export(self, toolpath: Toolpath, options: NoOptions) -> bytes:
        tolerance = STRAY * max(toolpath.size)
        (line,) = fitting.chords(toolpath.strokes, tolerance, toolpath.smooth, toolpath.size)
        # Theta runs clockwise from +y.
        points = (line - (line.min(axis=0) + line.max(axis=0)) / 2) @ [1j, 1]
        points /= abs(points).max()
        if is_closed(line):
            first = int(np.argmax(abs(points[:-1])))
            points = np.r_[points[first:-1], points[: first + 1]]
        else:
            points = np.r_[
                np.exp(1j * np.angle(points[0])), points, np.exp(1j * np.angle(points[-1]))
            ]
        points = _subdivided(points)
        rows = rounded(np.column_stack([np.unwrap(np.angle(points)), abs(points)]), 5)
        text = f"# stippler: {plain_text(toolpath.title)}\n" + each_row("%.5f %.5f\n", rows)
        return text.encode("ascii")


def _subdivided(points: Array) -> Array:
    """A table moves in spirals between points, so steps that sweep far round it are halved."""
    for _ in range(16):
        sweep = abs(np.angle(points[1:] * points[:-1].conj()))
        wide = np.flatnonzero(sweep * abs(np.diff(points)) > 4 * STRAY)
        points = np.insert(points, wide + 1, (points[wide] + points[wide + 1]) / 2)
    return points
