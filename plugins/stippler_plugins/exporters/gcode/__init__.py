"""G-code for printers, lasers, pens, engravers and wire benders."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from stippler.plugin import Array, Output, Source, Toolpath
from stippler_plugins.exporters.gcode import relief, sand, sliced, trials
from stippler_plugins.exporters.gcode.exporter import GcodeExporter
from stippler_plugins.exporters.gcode.options import GcodeOptions


class Gcode(GcodeExporter[GcodeOptions]):
    name = "gcode"
    suffix = ".gcode"
    description = "It runs a printer, laser, pen plotter, engraver or wire bender."
    machines = tuple(sorted(Path(__file__).with_name("profiles").glob("*.toml")))
    default_machines = {2: "marlin", 3: "wire-bender"}
    default_for = ("profile",)

    def profile_from(self, source: Source) -> Output:
        return sliced.profile_from(source)

    def as_made(self, toolpath: Toolpath, options: GcodeOptions) -> Toolpath:
        """For the studio: a relief with its heights."""
        if options.tool != "printer" or toolpath.relief is None or options.frame:
            return toolpath
        return relief.in_space(toolpath, toolpath.relief, options)

    def ways(self, toolpath: Toolpath, options: GcodeOptions) -> list[Array]:
        """For the studio: what a sand table draws besides the line."""
        is_rolled = options.tool == "ball" and not options.frame
        return sand.ways_on_page(toolpath, options) if is_rolled else []

    def trials(self, options: GcodeOptions) -> Mapping[str, Sequence[float]]:
        return trials.values(options)

    def export_trials(self, toolpath: Toolpath, options: Sequence[GcodeOptions]) -> Output:
        return trials.write(toolpath, options)
