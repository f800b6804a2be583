"""The backing plate under a printed picture."""

import math
from dataclasses import replace

import numpy as np

from stippler.plugin import Array, Toolpath, bounds_of
from stippler_plugins.exporters.gcode.nozzle import Nozzle, bead_area
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.numbers import number

RIM = 2.0  # mm of plate round the line
NOZZLES_WIDE = 1.75  # a bead that any nozzle's flat tip still presses down
FLOW = 8.0  # mm³/s, which a stock hot end melts with some to spare
FASTER = 3  # times the line's feed at most, as a low feed may be for a soft filament
FIRST_LAYER = 0.5  # of the feed, so that it sticks to the bed


def width_of(options: GcodeOptions) -> float:
    height = options.layer_height
    allowed = height + (options.max_bead - bead_area(height, height)) / height
    return options.plate_width or max(min(NOZZLES_WIDE * options.nozzle, allowed - 1e-3), height)


def feed_of(options: GcodeOptions) -> float:
    melted = 60 * FLOW / bead_area(width_of(options), options.layer_height)
    return options.plate_feed or round(min(FASTER * options.feed, melted))


def box_of(toolpath: Toolpath) -> Array:
    """The least and the greatest corner of what a plate must carry."""
    if toolpath.shape == "oval":
        return bounds_of(toolpath)
    points = np.concatenate(toolpath.strokes)
    return np.array([points.min(axis=0), points.max(axis=0)])


def lay(nozzle: Nozzle, count: int, toolpath: Toolpath, corner: Array) -> None:
    """Prints `count` layers of plate, and leaves the nozzle ready for the layer above."""
    options, box = nozzle.options, box_of(toolpath) + corner + [[-RIM], [RIM]]
    width, feed = width_of(options), feed_of(options)
    pitch = width - options.layer_height * (1 - math.pi / 4)
    for level in range(count):
        line = _zigzag(box, pitch, level % 2, toolpath.shape == "oval")
        own = feed if level else max(FIRST_LAYER * feed, min(feed, options.feed))
        nozzle.program.options = replace(options, feed=own)
        nozzle.program.add(f";WIDTH:{number(width)}")
        nozzle.lay(np.insert(line, 2, width, axis=1), "Solid infill")
        nozzle.next_layer()
    nozzle.program.options = options


def _zigzag(box: Array, pitch: float, axis: int, is_oval: bool) -> Array:
    """Touching beads that run along `axis`."""
    centre, radii = box.mean(axis=0), (box[1] - box[0]) / 2
    count = round(2 * radii[1 - axis] / pitch) + 1
    # An oval's first and last rows need a length, so they lie half a bead inside it.
    rows = np.linspace(-1, 1, 2 * count - 1)[1::2] if is_oval else np.linspace(-1, 1, count)
    rows = np.repeat(rows, 2)
    ends = np.resize([-1, 1, 1, -1], len(rows)) * (np.sqrt(1 - rows**2) if is_oval else 1)
    return np.asarray(centre + radii * np.column_stack([ends, rows])[:, :: -1 if axis else 1])
