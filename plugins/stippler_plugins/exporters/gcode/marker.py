"""Tools that mark a surface: off, travel, on, follow."""

import re
from typing import ClassVar

import numpy as np

from stippler.plugin import Array, Layer, Output, StipplerError, Toolpath, plain_text
from stippler_plugins.exporters import fitting, pauses
from stippler_plugins.exporters.dot import has_only_dots
from stippler_plugins.exporters.gcode import bed, heights, planner, rotary, texts
from stippler_plugins.exporters.gcode.options import (
    GcodeOptions,
    MarkerOptions,
    PassOptions,
    RotaryOptions,
)
from stippler_plugins.exporters.gcode.program import NEEDS, GcodeProgram
from stippler_plugins.exporters.gcode.tool import ARC_KEYS, PATH_KEYS, BedTool, Idle
from stippler_plugins.exporters.numbers import number
from stippler_plugins.exporters.unwrapping import unwrapped

SAME_PLACE = 2e-3  # mm by which rounding may part the end of a turn from its start
DEEP_PRESS = 3.0  # mm; a pen's spring gives about so much, and a laser's head is about so clear


class Marker(BedTool):
    """A line swells by the tool's depth, unless a subclass has another way."""

    own_options = (MarkerOptions, PassOptions, RotaryOptions)
    if_it_never_lifts: ClassVar[str] = ""  # added to the cure for a missing text

    def levels(self, widths: Array, limits: tuple[float, float], options: GcodeOptions) -> Array:
        """The Z at which it makes each of these widths, on a line that has these limits."""
        raise NotImplementedError

    def width_rate(self, options: GcodeOptions, least: float, most: float) -> float:
        """Z moves no faster along the line than it does to plunge."""
        if "z" not in texts.placeholders(options, "tool_on"):
            return 0.0
        rise = float(np.ptp(self.levels(np.array([least, most]), (least, most), options)))
        return (most - least) * options.plunge_feed / options.feed / rise if rise else np.inf

    def working_heights(self, toolpath: Toolpath, options: GcodeOptions) -> heights.Working:
        return [-options.depth / options.passes, -options.depth], "a smaller --gcode-depth"

    def deepest(self, options: GcodeOptions) -> float:
        """How far below Z0 it may go without a warning."""
        return DEEP_PRESS

    def check(self, toolpath: Toolpath, options: GcodeOptions) -> None:
        if options.rotary:
            rotary.check(toolpath, options)
        else:
            bed.check_fits(toolpath, options, border=0)
        for key in self.needed_texts(toolpath, options):
            if not getattr(options, key).strip():
                other = self.if_it_never_lifts * (key != "pause")
                raise StipplerError(
                    f"This {options.tool} has no {key} text. Add it to the profile{other}."
                )
        if options.power_min >= options.power_max and not texts.is_inverted(options):
            raise StipplerError(
                "The machine's power_min must be below its power_max. If its output is inverted, "
                f"give it a tool_off text that sets S{number(options.power_min)}."
            )
        if options.depth and "{z}" not in options.tool_on:
            raise StipplerError(
                f"This machine's tool_on has no {{z}}, so it has no depth of {options.depth:g}mm. "
                "Put {z} into that text, or use --gcode-depth 0."
            )
        heights.check(self.working_heights(toolpath, options), options)

    def needed_texts(self, toolpath: Toolpath, options: GcodeOptions) -> list[str]:
        waits = len(toolpath.layers) > 1 or options.pause_every is not None
        return ["tool_on", "tool_off", *["pause"] * waits]

    def idle(self, toolpath: Toolpath, options: GcodeOptions) -> list[Idle]:
        rapid = "travel is G0, whose speed is set in the firmware; it changes only the estimate"
        counted = bed.ORIGINS[options.origin][: 1 if options.rotary else 2]
        is_cut = pauses.is_cut(toolpath, _stretch_length(options))
        return [
            (not options.g0_feed, rapid, ["travel_feed"]),
            (not options.rotary, "this machine has no rotary axis", ["turn", "roller", "reverse"]),
            (not rotary.follows_surface(options), "an arc would be no arc on the object", ARC_KEYS),
            (1 not in counted, "no axis starts at its far end", ["inwards"]),
            (not options.arcs, "no arcs are written", ["arc_tolerance"]),
            (not is_cut, pauses.NO_PAUSE, ["pause_every"]),
            (not is_cut and len(toolpath.layers) == 1, "this job changes no pen", ["pause"]),
            *self.idle_while_marking(toolpath),
        ]

    def idle_while_marking(self, toolpath: Toolpath) -> list[Idle]:
        return [
            (toolpath.max_width, "the line's width sets the depth", ["depth"]),
            (has_only_dots(toolpath), "the tool stands still for a dot", ["feed", *PATH_KEYS]),
        ]

    def fitted(self, layer: Layer, toolpath: Toolpath, options: GcodeOptions) -> list[Array]:
        if has_arcs(toolpath, options):
            return fitting.fit_arcs(toolpath, options.tolerance, layer, widths=True)
        return super().fitted(layer, toolpath, options)

    def on_machine(self, layer: Layer, toolpath: Toolpath, options: GcodeOptions) -> list[Array]:
        paths, arcs = self.fitted(layer, toolpath, options), has_arcs(toolpath, options)
        if options.rotary:
            return [rotary.on_machine(path, toolpath, options, arcs) for path in paths]
        signs, corner = bed.directions(options), bed.page_corner(toolpath.size, options)
        return [bed.moved(path, signs, corner, arcs) for path in paths]

    def assumptions(self, toolpath: Toolpath, options: GcodeOptions) -> list[str]:
        """What the owner must check, beyond what the profile's own start text says."""
        is_on_spindle = re.search(texts.SPINDLE_ON, texts.commands(options, "tool_on"))
        # In laser mode, Grbl turns the S of an M3 that follows a G0 into S0.
        return ["laser mode off on Grbl, $32=0"] if is_on_spindle else []

    def doubts(self, toolpath: Toolpath, options: GcodeOptions) -> list[str]:
        """Warnings of values that are allowed, but are likely to be a slip."""
        working, deepest = self.working_heights(toolpath, options), self.deepest(options)
        weak = f"The power is {options.power:g} per cent, on a scale up to 100."
        return [weak] * (options.power <= 1) + heights.doubts(working, deepest, options)

    def begun(self, toolpath: Toolpath, options: GcodeOptions) -> GcodeProgram:
        """A program whose header and start text are written, with the tool off."""
        arcs = has_arcs(toolpath, options) and not options.frame
        program = (
            rotary.RotaryProgram(options, arcs, toolpath)
            if options.rotary
            else GcodeProgram(options, arcs)
        )
        program.open(toolpath)
        program.add(*(NEEDS + each for each in self.assumptions(toolpath, options)))
        if self.needed_texts(toolpath, options):
            program.template("tool_off")
        return program

    def export(self, toolpath: Toolpath, options: GcodeOptions) -> Output:
        program = self.begun(toolpath, options)
        figures = dict(bed.FRAME_ONLY) if options.frame else {}
        if not options.frame:
            if options.rotary:
                toolpath = unwrapped(toolpath)
                figures["strokes"] = len(toolpath.strokes)
            self.draw_all(program, toolpath)
        elif isinstance(program, rotary.RotaryProgram):
            program.trace_frame(toolpath)
        else:
            bed.trace_frame(program, toolpath)
        finish(program)
        return program.output(figures, tuple(self.doubts(toolpath, options)))

    def draw_all(self, program: GcodeProgram, toolpath: Toolpath) -> None:
        before = 0
        for ink, layer in pauses.stretches(toolpath, _stretch_length(program.options)):
            if ink == before:
                program.add("; a pause in the line")
            elif len(toolpath.layers) > 1:
                program.add(f"; ink {ink}: {plain_text(layer.name)}")
            if before:
                program.template("pause")
            program.template("warm_up")
            self.draw(program, layer, toolpath)
            before = ink

    def draw(self, program: GcodeProgram, layer: Layer, toolpath: Toolpath) -> None:
        """Draws all the passes of one layer. The tool is off before and after."""
        options, lifting = program.options, _lifting_time(program.options)
        for path in self.on_machine(layer, toolpath, options):
            for count in range(1, options.passes + 1):
                # A closed stroke ends where its next pass starts, so the tool stays down. An open
                # one runs back the way it came on a rotary axis, which must not rewind.
                if count > 1 and options.rotary and not _is_at(program, path):
                    path = _backwards(path, has_arcs(toolpath, options))
                rows = program.snapped(_next_turn(program, path))
                if count == 1 or not _is_at(program, path):
                    if count > 1:
                        program.template("tool_off")
                    program.travel(rows[0])
                    program.seconds += lifting
                self.follow(program, rows, toolpath, count)
            program.template("tool_off")

    def follow(self, program: GcodeProgram, rows: Array, toolpath: Toolpath, count: int) -> None:
        """Switches the tool on, and makes the pass of this number."""
        options = program.options
        if toolpath.max_width:
            levels = self.levels(rows[:, -1], (toolpath.line_width, toolpath.max_width), options)
            self.swell(program, rows[:, :-1], levels, count)
        else:
            program.template("tool_on", z=-options.depth * count / options.passes)
            program.follow(rows)

    def swell(self, program: GcodeProgram, path: Array, levels: Array, count: int) -> None:
        program.template("tool_on", float(levels[0]))
        program.follow(path, heights=levels[1:])


