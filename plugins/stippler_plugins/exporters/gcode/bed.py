"""Where a job lies on the bed, and whether it fits."""

import math

import numpy as np

from stippler.plugin import (
    Array,
    StipplerError,
    Toolpath,
    bounds_of,
    extent_of,
    margin_of,
    size_setting,
    size_text,
)
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.gcode.program import GcodeProgram

SLACK = 1e-3  # mm
FRAME_ONLY: dict[str, float | str] = {"content": "frame only"}


def page_corner(toolpath: Toolpath, options: GcodeOptions) -> Array:
    """The machine's coordinates of the page's bottom-left corner."""
    if options.origin == "centre":
        return np.divide(toolpath.size, -2)
    if options.tool == "printer" and options.bed:
        centred: Array = np.subtract(options.bed[:2], toolpath.size) / 2
        return centred
    return np.zeros(2)


def check_fits(toolpath: Toolpath, options: GcodeOptions, border: float) -> None:
    """`border` is the room needed on each side of the picture."""
    if not options.bed or len(options.bed) < 2:
        raise StipplerError('The machine needs a bed of two sides, such as bed = "300x200mm".')
    bed, extent = np.array(options.bed[:2]), extent_of(toolpath)
    centred = options.origin == "centre" or options.tool == "printer"
    room = bed - 2 * border - (0 if centred else margin_of(toolpath))
    if (extent > room + 1e-6).any():
        most = math.floor(float((room / extent).min()) * size_setting(toolpath))
        cure = f"Use --size {most}mm or less" if most > 0 else "Use a smaller --page"
        if toolpath.manifold == "sphere":
            cure = f"Use --size {math.floor(most / math.pi)}mm or less"
        placed = " on its page" if margin_of(toolpath).any() and not centred else ""
        spare = f" with {border:g} mm to spare all round" if border else ""
        raise StipplerError(
            f"A picture of {size_text(tuple(extent))}{placed} does not fit the bed of "
            f"{size_text(options.bed[:2])}{spare}. {cure}, or --gcode-bed for a larger machine."
        )
    low, high = bounds_of(toolpath) + page_corner(toolpath, options)
    front_left = -bed / 2 if options.origin == "centre" else np.zeros(2)
    if (low < front_left - SLACK).any() or (high > front_left + bed + SLACK).any():
        raise StipplerError(
            "The line runs off its page and off the bed. Give the toolpath a size that holds it."
        )


def trace_frame(program: GcodeProgram, toolpath: Toolpath) -> None:
    points = np.concatenate(toolpath.strokes) + page_corner(toolpath, program.options)
    (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
    program.add("; frame only: the tool stays off")
    for corner in ((left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)):
        program.travel(np.array(corner))
