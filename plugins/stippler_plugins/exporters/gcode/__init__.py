"""G-code. A machine's profile says which kind of tool writes it."""

from collections.abc import Collection
from pathlib import Path

from stippler.plugin import Exporter, Needs, Output, StipplerError, Toolpath
from stippler_plugins.exporters.bending import bender_needs
from stippler_plugins.exporters.gcode import bender, effects, flat, printer, texts
from stippler_plugins.exporters.gcode.options import GcodeOptions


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
        for key in texts.TEMPLATES:
            texts.filled(options, key)
        checks = {"printer": printer.check, "bender": bender.check}
        checks.get(str(options.tool), flat.check)(toolpath, options)

    def ignored(
        self, toolpath: Toolpath, options: GcodeOptions, given: Collection[str]
    ) -> dict[str, str]:
        return effects.idle_options(toolpath, options, given)

    def export(self, toolpath: Toolpath, options: GcodeOptions) -> Output:
        writers = {"printer": printer.write, "bender": bender.write}
        return writers.get(str(options.tool), flat.write)(toolpath, options)
