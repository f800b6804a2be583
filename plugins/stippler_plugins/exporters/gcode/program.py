"""A G-code file in the making, with the time that it will take."""

import re
from collections.abc import Mapping

import numpy as np

from stippler.plugin import Array, Output, Toolpath, norms, plain_text, size_text
from stippler_plugins.exporters.gcode import planner, texts
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.numbers import each_row, number, rounded

NEEDS = "; needs "  # opens a comment that the summary repeats
FLATTEST = 0.0005  # mm; an arc that bulges less is written as a line
STRAIGHTEST = 1e-3  # 1/mm; an arc whose centre is over a metre away is written as a line
SHORTEST_ARC = 0.02  # mm; rounding could turn a shorter one into a full circle


class GcodeProgram:
    """Takes millimetres, and writes the profile's unit. `arcs` adds the digit that arcs need."""

    def __init__(self, options: GcodeOptions, arcs: bool = False) -> None:
        self.options = options
        self._unit = 25.4 if options.units == "inch" else 1.0
        # Grbl rejects an arc whose two radii differ by 0.005 mm.
        self._decimals = 5 if options.units == "inch" else 4 if arcs else 3
        self._chunks: list[str] = []
        self._texts: dict[tuple[str, float], str] = {}  # the profile's, by key and depth
        self.seconds = 0.0
        self._safe_feeds = {"look-ahead": np.inf, "serial link": np.inf}
        self.position = np.zeros(2)

    def _length(self, value: float) -> str:
        return number(value / self._unit, self._decimals)

    def add(self, *lines: str) -> None:
        """Lines of your own. Empty ones are left out."""
        self._chunks.extend(f"{line}\n" for line in lines if line)

    def template(self, key: str, z: float = 0.0) -> None:
        """The profile's text of this name, such as "tool_on". `z` fills in its {z}."""
        if (key, z) not in self._texts:
            self._texts[key, z] = texts.filled(self.options, key, z, self._decimals)
        self.add(self._texts[key, z])

    def open(self, toolpath: Toolpath) -> None:
        """The title, the unit, G90 and the profile's start text."""
        self.add(
            f"; stippler: {plain_text(toolpath.title)}",
            f"; {size_text(toolpath.size)}, line {number(toolpath.line_width)} mm wide",
            "G20" if self.options.units == "inch" else "G21",
            "G90",
        )
        self.template("start")

    def travel(self, point: Array) -> None:
        """A rapid move. Switch the tool off first."""
        # G0 has its own speed on a mill or laser, and the last F on a printer.
        feed = (
            f" F{self._length(self.options.travel_feed)}" if self.options.tool == "printer" else ""
        )
        self.add(f"G0 X{self._length(point[0])} Y{self._length(point[1])}{feed}")
        distance = float(np.hypot(*(point[:2] - self.position)))
        self.seconds += planner.move_time(distance, self.options.travel_feed, self.options)
        self.position = point[:2]

    def snapped(self, rows: Array) -> Array:
        """Rows of x, y and anything more, on the file's grid and without repeated points."""
        rows = rows.copy()
        rows[:, :2] = rounded(rows[:, :2] / self._unit, self._decimals) * self._unit
        kept: Array = rows[np.r_[True, np.diff(rows[:, :2], axis=0).any(axis=1)]]
        return kept

    def follow(self, rows: Array, extrusion: Array | None = None, z: float | None = None) -> None:
        """From the first of these snapped rows of x, y and maybe curvature through the rest.

        `extrusion` is the filament of each move. The first move rises to `z`.
        """
        if len(rows) < 2:
            return
        points, digits = rows[:, :2], f"%.{self._decimals}f"
        pattern, ends = f" X{digits} Y{digits}", points[1:] / self._unit
        curvatures = np.zeros(len(ends))
        if extrusion is not None:
            text = each_row(f"G1{pattern} E%.5f\n", np.column_stack([ends, extrusion]))
        elif rows.shape[1] == 2:
            text = each_row(f"G1{pattern}\n", ends)
        else:
            curvatures, offsets = _arcs(points, rows[1:, 2])
            codes = np.where(curvatures == 0, 1, np.where(curvatures < 0, 2, 3))
            table = np.column_stack([codes, ends, rounded(offsets / self._unit, self._decimals)])
            text = each_row(f"G%d{pattern} I{digits} J{digits}\n", table)
            text = text.replace(f" I{digits} J{digits}" % (0, 0), "")
        rise = "" if z is None else f" Z{self._length(z)}"
        self._chunks.append(text.replace("\n", f"{rise} F{self._length(self.options.feed)}\n", 1))
        plan = planner.plan(points, curvatures, len(text), self.options)
        self.seconds += plan.seconds
        self._safe_feeds["look-ahead"] = min(self._safe_feeds["look-ahead"], plan.lookahead_feed)
        self._safe_feeds["serial link"] = min(self._safe_feeds["serial link"], plan.link_feed)
        self.position = points[-1]

    def output(
        self, figures: Mapping[str, float | str] | None = None, warnings: tuple[str, ...] = ()
    ) -> Output:
        """The file, with its time, and warnings of a stuttering feed or a tool left on."""
        cause, feed = min(self._safe_feeds.items(), key=lambda each: each[1])
        if feed < self.options.feed:
            warnings += (
                f"At this feed the moves outrun the machine's {cause}, so it will stutter. "
                f"--gcode-feed {max(int(feed) // 10 * 10, 1)} holds.",
            )
        written = list(dict.fromkeys(key for key, _ in self._texts))
        closing = [key for key in written if key in ("tool_off", "end")]
        opening = [key for key in written if key in ("start", "warm_up", "tool_on")]
        warnings += tuple(texts.left_running(self.options, opening, closing))
        text = "".join(self._chunks)
        figures = {"time_s": round(self.seconds, 1), **(figures or {})}
        if needs := re.findall(f"\\n{NEEDS}(.*)", text):
            figures["needs"] = "; ".join(dict.fromkeys(needs))
        return Output(text.encode("ascii"), figures, warnings)


def _arcs(points: Array, curvatures: Array) -> tuple[Array, Array]:
    """Curvatures (0 for a line) and centres from each start, worked out from the rounded ends."""
    chords = np.diff(points, axis=0)
    lengths = norms(chords)
    bent = (
        (abs(curvatures) * lengths**2 / 8 > FLATTEST)
        & (lengths > SHORTEST_ARC)
        & (abs(curvatures) > STRAIGHTEST)
    )
    radii = np.maximum(1 / np.where(bent, abs(curvatures), 1), lengths / 2)
    leftwards = np.sign(curvatures) * np.sqrt(radii**2 - lengths**2 / 4) / lengths
    offsets = chords / 2 + leftwards[:, None] * chords[:, ::-1] * [-1, 1]
    return np.sign(curvatures) * bent / radii, offsets * bent[:, None]
