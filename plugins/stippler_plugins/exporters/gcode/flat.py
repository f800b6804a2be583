"""Lasers, pens and engravers: off, travel, on, follow."""

import re

import numpy as np

from stippler.plugin import (
    Array,
    Layer,
    Output,
    StipplerError,
    Toolpath,
    bounds_of,
    is_closed,
    plain_text,
)
from stippler_plugins.exporters import dot, fitting
from stippler_plugins.exporters.gcode import bed, planner, swelling, texts
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.gcode.program import NEEDS, GcodeProgram

SLOW_LASER = 100  # mm/min; a feed this low was most likely meant in mm/s


def check(toolpath: Toolpath, options: GcodeOptions) -> None:
    bed.check_fits(toolpath, options, border=0)
    for key in ("tool_on", "tool_off", *["pause"] * (len(toolpath.layers) > 1)):
        if not getattr(options, key).strip():
            raise StipplerError(f"This {options.tool} has no {key} text. Add it to the profile.")
    if options.power_min >= options.power_max:
        raise StipplerError("The machine's power_min must be below its power_max. Mend one.")
    if options.depth and "{z}" not in options.tool_on:
        raise StipplerError("This machine's tool_on has no {z}, so it has no depth. Leave it out.")
    if toolpath.max_width:
        swelling.check(toolpath, toolpath.max_width, options)


def _paths(layer: Layer, toolpath: Toolpath, options: GcodeOptions) -> list[Array]:
    if toolpath.smooth and options.arcs:
        paths = fitting.fit_arcs(toolpath, options.tolerance, layer, widths=True)
    else:
        paths = fitting.fit_chords(toolpath, options.tolerance, layer, gentle=True, widths=True)
    if options.tool != "laser":
        return paths
    # Under M4 a beam at rest is dark.
    return [_burnt_dot(path[0], toolpath) if len(path) == 1 else path for path in paths]


def _burnt_dot(row: Array, toolpath: Toolpath) -> Array:
    points: Array = np.clip(dot.burnt(row[:2], toolpath.line_width), *bounds_of(toolpath))
    return np.insert(points, 2, row[-1], axis=1) if toolpath.max_width else points


def write(toolpath: Toolpath, options: GcodeOptions) -> Output:
    program = GcodeProgram(options, arcs=options.arcs and toolpath.smooth and not options.frame)
    corner = bed.page_corner(toolpath, options)
    program.open(toolpath)
    if options.tool != "laser" and re.search(texts.SPINDLE_ON, texts.commands(options, "tool_on")):
        # In laser mode, Grbl turns the S of an M3 that follows a G0 into S0.
        program.add(f"{NEEDS}laser mode off on Grbl, $32=0")
    if widest := not options.frame and toolpath.max_width:
        program.add(NEEDS + swelling.assumption(toolpath.line_width, widest, options))
    program.template("tool_off")
    if options.frame:
        bed.trace_frame(program, toolpath)
    else:
        lifting = _lifting_time(options)
        for place, layer in enumerate(toolpath.layers):
            if len(toolpath.layers) > 1:
                program.add(f"; ink {place + 1}: {plain_text(layer.name)}")
            if place:
                program.template("pause")
            program.template("warm_up")
            for path in _paths(layer, toolpath, options):
                rows = program.snapped(path + np.pad(corner, (0, path.shape[1] - 2)))
                _stroke(program, rows, toolpath, lifting)
    program.template("end")
    doubts = swelling.doubts(toolpath.line_width, widest, options) if widest else ()
    return program.output(bed.FRAME_ONLY if options.frame else {}, _slips(options) + doubts)


def _lifting_time(options: GcodeOptions) -> float:
    """The seconds that it takes to lower the tool and to lift it again."""
    seconds = texts.dwell(options, "tool_on") + texts.dwell(options, "tool_off")
    if "safe_z" in texts.placeholders(options, "tool_off"):
        seconds += planner.move_time(options.safe_z, options.travel_feed, options)
        seconds += planner.move_time(options.safe_z, options.plunge_feed, options)
    return seconds


def _slips(options: GcodeOptions) -> tuple[str, ...]:
    """Values that are allowed, but more likely meant in another unit."""
    slips = {
        f"A feed of {options.feed:g} mm/min is so slow that it may start a fire. "
        f"If you meant mm/s, write {options.feed:g}mm/s.": options.tool == "laser"
        and options.feed <= SLOW_LASER,
        f"The power is {options.power:g} per cent, on a scale up to 100.": options.power <= 1,
    }
    return tuple(text for text, likely in slips.items() if likely)


def _stroke(program: GcodeProgram, rows: Array, toolpath: Toolpath, lifting: float) -> None:
    options = program.options
    for number in range(1, options.passes + 1):
        # A closed stroke ends where its next pass starts, so the tool stays down.
        if number == 1 or not is_closed(rows[:, :2]):
            if number > 1:
                program.template("tool_off")
            program.travel(rows[0])
            program.seconds += lifting
        if toolpath.max_width:
            _swelling_pass(program, rows, (toolpath.line_width, toolpath.max_width), number)
        else:
            program.template("tool_on", z=-options.depth * number / options.passes)
            program.follow(rows)
    program.template("tool_off")


def _swelling_pass(
    program: GcodeProgram, rows: Array, limits: tuple[float, float], number: int
) -> None:
    options, path, widths = program.options, rows[:, :-1], rows[:, -1]
    if options.tool == "laser":
        powers = swelling.powers(widths, *limits, options)
        program.template("tool_on", -options.depth * number / options.passes, float(powers[0]))
        program.follow(path, powers=(powers[:-1] + powers[1:]) / 2)
        return
    heights = swelling.heights(widths, *limits, options)
    if options.tool == "engraver":
        heights = heights * number / options.passes
    program.template("tool_on", float(heights[0]))
    program.follow(path, heights=heights[1:])
