"""How each kind of tool makes a line swell: by its power, its depth or its bead."""

import math
import re

import numpy as np

from stippler.plugin import Array, StipplerError, Toolpath
from stippler_plugins.exporters.gcode import texts
from stippler_plugins.exporters.gcode.nozzle import Size
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.numbers import number

BEAD_RATE = 0.25  # mm of width in a mm of line; the flow lags behind the extruder


def means(options: GcodeOptions) -> str | None:
    """What the machine varies: "bead", "power", "bit" or "brush"; or None if it cannot."""
    if options.tool == "printer":
        return "bead"
    switching = texts.placeholders(options, "tool_on")
    if options.tool == "laser":
        # A laser on a fan's output, say, takes no S on its moves.
        is_spindle = re.search(texts.SPINDLE_ON, texts.commands(options, "tool_on"))
        return "power" if is_spindle and "power" in switching else None
    return {"engraver": "bit", "pen": "brush"}.get(str(options.tool)) if "z" in switching else None


def width_rate(options: GcodeOptions, least: float, most: float) -> float:
    """Z moves no faster along the line than it does to plunge."""
    way = means(options)
    if way in ("bit", "brush"):
        rise = abs(float(np.diff(heights(np.array([least, most]), least, most, options))[0]))
        return (most - least) * options.plunge_feed / options.feed / rise if rise else math.inf
    return {"bead": BEAD_RATE, "power": math.inf}.get(str(way), 0.0)


def thin_power(least: float, most: float, options: GcodeOptions) -> float:
    return options.thin_power or options.power * least / most


def powers(widths: Array, least: float, most: float, options: GcodeOptions) -> Array:
    """In per cent."""
    return np.interp(widths, (least, most), (thin_power(least, most, options), options.power))


def heights(widths: Array, least: float, most: float, options: GcodeOptions) -> Array:
    if options.tool == "pen":
        return np.interp(widths, (least, most), (options.thin_z, options.wide_z))
    return -np.asarray(bit_depth(widths, options))


def bit_depth(width: Size, options: GcodeOptions) -> Size:
    depth: Size = (width - options.bit_tip) / (2 * math.tan(math.radians(options.bit_angle) / 2))
    return depth


def check(toolpath: Toolpath, most: float, options: GcodeOptions) -> None:
    way, least = means(options), toolpath.line_width
    thin = thin_power(least, most, options)
    problems = {
        f"The thinnest mark cannot take {thin:g}% power when the widest takes {options.power:g}%. "
        "Lower --gcode-thin-power, or raise --gcode-power.": way == "power"
        and thin >= options.power,
        f"A bit with a tip of {options.bit_tip:g}mm cannot cut a line of {least:g}mm. Use a "
        "--line-width above --gcode-bit-tip.": way == "bit" and options.bit_tip >= least,
        "A brush must go lower to make a wider mark. Set --gcode-wide-z below --gcode-thin-z.": (
            way == "brush" and options.wide_z >= options.thin_z
        ),
        "The brush would touch the paper while it travels. Set --gcode-safe-z above "
        "--gcode-thin-z.": way == "brush" and options.safe_z <= options.thin_z,
    }
    for message, found in problems.items():
        if found:
            raise StipplerError(message)


def assumption(least: float, most: float, options: GcodeOptions) -> str:
    """What the file takes the tool to do, for the user to check."""
    thin, wide = f"{number(least)} mm", f"{number(most)} mm"
    if options.tool == "laser":
        low, high = (
            f"{each:.3g} per cent" for each in (thin_power(least, most, options), options.power)
        )
        return f"a mark of {thin} at {low} and {wide} at {high}"
    if options.tool == "pen":
        low, high = number(options.thin_z), number(options.wide_z)
        return f"a brush that marks {thin} at Z{low} and {wide} at Z{high}"
    depth = bit_depth(most, options)
    tip = f" with a {number(options.bit_tip)} mm tip" * bool(options.bit_tip)
    return f"a {options.bit_angle:g} degree V-bit{tip}, which cuts {number(depth)} mm deep"


def is_marlin_inline(options: GcodeOptions) -> bool:
    switching = texts.commands(options, "start", "tool_on")
    return bool(re.search(texts.SPINDLE_ON + r"[^\n]*\bI\b", switching))


def doubts(options: GcodeOptions) -> tuple[str, ...]:
    """Marlin ignores an S on a move outside its inline mode, and Grbl stops at each."""
    has_laser_mode = re.search(r"\$32=1|FluidNC", options.start)
    if options.tool != "laser" or has_laser_mode or is_marlin_inline(options):
        return ()
    return (
        "The power is set by an S on each move. Grbl needs $32=1 for that, and Marlin needs "
        "M3 I or M4 I in the tool_on text. Without it the line will not swell.",
    )
