"""A G-code file in the making, with the time that it will take."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from stippler.plugin import Array, Output, Toolpath, norms, plain_text, size_text
from stippler_plugins.exporters.gcode import planner, texts
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.numbers import each_row, number, rounded, without_repeats

NEEDS = "; needs "  # opens a comment that the summary repeats
POWER_STEPS = 1000  # at least, between no power and full; an S has the decimals for that many
FLATTEST = 0.0005  # mm; an arc that bulges less is written as a line
STRAIGHTEST = 1e-3  # 1/mm; an arc whose centre is over a metre away is written as a line
SHORTEST_ARC = 0.02  # mm; rounding could turn a shorter one into a full circle


class GcodeProgram:
    """Takes millimetres, and writes the profile's unit. `arcs` adds the digit that arcs need."""

    def __init__(self, options: GcodeOptions, arcs: bool = False) -> None:
        self.options = options
        self._unit = texts.unit_of(options)
        # Grbl rejects an arc whose two radii differ by 0.005 mm.
        self._decimals = 5 if options.units == "inch" else 4 if arcs else 3
        self._chunks: list[str] = []
        self._texts: dict[tuple[str, float, float, float], str] = {}  # the profile's, filled in
        self.seconds = 0.0
        self._at_full_feed = self._as_planned = 0.0  # seconds along the line
        # By cause, rows of the length and the greatest feed of each block that outruns it.
        self._outrun: dict[str, list[Array]] = {"look-ahead": [], "serial link": []}
        self._followed = 0.0  # mm
        self.position = np.zeros(2)
        self._last_plan: planner.Plan | None = None

    def _length(self, value: float) -> str:
        return number(value / self._unit, self._decimals)

    def add(self, *lines: str) -> None:
        """Lines of your own. Empty ones are left out."""
        self._chunks.extend(f"{line}\n" for line in lines if line)

    def template(self, key: str, z: float = 0.0, power: float | None = None) -> None:
        """The profile's text of this name, such as "tool_on".

        `z` fills in its {z}, and `power`, in per cent, replaces the profile's in its {power}.
        """
        filling = key, z, power or self.options.power, self.options.feed
        if filling not in self._texts:
            options = replace(self.options, power=filling[2])
            self._texts[filling] = texts.filled(options, key, z, self._decimals)
        self.add(self._texts[filling])

    def open(self, toolpath: Toolpath) -> None:
        """The title, the unit, G90 and the profile's start text."""
        widths = " to ".join(number(w) for w in (toolpath.line_width, toolpath.max_width) if w)
        self.add(
            f"; stippler: {plain_text(toolpath.title)}",
            f"; {size_text(toolpath.size)}, line {widths} mm wide",
            "G20" if self.options.units == "inch" else "G21",
            "G90",
        )
        self.template("start")

    def travel(self, point: Array) -> None:
        """A rapid move. Switch the tool off first."""
        options, (pattern, values) = self.options, self._places(point[None, :2])
        words = pattern.replace(f"%.{self._decimals}f", "%s")
        words %= tuple(number(each, self._decimals) for each in values[0].tolist())
        if options.tool == "ball":  # a rapid move would leave it behind
            code, feed = "G1", options.feed
        else:
            code, feed = "G0", options.travel_feed
        has_feed = options.tool in ("printer", "ball") or options.g0_feed
        self.add(code + words + f" F{self._length(feed)}" * has_feed)
        distance = float(np.hypot(*(point[:2] - self.position)))
        self.seconds += planner.move_time(distance, feed, options)
        self.position = point[:2]

    def _places(self, points: Array) -> tuple[str, Array]:
        """A pattern for the two axes, and their values in the file's unit."""
        return f" X%.{self._decimals}f Y%.{self._decimals}f", points / self._unit

    def _moves(self, pattern: str, rows: Array, points: Array, rise: str) -> str:
        """The lines through these points, with their feed. The first also takes the `rise`."""
        text = each_row(f"{pattern}\n", rows)
        return text.replace("\n", f"{rise} F{self._length(self.options.feed)}\n", 1)

    def snapped(self, rows: Array) -> Array:
        """Rows of x, y and anything more, on the file's grid and without repeated points."""
        rows = rows.copy()
        rows[:, :2] = rounded(rows[:, :2] / self._unit, self._decimals) * self._unit
        return without_repeats(rows)

    def follow(
        self,
        rows: Array,
        extrusion: Array | None = None,
        z: float | None = None,
        *,
        powers: Array | None = None,
        heights: Array | None = None,
    ) -> None:
        """Moves along these snapped rows of x, y and maybe curvature, starting at the first.

        For each move, `extrusion` is its filament, `powers` its power in per cent, and `heights`
        the Z at which it ends. The first move rises to `z`.
        """
        if len(rows) < 2:
            return
        points, digits = rows[:, :2], f"%.{self._decimals}f"
        pattern, *columns = self._places(points[1:])
        curvatures, code = np.zeros(len(points) - 1), "G1"
        if heights is not None:
            pattern += f" Z{digits}"
            columns.append(rounded(heights / self._unit, self._decimals))
        if extrusion is not None:
            pattern += " E%.5f"
            columns.append(extrusion)
        elif rows.shape[1] > 2:
            curvatures, offsets = _arcs(points, rows[1:, 2])
            code, pattern = "G%d", pattern + f" I{digits} J{digits}"
            codes = np.where(curvatures == 0, 1, np.where(curvatures < 0, 2, 3))
            columns = [codes, *columns, rounded(offsets / self._unit, self._decimals)]
        if powers is not None:
            span = abs(self.options.power_max - self.options.power_min)
            pattern += f" S%.{max(math.ceil(math.log10(POWER_STEPS / span)), 0)}f"
            columns.append(texts.s_value(self.options, powers))
        rise = "" if z is None else f" Z{self._length(z)}"
        text = self._moves(code + pattern, np.column_stack(columns), points, rise)
        text = text.replace(f" I{digits} J{digits}" % (0, 0), "")
        self._chunks.append(text)
        plan = self._last_plan = planner.plan(points, curvatures, len(text), self.options, heights)
        self.seconds += plan.seconds
        self._as_planned += plan.seconds
        self._at_full_feed += plan.length / self.options.feed * 60
        self._followed += plan.length
        for blocks, feeds in zip(self._outrun.values(), plan.greatest_feeds, strict=True):
            blocks.append(np.column_stack([abs(plan.chords), feeds])[feeds < self.options.feed])
        self.position = points[-1]

    def output(
        self, figures: Mapping[str, float | str] | None = None, warnings: tuple[str, ...] = ()
    ) -> Output:
        """The file, with its time, and warnings of a stuttering feed or a tool left on."""
        feed, cause = min(
            (planner.holding_feed(blocks, self._followed), cause)
            for cause, blocks in self._outrun.items()
        )
        if feed < np.inf:
            warnings += (
                f"At this feed the moves outrun the machine's {cause}, so it will stutter. "
                f"--gcode-feed {max(int(feed) // 10 * 10, 1)} holds.",
            )
        written = list(dict.fromkeys(key for key, *_ in self._texts))
        closing: list[str] = [key for key in ("tool_off", "end") if key in written]
        opening = [key for key in written if key in ("start", "warm_up", "tool_on")]
        warnings += tuple(texts.left_running(self.options, opening, closing))
        unlit = [key for key in written if key not in ("tool_on", "tool_off")]
        warnings += tuple(texts.lit_by_mistake(self.options, unlit))
        text = "".join(self._chunks)
        timing = {"time_s": round(self.seconds, 1)}
        if self._as_planned:
            timing["feed_held_percent"] = round(100 * self._at_full_feed / self._as_planned, 1)
        figures = {**timing, **(figures or {})}
        if needs := re.findall(f"\\n{NEEDS}(.*)", text):
            figures["needs"] = "; ".join(dict.fromkeys(needs))
        return Output(text.encode("utf-8" if self.options.verbatim else "ascii"), figures, warnings)


def last_plan(program: GcodeProgram) -> planner.Plan | None:
    """The planner's result for the last stroke that the program has followed."""
    return program._last_plan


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
