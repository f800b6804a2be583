"""The built-in exporters."""

from typing import Any

from stippler.plugin import Exporter, hookimpl
from stippler_plugins.exporters.drawings.dxf import Dxf
from stippler_plugins.exporters.drawings.hpgl import Hpgl
from stippler_plugins.exporters.drawings.svg import Svg
from stippler_plugins.exporters.drawings.thr import ThetaRho
from stippler_plugins.exporters.gcode import Gcode
from stippler_plugins.exporters.previews.html import Html
from stippler_plugins.exporters.previews.png import Png
from stippler_plugins.exporters.tables import Csv, Npz
from stippler_plugins.exporters.wire.bends import BendTable
from stippler_plugins.exporters.wire.solids import Stl, ThreeMf


@hookimpl
def stippler_exporters() -> list[Exporter[Any]]:
    drawings: list[Exporter[Any]] = [Svg(), Png(), Gcode(), Dxf(), Hpgl(), ThetaRho()]
    return [*drawings, Stl(), ThreeMf(), BendTable(), Html(), Csv(), Npz()]
