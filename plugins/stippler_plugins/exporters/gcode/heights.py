"""How deep a flat tool goes, and whether its Z axis reaches that far."""

from stippler.plugin import StipplerError
from stippler_plugins.exporters.gcode import bed, texts
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.gcode.replay import Head
from stippler_plugins.exporters.numbers import number

Working = tuple[list[float], str]  # the highest and lowest Z of the work, and how to raise that


def check(working: Working, options: GcodeOptions) -> None:
    """Z0 is on the stock, which may lie at any height, so only the span can be checked."""
    levels = _named_heights(options, [] if options.frame else working[0])
    travel = bed.z_travel(options)
    if not levels or max(levels) - min(levels) <= travel + bed.SLACK:
        return
    high, low = max(levels), min(levels)
    cures = [working[1]] * (low < 0)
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


def doubts(working: Working, deepest: float, options: GcodeOptions) -> list[str]:
    (_, lowest), cure = working
    if "z" not in texts.placeholders(options, "tool_on"):  # it may name a depth outright
        named = Head().run(texts.filled(options, "tool_on")).heights
        lowest, cure = texts.unit_of(options) * min([0, *named]), "a higher Z in its tool_on text"
    return [
        f"The {options.tool} goes {-lowest:.3g} mm below Z0, where it may be driven into the work. "
        f"Check that it has so much room, or use {cure}."
    ] * (-lowest > deepest and not options.frame)
