"""SVG in millimetres: one unfilled stroke for each ink."""

import io
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from stippler.plugin import (
    Array,
    Exporter,
    Layer,
    Needs,
    Output,
    Toolpath,
    bounds_of,
    importing,
    is_closed,
    option,
    printable,
)
from stippler_plugins.exporters import dot, fitting
from stippler_plugins.exporters.fitting.cubics import fit_cubics
from stippler_plugins.exporters.numbers import each_row, number, rounded
from stippler_plugins.exporters.previews.view import ViewOptions, camera, idle_view, seen

INKSCAPE = "http://www.inkscape.org/namespaces/inkscape"
# libxml2, which most readers use, fails on an attribute of 10 MB and on large files of long paths.
LARGEST_PATH = 9_000_000
BYTES_A_NUMBER = 8
PIECE = 2000  # segments to a path in such a file
TINTED_PIECE = 4  # segments of one colour, where the colour changes along the line


@dataclass(frozen=True)
class SvgOptions(ViewOptions):
    tolerance: float = option(
        0.01, "How far the path may stray from the smooth line.", unit="mm", low=0.002, high=1
    )
    split: int | None = option(
        None,
        "Cut the line into paths of at most this many segments. Illustrator needs 30000. "
        "Default: one path, up to 9 MB.",
        low=1,
    )


class Svg(Exporter[SvgOptions]):
    name = "svg"
    suffix = ".svg"
    description = "It is a drawing for lasers, plotters and editors, with a layer for each ink."
    default_for = ("drawing",)
    options = SvgOptions

    def needs(self, options: SvgOptions) -> Needs:
        return Needs(dimensions=(2, 3), stock="none")

    def check(self, toolpath: Toolpath, options: SvgOptions) -> None:
        camera(options.view)

    def ignored(
        self, toolpath: Toolpath, options: SvgOptions, given: Collection[str]
    ) -> dict[str, str]:
        reasons = idle_view(toolpath) | fitting.idle_tolerance(toolpath)
        if toolpath.dimension == 3:
            reasons["tolerance"] = "a view of a 3D line keeps every point"
        if all(len(stroke) == 1 for stroke in toolpath.strokes):
            reasons["split"] = "each dot is a path of one segment"
        elif all(layer.tints for layer in toolpath.layers):
            reasons["split"] = "a line that changes colour is in short pieces already"
        return reasons

    def export(self, toolpath: Toolpath, options: SvgOptions) -> Output:
        with importing("svgwrite", "Writing SVG"):
            import svgwrite

        if toolpath.dimension == 3:
            toolpath = seen(toolpath, options.view)
        width, height = map(number, toolpath.size[:2])
        drawing = svgwrite.Drawing(
            size=(f"{width}mm", f"{height}mm"), viewBox=f"0 0 {width} {height}", debug=False
        )
        drawing["xmlns:inkscape"] = INKSCAPE
        drawing.set_desc(title=printable(toolpath.title))
        segments = [_segments(layer, toolpath, options.tolerance) for layer in toolpath.layers]
        count = sum(rows.size for layer in segments for rows in layer)
        too_large = BYTES_A_NUMBER * count > LARGEST_PATH
        split = options.split or (PIECE if too_large else None)
        for place, (layer, strokes) in enumerate(zip(toolpath.layers, segments, strict=True), 1):
            # A white stroke would not show in any editor, and a machine does not care.
            colour = "#000000" if layer.colour == "#ffffff" else layer.colour
            group = drawing.add(drawing.g(id=f"layer{place}"))
            # Plotter software reads a layer's leading number as its pen.
            group["inkscape:label"] = f"{place} {printable(layer.name)}"
            group["inkscape:groupmode"] = "layer"
            pen = {"fill": "none", "stroke_width": number(toolpath.line_width)}
            pen |= {"stroke_linecap": "round", "stroke_linejoin": "round"}
            for index, rows in enumerate(strokes):
                for first, piece in _pieces(rows, TINTED_PIECE if layer.tints else split):
                    if layer.tints:
                        colour = (
                            "#" + (layer.tints[index][first] * 255).astype(np.uint8).tobytes().hex()
                        )
                    group.add(drawing.path(_path_data(piece), stroke=colour, **pen))
        stream = io.StringIO()
        drawing.write(stream)
        warning = "The line is too long for one SVG path, so it is in pieces that share their ends."
        warnings = (warning,) if too_large and not options.split else ()
        return Output(stream.getvalue().encode() + b"\n", warnings=warnings)


def _segments(layer: Layer, toolpath: Toolpath, tolerance: float) -> list[Array]:
    """For each stroke, rows of one point (lines) or three (cubics), y down."""
    strokes = [stroke[:, :2] * [1, -1] + [0, toolpath.size[1]] for stroke in layer.strokes]
    if toolpath.smooth and toolpath.dimension == 2:
        fitted = fit_cubics(strokes, tolerance)
    else:
        fitted = [stroke[:, None] for stroke in strokes]
    width = toolpath.line_width
    fitted = [dot.dash(rows[0, -1], width)[:, None] if len(rows) == 1 else rows for rows in fitted]
    # A cubic lies within its handles, so clipping them keeps it within the picture.
    (left, bottom), (right, top) = bounds_of(toolpath)[:, :2]
    low, high = (left, toolpath.size[1] - top), (right, toolpath.size[1] - bottom)
    return [rounded(np.clip(rows, low, high), 3) for rows in fitted]


def _pieces(rows: Array, most: int | None) -> Iterator[tuple[int, Array]]:
    most = most or len(rows)
    for first in range(0, max(len(rows) - 1, 1), most):
        yield first, rows[first : first + most + 1]


def _path_data(rows: Array) -> str:
    pattern = "C%.3f,%.3f %.3f,%.3f %.3f,%.3f" if rows.shape[1] == 3 else "L%.3f,%.3f"
    closing = "Z" if is_closed(rows[:, -1]) else ""
    return each_row("M%.3f,%.3f", rows[:1, -1]) + each_row(pattern, rows[1:]) + closing
