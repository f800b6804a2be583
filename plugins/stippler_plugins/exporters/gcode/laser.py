"""Lasers. A line swells by the power."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from stippler.plugin import (
    Array,
    Layer,
    Output,
    StipplerError,
    Toolpath,
    bounds_of,
    distances_along,
    dots,
    neighbour_tree,
    unit,
)
from stippler_plugins.exporters import dot
from stippler_plugins.exporters.gcode import texts
from stippler_plugins.exporters.gcode.marker import Marker, finish, has_arcs
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.gcode.program import GcodeProgram
from stippler_plugins.exporters.gcode.tool import Idle
from stippler_plugins.exporters.numbers import number

SLOW_FEED = 100  # mm/min; a feed this low was most likely meant in mm/s
FLUIDNC_POWER = 255  # its full power for a laser, unless its owner has set a speed_map
# The test card's powers and feeds, as multiples of the profile's. The darkest patch gets five
# times the usual energy: more might start a fire.
POWERS = (1 / 3, 2 / 3, 1, 5 / 3, 8 / 3)
FEEDS = (0.5, 1, 1.5, 2)
PROBES, ON_IT, RETRACED = 200, 0.05, 0.03  # places looked at; line widths; the share that is told
ONE_COLOUR = (
    "A laser burns every ink at the same power, so pale ones would come out dark. Draw it without "
    "--inks, unless you change the material or the power at each pause."
)
NO_INLINE_POWER = (
    "The power is set by an S on each move. Grbl needs $32=1 for that, and Marlin needs "
    "M3 I or M4 I in the tool_on text. Without it the line will not swell."
)


class Laser(Marker):
    swelling_keys = ("thin_power",)

    def takes_power(self, options: GcodeOptions) -> bool:
        """With a fixed S, turning the laser down would do nothing, so that is refused."""
        return "power" in texts.placeholders(options, *texts.TEMPLATES)

    def levels(self, widths: Array, limits: tuple[float, float], options: GcodeOptions) -> Array:
        """The power at which it makes each of these widths, in per cent."""
        return np.interp(widths, limits, (_thin_power(*limits, options), options.power))

    def width_rate(self, options: GcodeOptions, least: float, most: float) -> float:
        # A laser on a fan's output, say, takes no S on its moves.
        is_spindle = re.search(texts.SPINDLE_ON, texts.commands(options, "tool_on"))
        return np.inf if is_spindle and "power" in texts.placeholders(options, "tool_on") else 0.0

    def swell(self, program: GcodeProgram, path: Array, levels: Array, count: int) -> None:
        options = program.options
        program.template("tool_on", -options.depth * count / options.passes, float(levels[0]))
        program.follow(path, powers=(levels[:-1] + levels[1:]) / 2)

    def check(self, toolpath: Toolpath, options: GcodeOptions) -> None:
        super().check(toolpath, options)
        thin = toolpath.max_width and _thin_power(toolpath.line_width, toolpath.max_width, options)
        if thin and thin >= options.power:
            raise StipplerError(
                f"The thinnest mark cannot take {thin:g}% power when the widest takes "
                f"{options.power:g}%. Lower --gcode-thin-power, or raise --gcode-power."
            )

    def idle_while_marking(self, toolpath: Toolpath) -> list[Idle]:
        return []

    def ignored(
        self, toolpath: Toolpath, options: GcodeOptions, given: Collection[str]
    ) -> dict[str, str]:
        reasons = super().ignored(toolpath, options, given)
        if dot.has_only_dots(toolpath) and not options.frame:
            reasons.pop("arc_tolerance", None)  # it tells the firmware, and so how a dot is burnt
        return reasons

    def fitted(self, layer: Layer, toolpath: Toolpath, options: GcodeOptions) -> list[Array]:
        """Under M4 a beam at rest is dark, so a dot is a tiny ring or dash."""
        paths, bounds = super().fitted(layer, toolpath, options), bounds_of(toolpath)
        return [_burnt_dot(e[0], bounds, toolpath, options) if len(e) == 1 else e for e in paths]

    def assumptions(self, toolpath: Toolpath, options: GcodeOptions) -> list[str]:
        found = []
        if "$30=" in options.start and options.power_max > FLUIDNC_POWER:
            cure = "a lower power_max" if options.rotary else "the fluidnc profile"
            found.append(f"on FluidNC {cure}, as {FLUIDNC_POWER} is full power there")
        if texts.is_inverted(options):
            off, full = number(options.power_min), number(options.power_max)
            found.append(f"an inverted output, off at S{off} and at full power at S{full}")
        if most := not options.frame and toolpath.max_width:
            thin = _thin_power(toolpath.line_width, most, options)
            found.append(
                f"a mark of {number(toolpath.line_width)} mm at {thin:.3g} per cent and "
                f"{number(most)} mm at {options.power:.3g} per cent"
            )
            found += ["LASER_MOVE_POWER on Marlin 2.0"] * _is_marlin_inline(options)
        return found

    def doubts(self, toolpath: Toolpath, options: GcodeOptions) -> list[str]:
        slow = (
            f"A feed of {options.feed:g} mm/min is so slow that it may start a fire. "
            f"If you meant mm/s, write {options.feed:g}mm/s."
        )
        found = [slow] * (options.feed <= SLOW_FEED) + super().doubts(toolpath, options)
        # Marlin ignores an S on a move outside its inline mode, and Grbl stops at each.
        is_inline = re.search(r"\$32=1|FluidNC", options.start) or _is_marlin_inline(options)
        swells = toolpath.max_width and not options.frame
        if not options.frame and (share := _retraced_share(toolpath)) > RETRACED:
            found.append(
                f"The line retraces {share:.0%} of its way, which a laser burns twice. Draw it "
                "anew with --lift to travel there."
            )
        found += [ONE_COLOUR] * (len(toolpath.layers) > 1 and not options.frame)
        return found + [NO_INLINE_POWER] * bool(swells and not is_inline)

    def trials(self, options: GcodeOptions) -> dict[str, list[float]]:
        usual = min(options.power, 100 / max(POWERS))
        powers = {float(max(round(usual * each), 1)) for each in POWERS}
        nearest = min(powers, key=lambda each: abs(each - options.power))
        return {
            "power": sorted(powers - {nearest} | {options.power}),
            "feed": sorted({float(max(round(options.feed * each), 1)) for each in FEEDS}),
        }

    def export_trials(self, toolpath: Toolpath, options: Sequence[GcodeOptions]) -> Output:
        if options[0].frame:
            return self.export(toolpath, options[0])
        program = self.begun(toolpath, options[0])
        program.template("warm_up")
        for layer, own in zip(toolpath.layers, options, strict=True):
            program.options = own
            program.add(f"; power {own.power:g} per cent, feed {own.feed:g} mm/min")
            self.draw(program, layer, toolpath)
        program.options = options[0]
        finish(program)
        return program.output()


def _retraced_share(toolpath: Toolpath) -> float:
    """How much of the longest stroke runs along the very middle of an earlier part of it."""
    line, width = max(toolpath.strokes, key=len), toolpath.line_width
    if not toolpath.smooth or len(line) < PROBES:
        return 0.0
    probes = np.linspace(1, len(line) - 2, PROBES).astype(int)
    gaps, nearest = neighbour_tree(line[probes]).query(line, distance_upper_bound=width / 4)
    points = np.flatnonzero(np.isfinite(gaps))
    probes, along = probes[nearest[points]], distances_along(line)
    across = unit(line[probes + 1] - line[probes - 1])[:, ::-1] * [1, -1]
    is_on_it = abs(dots(line[points] - line[probes], across)) < ON_IT * width
    is_on_it &= abs(along[points] - along[probes]) > 2 * width
    is_on_it &= abs(dots(unit(line[points] - line[points - 1]), across)) < ON_IT * 4
    return len(np.unique(probes[is_on_it])) / PROBES / 2


def _thin_power(least: float, most: float, options: GcodeOptions) -> float:
    return options.thin_power or options.power * least / most


def _is_marlin_inline(options: GcodeOptions) -> bool:
    switching = texts.commands(options, "start", "tool_on")
    return bool(re.search(texts.SPINDLE_ON + r"[^\n]*\bI\b", switching))


def _burnt_dot(row: Array, bounds: Array, toolpath: Toolpath, options: GcodeOptions) -> Array:
    # Only the Grbl family, which has an arc tolerance, is known to make a move of one step.
    mark = (dot.burnt_ring if options.arc_tolerance else dot.burnt_dash)(toolpath.line_width)
    low, high = bounds
    points = mark + np.clip(row[:2], low - mark.min(axis=0), high - mark.max(axis=0))
    others = [0.0] * has_arcs(toolpath, options) + [row[-1]] * bool(toolpath.max_width)
    return np.column_stack([points, np.tile(others, (len(points), 1))])
