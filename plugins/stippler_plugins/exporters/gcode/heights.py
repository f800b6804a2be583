"""How deep a flat tool goes, and whether its Z axis reaches that far."""

import math

from stippler.plugin import StipplerError, Toolpath
from stippler_plugins.exporters.gcode import bed, swelling, texts
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.gcode.replay import Head
from stippler_plugins.exporters.numbers import number

DEEP_PASS = 1.0  # mm; a deeper cut may break a fine bit on a small machine
DEEP_PRESS = 3.0  # mm; a pen's spring gives about so much, and a laser's head is about so clear


def _working(toolpath: Toolpath, options: GcodeOptions) -> tuple[list[float], str]:
    """The highest and the lowest Z at which the tool works, and how to raise the lowest."""
    way = swelling.means(options) if toolpath.max_width else None
    if way == "brush":
        return [options.thin_z, options.wide_z], "a higher --gcode-wide-z"
    if way == "bit":
        depth = swelling.bit_depth(toolpath.max_width or 0, options)
        return [0, -depth], "a wider --gcode-bit-angle or a thinner --max-width"
    return [-options.depth / options.passes, -options.depth], "a smaller --gcode-depth"


def check(toolpath: Toolpath, options: GcodeOptions) -> None:
    """Z0 is on the stock, which may lie at any height, so only the span can be checked."""
    working, cure = _working(toolpath, options)
    levels = _named_heights(options, [] if options.frame else working)
    travel = bed.z_travel(options)
    if not levels or max(levels) - min(levels) <= travel + bed.SLACK:
        return
    high, low = max(levels), min(levels)
    cures = [cure] * (low < 0)
    cures += ["a lower --gcode-safe-z"] * (
        "safe_z" in texts.placeholders(options, *texts.TEMPLATES)
    )
    cures += ["--gcode-bed for a larger machine"]
    raise StipplerError(
        f"The tool would move from Z{number(high)} to Z{number(low)}, which is beyond the "
        f"machine's Z travel of {travel:g} mm. Use {', or '.join(cures)}."
    )


def _named_heights(options: GcodeOptions, working: list[float]) -> list[float]:
    """Each Z in mm that the texts move to, and the top of the stock."""
    written = [texts.filled(options, key) for key in texts.TEMPLATES if key != "tool_on"]
    written += [texts.filled(options, "tool_on", z) for z in working]
    named = [texts.unit_of(options) * z for text in written for z in Head().run(text).heights]
    # A move such as G90 G0 Z{z} is not replayed, so the placeholders count by themselves too.
    used = texts.placeholders(options, *texts.TEMPLATES)
    named += working * ("z" in used) + [options.safe_z] * ("safe_z" in used)
    return [0, *named] if named else []


def doubts(toolpath: Toolpath, options: GcodeOptions) -> tuple[str, ...]:
    (_, lowest), cure = _working(toolpath, options)
    if options.frame:
        return ()
    if "z" not in texts.placeholders(options, "tool_on"):  # it may name a depth outright
        named = Head().run(texts.filled(options, "tool_on")).heights
        lowest, cure = texts.unit_of(options) * min([0, *named]), "a higher Z in its tool_on text"
    elif options.tool == "engraver":
        passes = math.ceil(-lowest / DEEP_PASS - 1e-9)
        return (
            f"The bit cuts up to {-lowest / options.passes:.3g} mm deep in one pass. "
            f"--gcode-passes {passes} would keep each within {DEEP_PASS:g} mm.",
        ) * (passes > options.passes)
    return (
        f"The {options.tool} goes {-lowest:.3g} mm below Z0, where it may be driven into the work. "
        f"Check that it has so much room, or use {cure}.",
    ) * (-lowest > (DEEP_PASS if options.tool == "engraver" else DEEP_PRESS))
