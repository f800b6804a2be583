"""The line raised on a plate, as two bodies for a slicer."""

import math
from dataclasses import dataclass, replace

import numpy as np

from stippler.plugin import (
    Array,
    Exporter,
    Needs,
    Output,
    StipplerError,
    Toolpath,
    bounds_of,
    distances_along,
    neighbour_tree,
    norms,
    option,
    plain_text,
)
from stippler_plugins.exporters import fitting
from stippler_plugins.exporters.drawings.outlines import outline
from stippler_plugins.exporters.wire.booleans import Outline, library, triangles_of
from stippler_plugins.exporters.wire.files import Part, components_option, threemf_of_parts

RIM = 2.0  # mm of plate round the picture
TOLERANCE = 0.02  # mm; a slicer simplifies outlines by about as much
THINNEST = 0.34  # mm; with a usual nozzle, a slicer widens a thinner line or leaves it out
GAP = 0.15  # mm; PrusaSlicer closes gaps of 0.1 mm, and each side may stray by the tolerance
DETOUR = 1.4  # the way along the line over the distance, beyond which two points face each other
OVAL_SIDES = 256


@dataclass(frozen=True)
class PlaqueOptions:
    plate: float = option(1.2, "The plate's thickness.", unit="mm", low=0.1, high=1000)
    height: float = option(0.6, "How far the line is raised.", unit="mm", low=0.05, high=1000)
    components: bool = components_option()


class Plaque(Exporter[PlaqueOptions]):
    name = "plaque"
    suffix = ".plaque.3mf"
    description = "It holds a picture's line raised on a plate, to slice and print in two colours."
    options = PlaqueOptions
    follows = "gcode"

    def needs(self, options: PlaqueOptions) -> Needs:
        return Needs(stock="bead")

    def width_rate(self, options: PlaqueOptions, least: float, most: float) -> float:
        return math.inf

    def check(self, toolpath: Toolpath, options: PlaqueOptions) -> None:
        if len(toolpath.layers) > 1:
            raise StipplerError("A plaque cannot hold inks over each other. Leave out --inks.")
        if tuple(toolpath.wraps) == (True, False) and len(toolpath.columns) == 2:
            raise StipplerError(
                "A plaque is flat, and this line goes round a cylinder. Draw it with "
                "--manifold plane."
            )
        library()

    def export(self, toolpath: Toolpath, options: PlaqueOptions) -> Output:
        plate = _plate(toolpath).extrude(options.plate)
        line = _mark(toolpath).extrude(options.height).translate((0, 0, options.plate))
        # A light line is for dark stock.
        parts = [
            Part("plate", toolpath.background.upper(), triangles_of(plate)),
            Part("line", toolpath.layers[0].colour.upper(), triangles_of(line)),
        ]
        thin = (
            f"A slicer will widen or drop a line of {toolpath.line_width:g}mm. Draw it with "
            "--line-width 0.5mm or more, unless your nozzle is finer than 0.4mm.",
        )
        return Output(
            threemf_of_parts(parts, plain_text(toolpath.title), options.components),
            {"triangles": sum(len(part.mesh[1]) for part in parts)},
            thin if toolpath.line_width < THINNEST else (),
        )


def _mark(toolpath: Toolpath) -> Outline:
    (layer,) = toolpath.layers
    widths = layer.widths or tuple(np.full(len(e), toolpath.line_width) for e in layer.strokes)
    if toolpath.smooth:
        widths = _leaving_gaps(layer.strokes, np.concatenate(widths))
    lines = fitting.fit_chords(
        toolpath, TOLERANCE, replace(layer, widths=widths), gentle=True, widths=True
    )
    return library().CrossSection(outline(lines))


def _leaving_gaps(strokes: tuple[Array, ...], widths: Array) -> tuple[Array, ...]:
    """Thinner where two stretches nearly touch, or a slicer would join them into a blot."""
    points, left = np.concatenate(strokes), widths.copy()
    along = distances_along(np.vstack([points, points[:1]]))
    one, other = neighbour_tree(points).query_pairs(widths.max() + GAP, output_type="ndarray").T
    apart, way = norms(points[one] - points[other]), along[other] - along[one]
    is_beside = np.minimum(way, along[-1] - way) > DETOUR * apart
    excess = np.maximum((widths[one] + widths[other]) / 2 + GAP - apart, 0) * is_beside
    for side in (one, other):
        np.minimum.at(left, side, widths[side] - excess)
    left = np.maximum(left, np.minimum(widths, THINNEST))
    return tuple(np.split(left, np.cumsum([len(each) for each in strokes])[:-1]))


def _plate(toolpath: Toolpath) -> Outline:
    """It is the page, if that leaves a rim."""
    rim = max(RIM, toolpath.max_width or toolpath.line_width)
    low, high = bounds_of(toolpath) + [[-rim], [rim]]
    if toolpath.shape == "oval":
        margin = max(float(low.min()), 0)
        disc = library().CrossSection.circle(1, OVAL_SIDES)
        return disc.scale((high - low) / 2 + margin).translate((low + high) / 2)
    low, high = np.minimum(low, 0), np.maximum(high, toolpath.size)
    return library().CrossSection.square(high - low).translate(low)