def has_arcs(toolpath: Toolpath, options: GcodeOptions) -> bool:
    return options.arcs and toolpath.smooth and rotary.follows_surface(options)


def finish(program: GcodeProgram) -> None:
    if isinstance(program, rotary.RotaryProgram):
        program.turn_to_start()
    program.template("end")


def _stretch_length(options: GcodeOptions) -> float | None:
    """The length of line between two pauses, given that every pass uses the pen up."""
    return options.pause_every and options.pause_every / options.passes


def _lifting_time(options: GcodeOptions) -> float:
    """The seconds that it takes to lower the tool and to lift it again."""
    seconds = texts.dwell(options, "tool_on") + texts.dwell(options, "tool_off")
    if "safe_z" in texts.placeholders(options, "tool_off"):
        seconds += planner.move_time(options.safe_z, options.travel_feed, options)
        seconds += planner.move_time(options.safe_z, options.plunge_feed, options)
    return seconds


def _next_turn(program: GcodeProgram, path: Array) -> Array:
    return program.reachable(path) if isinstance(program, rotary.RotaryProgram) else path


def _is_at(program: GcodeProgram, path: Array) -> bool:
    """Whether the tool has drawn its way to this stroke's start."""
    gap = abs(_next_turn(program, path[:1])[0, :2] - program.position).max()
    return len(path) > 2 and bool(gap < SAME_PLACE)


def _backwards(path: Array, has_arcs: bool) -> Array:
    rows = path[::-1].copy()
    if has_arcs:  # a row holds the arc that ends there
        rows[:, 2] = -np.roll(rows[:, 2], 1)
    return rows
