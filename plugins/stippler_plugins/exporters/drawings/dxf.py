"""DXF in millimetres: a polyline for each stroke, on a layer for each ink."""

import io
import threading
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from stippler.plugin import Exporter, Toolpath, bounds_of, importing, is_closed, option, plain_text
from stippler_plugins.exporters import dot, fitting
from stippler_plugins.exporters.numbers import rounded

GLOBAL_OPTIONS = threading.Lock()


@dataclass(frozen=True)
class DxfOptions:
    tolerance: float = option(
        0.01, "How far the path may stray from the smooth line.", unit="mm", low=0.002, high=1
    )


class Dxf(Exporter[DxfOptions]):
    name = "dxf"
    suffix = ".dxf"
    description = "It is a drawing for CAD programs, LightBurn and cutters."
    dimensions = (2, 3)
    options = DxfOptions

    def check(self, toolpath: Toolpath, options: DxfOptions) -> None:
        with importing("ezdxf", "Writing DXF"):
            import ezdxf.filemanagement  # noqa: F401

    def ignored(
        self, toolpath: Toolpath, options: DxfOptions, given: Collection[str]
    ) -> dict[str, str]:
        return fitting.idle_tolerance(toolpath)

    def export(self, toolpath: Toolpath, options: DxfOptions) -> bytes:
        import ezdxf

        settings = ezdxf.options  # type: ignore[attr-defined]

        # Without this, dates and random identifiers would make every file differ.
        with GLOBAL_OPTIONS:
            before = settings.write_fixed_meta_data_for_testing
            settings.write_fixed_meta_data_for_testing = True
            try:
                return _document(toolpath, options.tolerance)
            finally:
                settings.write_fixed_meta_data_for_testing = before


def _document(toolpath: Toolpath, tolerance: float) -> bytes:
    from ezdxf.filemanagement import new
    from ezdxf.lldxf.const import VALID_DXF_LINEWEIGHTS

    document = new("R2000", units=4)
    space, box = document.modelspace(), bounds_of(toolpath)
    # A viewer then shows the line at its width, and a dot as more than a speck.
    weight = min(VALID_DXF_LINEWEIGHTS, key=lambda each: abs(each - 100 * toolpath.line_width))
    document.header["$LWDISPLAY"] = 1
    for place, layer in enumerate(toolpath.layers, 1):
        name = f"{place}-" + plain_text(layer.name).replace(",", "_")
        # Cutters tell layers apart by colour; 7 is the plain black or white.
        document.layers.add(
            name, color=7 if len(toolpath.layers) == 1 else place, lineweight=weight
        )
        attributes = {"layer": name}
        for line in fitting.fit_chords(toolpath, tolerance, layer):
            closed = is_closed(line)
            points = rounded(line[:-1] if closed else line, 4)
            if len(points) == 1:
                start, end = rounded(np.clip(dot.dash(points[0], toolpath.line_width), *box), 4)
                space.add_line(start, end, attributes)
            elif toolpath.dimension == 3:
                space.add_polyline3d(points, close=closed, dxfattribs=attributes)
            else:
                # Adding points one by one copies the whole array each time.
                polyline = space.add_lwpolyline([], close=closed, dxfattribs=attributes)
                polyline.lwpoints.extend(np.pad(points, ((0, 0), (0, 3))).tolist())
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue().encode("ascii")
