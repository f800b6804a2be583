"""G-code. A machine's profile says which kind of tool writes it."""

import re
from pathlib import Path

from stippler.options import flag
from stippler.plugin import Exporter, Needs, Output, StipplerError, Toolpath
from stippler_plugins.exporters.bending import BendOptions, bender_needs
from stippler_plugins.exporters.gcode import bender, flat, printer
from stippler_plugins.exporters.gcode.options import PRINTER_KEYS, GcodeOptions
from stippler_plugins.exporters.gcode.program import TEMPLATES, Program


class Gcode(Exporter[GcodeOptions]):
    name = "gcode"
    suffix = ".gcode"
    options = GcodeOptions
    machines = tuple(sorted(Path(__file__).with_name("profiles").glob("*.toml")))
    default_machines = {2: "marlin", 3: "wire-bender"}

    def needs(self, options: GcodeOptions) -> Needs:
        if options.tool is None:
            raise StipplerError(
                'The profile does not say what the machine is. Add a line such as tool = "laser", '
                'or extends = "grbl-laser".'
            )
        if options.tool == "bender":
            return bender_needs(options)
        return Needs(stock="bead" if options.tool == "printer" else "ink")

    def check(self, toolpath: Toolpath, options: GcodeOptions) -> None:
        for key in TEMPLATES:
            Program(options).filled(key)
        _refuse_strays(options)
        checks = {"printer": printer.check, "bender": bender.check}
        checks.get(str(options.tool), flat.check)(toolpath, options)

    def export(self, toolpath: Toolpath, options: GcodeOptions) -> Output:
        writers = {"printer": printer.write, "bender": bender.write}
        return writers.get(str(options.tool), flat.write)(toolpath, options)


def _refuse_strays(options: GcodeOptions) -> None:
    """An option that this machine would ignore suggests that another machine was meant."""
    texts = " ".join(getattr(options, key) for key in TEMPLATES)
    # A servo or spindle profile may fix its own S over a power that it inherited. A laser's
    # may not: turning the power down would then do nothing.
    powered = "{power}" in texts or (
        options.tool != "laser" and bool(re.search(r"M0?[34]\b", texts))
    )
    groups = [
        (options.tool == "printer", "marlin", PRINTER_KEYS),
        (options.tool == "bender", "wire-bender", (*vars(BendOptions()), "axes")),
        (options.tool not in ("printer", "bender"), "linuxcnc", ("passes", "depth")),
        (powered, "grbl-laser", ("power", "power_min", "power_max")),
    ]
    for applies, machine, keys in groups:
        for key in () if applies else keys:
            if getattr(options, key) != getattr(GcodeOptions, key):
                raise StipplerError(
                    f"{flag('gcode', key)} does nothing on this {options.tool}. "
                    f"Leave it out, or name a machine such as --machine {machine}."
                )
