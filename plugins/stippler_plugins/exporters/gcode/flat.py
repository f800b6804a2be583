"""Lasers, pens, engravers and sand tables: off, travel, on, follow."""

import re
from collections.abc import Iterator

import numpy as np

from stippler.plugin import Array, Layer, Output, StipplerError, Toolpath, bounds_of, plain_text
from stippler_plugins.exporters import dot, fitting, pauses
from stippler_plugins.exporters.gcode import bed, heights, planner, rotary, sand, swelling, texts
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.gcode.program import NEEDS, GcodeProgram
from stippler_plugins.exporters.numbers import number
from stippler_plugins.exporters.unwrapping import unwrapped

SLOW_LASER = 100  # mm/min; a feed this low was most likely meant in mm/s
FLUIDNC_POWER = 255  # its full power for a laser, unless its owner has set a speed_map
SAME_PLACE = 2e-3  # mm by which rounding may part the end of a turn from its start


def check(toolpath: Toolpath, options: GcodeOptions) -> None:
    if options.rotary:
        rotary.check(toolpath, options)
    else:
        bed.check_fits(toolpath, options, border=0)
    if options.tool == "ball":
        sand.check(toolpath, options)
    waits = len(toolpath.layers) > 1 or options.pause_every is not None
    for key in () if options.tool == "ball" else ("tool_on", "tool_off", *["pause"] * waits):
        if not getattr(options, key).strip():
            ball = ', or tool = "ball" if it never lifts' * (
                options.tool == "pen" and key != "pause"
            )
            raise StipplerError(
                f"This {options.tool} has no {key} text. Add it to the profile{ball}."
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
    if toolpath.max_width:
        swelling.check(toolpath, toolpath.max_width, options)
    heights.check(toolpath, options)


def stretch_length(options: GcodeOptions) -> float | None:
    """Of the line between two pauses. Every pass counts."""
    return options.pause_every and options.pause_every / options.passes


def _has_arcs(toolpath: Toolpath, options: GcodeOptions) -> bool:
    return options.arcs and toolpath.smooth and rotary.follows_surface(options)


def fitted_paths(layer: Layer, toolpath: Toolpath, options: GcodeOptions) -> list[Array]:
    """Rows of x and y, then the curvature if there are arcs, then the width if it swells."""
    arcs = _has_arcs(toolpath, options)
    if arcs:
        paths = fitting.fit_arcs(toolpath, options.tolerance, layer, widths=True)
    else:
        paths = fitting.fit_chords(toolpath, options.tolerance, layer, gentle=True, widths=True)
    if options.tool == "laser":  # under M4 a beam at rest is dark
        bounds = bounds_of(toolpath)
        paths = [_burnt_dot(e[0], bounds, toolpath, options) if len(e) == 1 else e for e in paths]
    return paths


def _paths(layer: Layer, toolpath: Toolpath, options: GcodeOptions) -> list[Array]:
    """In the machine's coordinates."""
    paths, arcs = fitted_paths(layer, toolpath, options), _has_arcs(toolpath, options)
    if options.rotary:
        return [rotary.on_machine(path, toolpath, options, arcs) for path in paths]
    signs, corner = bed.directions(options), bed.page_corner(toolpath.size, options)
    return [bed.moved(path, signs, corner, arcs) for path in paths]


def _burnt_dot(row: Array, bounds: Array, toolpath: Toolpath, options: GcodeOptions) -> Array:
    # Only the Grbl family, which has an arc tolerance, is known to make a move of one step.
    mark = (dot.burnt_ring if options.arc_tolerance else dot.burnt_dash)(toolpath.line_width)
    low, high = bounds
    points = mark + np.clip(row[:2], low - mark.min(axis=0), high - mark.max(axis=0))
    others = [0.0] * _has_arcs(toolpath, options) + [row[-1]] * bool(toolpath.max_width)
    return np.column_stack([points, np.tile(others, (len(points), 1))])


def begun(toolpath: Toolpath, options: GcodeOptions) -> GcodeProgram:
    """With the file's opening written, and the tool off."""
    arcs = _has_arcs(toolpath, options) and not options.frame
    program = (
        rotary.RotaryProgram(options, arcs, toolpath)
        if options.rotary
        else GcodeProgram(options, arcs)
    )
    program.open(toolpath)
    program.add(*(NEEDS + each for each in _assumptions(toolpath, options)))
    if options.tool != "ball":
        program.template("tool_off")
    return program


def _assumptions(toolpath: Toolpath, options: GcodeOptions) -> Iterator[str]:
    """What the owner must check, beyond what the profile's own start text says."""
    is_laser = options.tool == "laser"
    if not is_laser and re.search(texts.SPINDLE_ON, texts.commands(options, "tool_on")):
        # In laser mode, Grbl turns the S of an M3 that follows a G0 into S0.
        yield "laser mode off on Grbl, $32=0"
    if is_laser and "$30=" in options.start and options.power_max > FLUIDNC_POWER:
        cure = "a lower power_max" if options.rotary else "the fluidnc profile"
        yield f"on FluidNC {cure}, as {FLUIDNC_POWER} is full power there"
    if widest := not options.frame and toolpath.max_width:
        yield swelling.assumption(toolpath.line_width, widest, options)
        if is_laser and swelling.is_marlin_inline(options):
            yield "LASER_MOVE_POWER on Marlin 2.0"


def finish(program: GcodeProgram) -> None:
    if isinstance(program, rotary.RotaryProgram):
        program.turn_to_start()
    program.template("end")


def write(toolpath: Toolpath, options: GcodeOptions) -> Output:
    program = begun(toolpath, options)
    figures = dict(bed.FRAME_ONLY) if options.frame else {}
    if options.tool == "ball" and not options.frame:
        toolpath = sand.from_the_edge(toolpath, options)
        _roll(program, toolpath)
    elif not options.frame:
        if options.rotary:
            toolpath = unwrapped(toolpath)
            figures["strokes"] = len(toolpath.strokes)
        _draw_inks(program, toolpath)
    elif isinstance(program, rotary.RotaryProgram):
        program.trace_frame(toolpath)
    else:
        bed.trace_frame(program, toolpath)
    finish(program)
    doubts = swelling.doubts(options) if toolpath.max_width and not options.frame else ()
    return program.output(figures, _slips(options) + heights.doubts(toolpath, options) + doubts)


def _roll(program: GcodeProgram, toolpath: Toolpath) -> None:
    """A ball draws wherever it goes, so it neither lifts nor pauses."""
    (path,) = _paths(toolpath.layers[0], toolpath, program.options)
    parts = sand.track(path, program.options)
    program.template("warm_up")
    program.travel(parts[0][0])
    for part in parts:
        program.follow(program.snapped(part))


def _draw_inks(program: GcodeProgram, toolpath: Toolpath) -> None:
    before = 0
    for ink, layer in pauses.stretches(toolpath, stretch_length(program.options)):
        if ink == before:
            program.add("; a pause in the line")
        elif len(toolpath.layers) > 1:
            program.add(f"; ink {ink}: {plain_text(layer.name)}")
        if before:
            program.template("pause")
        program.template("warm_up")
        draw(program, layer, toolpath)
        before = ink


def draw(program: GcodeProgram, layer: Layer, toolpath: Toolpath) -> None:
    """The tool is off before and after."""
    lifting = _lifting_time(program.options)
    for path in _paths(layer, toolpath, program.options):
        _stroke(program, path, toolpath, lifting)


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


def _stroke(program: GcodeProgram, path: Array, toolpath: Toolpath, lifting: float) -> None:
    options = program.options
    for count in range(1, options.passes + 1):
        # A closed stroke ends where its next pass starts, so the tool stays down. An open one
        # runs back the way it came on a rotary axis, which must not rewind.
        if count > 1 and options.rotary and not _is_at(program, path):
            path = _backwards(path, _has_arcs(toolpath, options))
        rows = program.snapped(_next_turn(program, path))
        if count == 1 or not _is_at(program, path):
            if count > 1:
                program.template("tool_off")
            program.travel(rows[0])
            program.seconds += lifting
        if toolpath.max_width:
            _swelling_pass(program, rows, (toolpath.line_width, toolpath.max_width), count)
        else:
            program.template("tool_on", z=-options.depth * count / options.passes)
            program.follow(rows)
    program.template("tool_off")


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


def _swelling_pass(
    program: GcodeProgram, rows: Array, limits: tuple[float, float], count: int
) -> None:
    options, path, widths = program.options, rows[:, :-1], rows[:, -1]
    if options.tool == "laser":
        powers = swelling.powers(widths, *limits, options)
        program.template("tool_on", -options.depth * count / options.passes, float(powers[0]))
        program.follow(path, powers=(powers[:-1] + powers[1:]) / 2)
        return
    levels = swelling.heights(widths, *limits, options)
    if options.tool == "engraver":
        levels = levels * count / options.passes
    program.template("tool_on", float(levels[0]))
    program.follow(path, heights=levels[1:])
