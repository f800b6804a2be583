"""G-code for printers, lasers, pens, engravers and wire benders."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from stippler.plugin import Array, Output, Source, Toolpath
from stippler_plugins.exporters.gcode import sliced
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
        return self._tool(options).as_made(toolpath, options)

    def ways(self, toolpath: Toolpath, options: GcodeOptions) -> Sequence[Array]:
        return self._tool(options).ways(toolpath, options)

    def trials(self, options: GcodeOptions) -> Mapping[str, Sequence[float]]:
        return self._tool(options).trials(options)

    def export_trials(self, toolpath: Toolpath, options: Sequence[GcodeOptions]) -> bytes | Output:
        return self._tool(options[0]).export_trials(toolpath, options)
