"""G-code for printers, lasers, pens, engravers and wire benders."""

from pathlib import Path

from stippler_plugins.exporters.gcode.exporter import GcodeExporter
from stippler_plugins.exporters.gcode.options import GcodeOptions


class Gcode(GcodeExporter[GcodeOptions]):
    name = "gcode"
    suffix = ".gcode"
    description = "It runs a printer, laser, pen plotter, engraver or wire bender."
    machines = tuple(sorted(Path(__file__).with_name("profiles").glob("*.toml")))
    default_machines = {2: "marlin", 3: "wire-bender"}
    default_for = ("profile",)
