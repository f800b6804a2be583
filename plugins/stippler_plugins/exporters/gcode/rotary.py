"""A rotary axis. The picture's width goes round the object, and its top points to the left.

A picture with a seam starts where the object stands, and any other has its middle there.

The program works in X and in millimetres round the surface, which become the axis's own unit only
as they are written.
"""

import math

import numpy as np

from stippler.plugin import Array, StipplerError, Toolpath, bounds_of, norms, size_setting
from stippler_plugins.exporters.gcode import bed, planner
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.gcode.program import NEEDS, GcodeProgram
from stippler_plugins.exporters.numbers import each_row, number, rounded
from stippler_plugins.exporters.unwrapping import has_seam, near_turn, way_round

FULL_TURN = 360.0  # degrees


def follows_surface(options: GcodeOptions) -> bool:
    """Whether a millimetre on the axis is one on the object, so that arcs and feeds hold."""
    return options.rotary != "A" and not (options.rotary and options.turn)


def on_machine(rows: Array, toolpath: Toolpath, options: GcodeOptions, has_arcs: bool) -> Array:
    """The picture is given a quarter turn anticlockwise, so that it reads the right way round."""
    width, height = toolpath.size
    start = (width - way_round(toolpath) * has_seam(toolpath)) / 2
    turned = np.column_stack([height - rows[:, 1], rows[:, 0] - start, rows[:, 2:]])
    signs = np.array([bed.directions(options)[0], -1 if options.reverse else 1])
    return bed.moved(turned, signs, bed.page_corner((height, 0), options), has_arcs)


def check(toolpath: Toolpath, options: GcodeOptions) -> None:
    bed.check_keys(options)
    if options.roller and follows_surface(options):
        raise StipplerError(
            "--gcode-roller needs --gcode-turn: how far Y moves to turn the roller once. Give "
            "both, or neither if a millimetre of Y moves the surface by a millimetre."
        )
    limits = bed.room(options)[:, :1]
    ends = on_machine(bounds_of(toolpath), toolpath, options, has_arcs=False)[:, :1]
    length = float(abs(ends - (options.offset or (0,))[0]).max())
    reach = float(abs(limits).max())
    if length > reach + bed.SLACK:
        raise StipplerError(
            f"The picture is {np.ptp(ends):.4g} mm long on the object, which is more than X can "
            f"move. Use --crop to make it wider than it is high, or an object of at most "
            f"--size {math.floor(size_setting(toolpath) * reach / length)}mm.",
            about=["--size", "--crop"],
        )
    bed.check_within(ends, limits, options)


class RotaryProgram(GcodeProgram):
    def __init__(self, options: GcodeOptions, arcs: bool, toolpath: Toolpath) -> None:
        super().__init__(options, arcs)
        self.period, self._has_seam = way_round(toolpath), has_seam(toolpath)
        self._is_placed = False
        self._scale = 1 / self._unit  # of the axis, for a millimetre of surface
        if not follows_surface(options):
            driven = math.pi * options.roller if options.roller else self.period
            unit = self._unit if options.rotary == "Y" else 1
            self._scale = (options.turn or FULL_TURN) / driven / unit

    def open(self, toolpath: Toolpath) -> None:
        super().open(toolpath)
        length = float(np.ptp(bounds_of(toolpath)[:, 1]))
        self.add(
            f"{NEEDS}an object {number(self.period, 1)} mm round, or "
            f"{number(self.period / math.pi, 1)} mm across, with {number(length, 1)} mm of side",
            # Otherwise it would first unwind all the turns of the job before.
            f"G92 {self.options.rotary}0",
        )

    def reachable(self, rows: Array) -> Array:
        """A picture on one side is never reached round the back, where a handle may be."""
        return near_turn(rows, 1, self.position[1], self.period) if self._has_seam else rows

    def _places(self, points: Array) -> tuple[str, Array]:
        digits = f"%.{self._decimals}f"
        values = rounded(points * [1 / self._unit, self._scale], self._decimals)
        return f" X{digits} {self.options.rotary}{digits}", values

    def _moves(self, pattern: str, rows: Array, points: Array, rise: str) -> str:
        options, steps = self.options, np.diff(points, axis=0)
        if follows_surface(options):
            return super()._moves(pattern, rows, points, rise)
        if options.rotary == "A":
            # Firmwares disagree on a feed that mixes mm and degrees, so each move gives its time.
            moves = each_row(f"{pattern} F%.3f\n", np.c_[rows, options.feed / norms(steps)])
            return f"G93\n{moves}G94\n"
        feeds = options.feed * norms(steps * [1 / self._unit, self._scale]) / norms(steps)
        return each_row(f"{pattern} F%.{self._decimals - 2}f\n", np.c_[rows, feeds])

    def travel(self, point: Array) -> None:
        """Only X moves rapidly, as a rapid turn could make the object slip."""
        if not self._is_placed:
            super().travel(np.array([point[0], 0.0]))
        points = np.array([self.position, point[:2]])
        if distance := float(norms(np.diff(points, axis=0))[0]):
            pattern, values = self._places(points[1:])
            dark = f" S{number(self.options.power_min)}" * (self.options.tool == "laser")
            self._chunks.append(self._moves(f"G1{pattern}{dark}", values, points, ""))
            self.seconds += planner.move_time(distance, self.options.feed, self.options)
        self.position, self._is_placed = point[:2], True

    def turn_to_start(self) -> None:
        """Turns the object back by the shorter way, so that the next file is in register."""
        self.travel(self.reachable(np.array([[self.position[0], 0.0]]))[0])

    def trace_frame(self, toolpath: Toolpath) -> None:
        """With a seam, it goes along the picture, once round, and back along it."""
        ends = on_machine(np.concatenate(toolpath.strokes), toolpath, self.options, has_arcs=False)
        (left, first), (right, last) = ends.min(axis=0), ends.max(axis=0)
        if self._has_seam:
            first = (self.options.offset or (0, 0))[1]
            last = first + (-self.period if self.options.reverse else self.period)
        corners = [(left, first), (right, first), (right, last), (left, last)]
        self.add(bed.FRAME_COMMENT)
        for place in corners + corners[:1] * (not self._has_seam):
            self.travel(np.array(place))
