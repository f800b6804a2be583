"""What the kinds of machine share. Each is an exporter, to which the `tool` option leads."""

import re
from abc import abstractmethod
from collections.abc import Collection
from typing import ClassVar

import numpy as np

from stippler.plugin import Array, Exporter, Layer, Output, StipplerError, Toolpath
from stippler_plugins.exporters import fitting
from stippler_plugins.exporters.dot import has_only_dots
from stippler_plugins.exporters.gcode import bed, planner, texts
from stippler_plugins.exporters.gcode.options import (
    BenderOptions,
    GcodeOptions,
    MarkerOptions,
    PassOptions,
    PrinterOptions,
    RotaryOptions,
    SwellingOptions,
)
from stippler_plugins.exporters.gcode.program import GcodeProgram, last_plan
from stippler_plugins.exporters.unwrapping import has_seam, unwrapped, wrapped

Idle = tuple[object, str, Collection[str]]  # if the first holds, why these options do nothing

# Whom each set of options is for, and a machine to suggest if it shows that another was meant.
OWNERS: dict[type, tuple[str, str]] = {
    PrinterOptions: ("printers", "marlin"),
    BenderOptions: ("benders", "wire-bender"),
    PassOptions: ("lasers, pens and engravers", "linuxcnc"),
    RotaryOptions: ("lasers, pens and engravers", "grbl-rotary"),
    MarkerOptions: ("lasers, pens and engravers", ""),
}
POWER_KEYS = ("power", "power_min", "power_max")
ARC_KEYS = ("arcs", "arc_tolerance")
PATH_KEYS = ("tolerance", "junction_deviation", "lookahead", "baud", *ARC_KEYS)


class Tool(Exporter[GcodeOptions]):
    own_options: ClassVar[tuple[type, ...]]  # those of `OWNERS` that it takes
    swelling_keys: ClassVar[tuple[str, ...]] = ()  # those of `SwellingOptions` that it takes
    # The options that reach its file only through a placeholder in the profile's texts.
    placeholder_keys: ClassVar[tuple[str, ...]] = (
        "plunge_feed",
        "safe_z",
        "nozzle_temperature",
        "bed_temperature",
        *POWER_KEYS,
    )

    @abstractmethod
    def idle(self, toolpath: Toolpath, options: GcodeOptions) -> list[Idle]:
        """Rules for which of this tool's own options have no effect on this job."""

    @abstractmethod
    def export(self, toolpath: Toolpath, options: GcodeOptions) -> Output: ...

    def takes_power(self, options: GcodeOptions) -> bool:
        """Whether the power options are allowed. They are for a servo or spindle of fixed S too."""
        is_fixed = re.search(texts.SPINDLE_ON, texts.commands(options, *texts.TEMPLATES))
        return bool(is_fixed) or "power" in texts.placeholders(options, *texts.TEMPLATES)

    def ignored(
        self, toolpath: Toolpath, options: GcodeOptions, given: Collection[str]
    ) -> dict[str, str]:
        self._refuse_strays(options, given)
        reasons: dict[str, str] = {}
        for holds, reason, keys in self._unused(toolpath, options, given):
            reasons = dict.fromkeys(keys if holds else (), reason) | reasons
        written = (key for key in texts.TEMPLATES if key not in reasons)
        filled_in = texts.placeholders(options, *written)
        filled_in |= set(POWER_KEYS) if "power" in filled_in else set()
        for key in self.placeholder_keys:
            name = "power" if key in POWER_KEYS else key
            reasons.setdefault(key, f"no G-code text of this job has {{{name}}}")
        reasons = {key: reason for key, reason in reasons.items() if key not in filled_in}
        if options.power == 100:
            reasons.setdefault("power_min", "the power is 100 %")
        return reasons

    def _unused(
        self, toolpath: Toolpath, options: GcodeOptions, given: Collection[str]
    ) -> list[Idle]:
        """Rules for which options have no effect. The first that holds gives the reason."""
        swelling, others = vars(SwellingOptions()).keys(), OWNERS.keys() - self.own_options
        framed = {"area", "area_corner", "verbatim"}
        working = {*vars(PrinterOptions()), *swelling, *PATH_KEYS, "feed", "passes", "depth"}
        working |= {"warm_up", "load_mesh", "tool_on", "pause", "pause_every"}
        same_texts = "the G-code that starts and stops the tool stays the machine's; use --machine"
        return [
            *((True, f"it is for {OWNERS[each][0]}", vars(each())) for each in others),
            (not options.bed_mesh, "no bed mesh is loaded", ["load_mesh"]),
            (not set(given) & {"warm_up", "tool_on"}, same_texts, ["tool"]),
            (not toolpath.max_width, "the line does not swell; add --max-width", swelling),
            (True, f"a {options.tool} swells in another way", swelling - set(self.swelling_keys)),
            (options.frame, "a frame only travels, with the tool off", working - framed),
            (not toolpath.smooth, fitting.NOT_SMOOTH, ["tolerance", *ARC_KEYS]),
            *self.idle(toolpath, options),
        ]

    def _refuse_strays(self, options: GcodeOptions, given: Collection[str]) -> None:
        """Refuses another tool's option, as it shows that another machine was meant.

        A default value is let through, as a program may pass that for any machine.
        """
        others = (each for each in OWNERS if each not in self.own_options)
        strays = {key: OWNERS[each][1] for each in others for key in vars(each())}
        strays |= {} if self.takes_power(options) else dict.fromkeys(POWER_KEYS, "grbl-laser")
        for key, machine in strays.items():
            if machine and key in given and getattr(options, key) != getattr(GcodeOptions, key):
                flag = f"--gcode-{key.replace('_', '-')}"
                raise StipplerError(
                    f"{flag} does nothing on this {options.tool}. Leave it out, or name a machine "
                    f"such as --machine {machine}.",
                    about=[flag],
                )


class BedTool(Tool):
    """A tool that moves over a bed, or along a rotary axis."""

    def fitted(self, layer: Layer, toolpath: Toolpath, options: GcodeOptions) -> list[Array]:
        """Rows of x and y, then the curvature if there are arcs, then the width if it swells."""
        return fitting.fit_chords(toolpath, options.tolerance, layer, gentle=True, widths=True)

    @abstractmethod
    def follow(self, program: GcodeProgram, rows: Array, toolpath: Toolpath, count: int) -> None:
        """Writes the pass of this number along one stroke."""

    def bed_corners(self, toolpath: Toolpath, options: GcodeOptions) -> Array | None:
        if options.rotary:
            return None
        on_page = bed.whole_bed(options) - bed.page_corner(toolpath.size, options)
        return np.asarray(on_page * bed.directions(options))

    def planned_speeds(self, toolpath: Toolpath, options: GcodeOptions) -> list[Array]:
        """The speeds of one pass. The moves are really written, as the baud rate may limit them."""
        if options.frame or has_only_dots(toolpath):
            return []
        is_turned, found = bool(options.rotary) and has_seam(toolpath), []
        toolpath = unwrapped(toolpath) if is_turned else toolpath
        for path in (e for layer in toolpath.layers for e in self.fitted(layer, toolpath, options)):
            program = GcodeProgram(options, arcs=path.shape[1] - bool(toolpath.max_width) > 2)
            self.follow(program, rows := program.snapped(path), toolpath, options.passes)
            if (plan := last_plan(program)) and plan.length:
                feeds = planner.feeds_along(rows[0, :2], plan)
                found += wrapped(feeds, toolpath) if is_turned else [feeds]
        return found
