"""Theta-rho tracks for sand tables."""

import numpy as np

from stippler.plugin import (
    Array,
    Exporter,
    Needs,
    NoOptions,
    Output,
    StipplerError,
    Toolpath,
    extent_of,
    is_closed,
    lies_on_its_disc,
    plain_text,
)
from stippler_plugins.exporters import fitting
from stippler_plugins.exporters.numbers import each_row, rounded, without_repeats

STRAY = 1e-4  # of the table's radius: far less than a ball's track shows
MOST_HALVINGS = 16  # of a step; one that passes through the centre would never be done


class ThetaRho(Exporter[NoOptions]):
    """The track starts and ends on the rim, as tables expect, or as near as the margin lets it."""

    name = "thr"
    suffix = ".thr"
    description = "It is a track for a sand table. --size is the table's diameter."

    def needs(self, options: NoOptions) -> Needs:
        return Needs(stock="sand", disc=True)

    def check(self, toolpath: Toolpath, options: NoOptions) -> None:
        if len(toolpath.strokes) > 1 or len(toolpath.strokes[0]) < 2:
            raise StipplerError(
                "A sand table's ball cannot lift, so thr takes one unbroken line. "
                "Draw it for the table, on the plane, without --dots, --lift or --inks."
            )

    def export(self, toolpath: Toolpath, options: NoOptions) -> Output:
        tolerance, warnings = STRAY * max(toolpath.size), []
        (line,) = fitting.fit_chords(toolpath, tolerance)
        on_table = lies_on_its_disc(toolpath)
        centre = np.divide(toolpath.size if on_table else line.min(axis=0) + line.max(axis=0), 2)
        # Theta runs clockwise from +y.
        points = (line - centre) @ [1j, 1]
        radius = float(max(abs(points).max(), on_table * min(toolpath.size) / 2))
        edge = min(extent_of(toolpath)[0] / 2 / radius, 1) if on_table else 1
        points /= radius
        if not on_table:
            warnings.append(
                "This line was not drawn for a round table, so it is scaled to fill one. Its "
                f"length and spacing are those of a table {2 * radius:.0f}mm across. Draw it with "
                "--to thr and your table's diameter as --size."
            )
        if is_closed(line):
            first = int(np.argmax(abs(points[:-1])))
            points = np.r_[points[first:-1], points[: first + 1]]
        rim = edge * np.exp(1j * np.angle(points[[0, -1]]))
        points = np.r_[rim[0], points, rim[1]]
        points = _subdivided(points)
        rows = without_repeats(
            rounded(np.column_stack([np.unwrap(np.angle(points)), abs(points)]), 5)
        )
        text = f"# stippler: {plain_text(toolpath.title)}\n" + each_row("%.5f %.5f\n", rows)
        return Output(text.encode("ascii"), {"table_mm": round(2 * radius, 1)}, tuple(warnings))


def _subdivided(points: Array) -> Array:
    """A table moves in spirals between points, so steps that sweep far round it are halved."""
    for _ in range(MOST_HALVINGS):
        sweep = abs(np.angle(points[1:] * points[:-1].conj()))
        wide = np.flatnonzero(sweep * abs(np.diff(points)) > 4 * STRAY)
        points = np.insert(points, wide + 1, (points[wide] + points[wide + 1]) / 2)
    return points
