"""The built-in exporters."""

from typing import Any

from stippler.plugin import Exporter, hookimpl
from stippler_plugins.exporters.bends import BendTable
from stippler_plugins.exporters.dxf import Dxf
from stippler_plugins.exporters.gcode import Gcode
from stippler_plugins.exporters.hpgl import Hpgl
from stippler_plugins.exporters.html import Html
from stippler_plugins.exporters.png import Png
from stippler_plugins.exporters.solids import Stl, ThreeMf
from stippler_plugins.exporters.svg import Svg
from stippler_plugins.exporters.tables import Csv, Npz
from stippler_plugins.exporters.thr import ThetaRho


@hookimpl
def stippler_exporters() -> list[Exporter[Any]]:
    drawings: list[Exporter[Any]] = [Svg(), Png(), Gcode(), Dxf(), Hpgl(), ThetaRho()]
    return [*drawings, Stl(), ThreeMf(), BendTable(), Html(), Csv(), Npz()]
