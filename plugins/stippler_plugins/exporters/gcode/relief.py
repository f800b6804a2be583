"""The layers in which a line is printed so that its top follows a mesh's height."""

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy

from stippler.plugin import Array, Toolpath, distances_along, extent_of, margin_of, runs
from stippler_plugins.exporters import fitting
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.gcode.slopes import no_steeper_than
from stippler_plugins.exporters.polylines import at_distances

RELIEF_HEIGHT = 6.0  # mm, unless the user gives one
SHORTEST_BEAD = 4  # line widths; a shorter piece of a flat layer would be a blob
# Curved layers:
THINNEST, THICKEST = 0.4, 1.5  # times the layer height: 0.08 to 0.3 mm, which a 0.4 mm nozzle lays
SQUATTEST = 0.8  # of its width: the most that a bead may be high, and still be pressed down
CELLS = 128  # along the longest side of the height map
GAP_CELLS = 3  # half the widest gap between strokes that still counts as part of the relief
LEVEL = 1e-3  # of the mesh's height: a top that varies less is flat
NOTICEABLE = 0.05  # of the relief's depth: a smaller change of any height gets no warning
# For a preview:
SHOWN_FINENESS = 10  # the line's width over how far its chords stray
LOW, HIGH = np.array([0.3, 0.14, 0.05]), np.array([0.9, 0.55, 0.27])  # red, green and blue


def _with_steps_of(path: Array, longest: float) -> tuple[Array, Array]:
    """The path with its long steps subdivided, and the arc length at each point."""
    along = distances_along(path[:, :2])
    parts = np.r_[0, np.cumsum(np.maximum(np.ceil(np.diff(along) / longest), 1))]
    along = np.interp(np.arange(parts[-1] + 1), parts, along)
    return at_distances(path, along, 2), along


def _shares(points: Array, toolpath: Toolpath) -> Array:
    """How far down and across the picture each point lies, from 0 to 1."""
    x, y = ((points[:, :2] - margin_of(toolpath)) / extent_of(toolpath)).T
    return np.array([1 - y, x])


def height_of(options: GcodeOptions) -> float:
    return options.height or RELIEF_HEIGHT


def layer_count(options: GcodeOptions) -> int:
    """The number of layers in a relief whose layers are flat."""
    return max(round(height_of(options) / options.layer_height), 1)


def _levels(path: Array, toolpath: Toolpath, relief: Array, count: int) -> Array:
    """The highest of so many flat layers that each point has, the first being 0."""
    shape = np.array(relief.shape)[:, None]
    cells = np.clip((_shares(path, toolpath) * shape).astype(int), 0, shape - 1)
    return np.asarray(np.rint(relief[tuple(cells)] * (count - 1)))


def flat_layers(
    paths: list[Array], toolpath: Toolpath, relief: Array, count: int
) -> list[list[Array]]:
    """Each flat layer holds the parts of the one below where the surface is high enough."""
    layers: list[list[Array]] = [list(paths), *([] for _ in range(count - 1))]
    shortest = SHORTEST_BEAD * toolpath.line_width
    for path in paths:
        path, along = _with_steps_of(path, shortest)
        reached = _levels(path, toolpath, relief, count)
        for level in range(1, count):
            spans = [
                (a, b) for a, b in runs(reached >= level) if along[b - 1] - along[a] >= shortest
            ]
            layers[level].extend(path[start:stop] for start, stop in spans)
    return [layer for layer in layers if layer]


def is_curved(toolpath: Toolpath, options: GcodeOptions) -> bool:
    """A relief of one layer has no heights to follow."""
    return toolpath.relief is not None and layer_count(options) > 1 and not options.flat_layers


def thickest_layer(toolpath: Toolpath, options: GcodeOptions) -> float:
    widest = toolpath.max_width or toolpath.line_width
    limits = SQUATTEST * toolpath.line_width, options.max_bead / widest
    return max(min(THICKEST * options.layer_height, *limits), options.layer_height)


@dataclass(frozen=True, eq=False)
class Curved:
    """On a flat first layer, `count` layers that are each the whole line."""

    paths: list[Array]
    thicknesses: list[Array]  # of one layer, at each point
    count: int
    warnings: tuple[str, ...]

    @property
    def depth(self) -> float:
        return float(self.count * np.ptp(np.concatenate(self.thicknesses)))


def curved_layers(
    paths: list[Array], toolpath: Toolpath, relief: Array, options: GcodeOptions
) -> Curved:
    rise = height_of(options) - options.layer_height
    count = math.ceil(rise / thickest_layer(toolpath, options) - 1e-9)
    least = min(count * THINNEST * options.layer_height, rise)

    # Square cells, from the picture's top left corner.
    extent = extent_of(toolpath)[::-1]
    side = float(extent.max()) / CELLS
    places = np.indices(np.ceil(extent / side).astype(int) + 1) * side
    on_relief = (places.T / extent * relief.shape).T - 0.5
    smooth = scipy.ndimage.gaussian_filter(relief, max(relief.shape) / CELLS / 2)
    shares = scipy.ndimage.map_coordinates(smooth, on_relief, order=1, mode="nearest")
    paths = [_with_steps_of(path, max(side, 2 * toolpath.line_width))[0] for path in paths]
    cells = [_shares(path, toolpath) * (extent / side)[:, None] for path in paths]
    printed = np.zeros(shares.shape, bool)
    visited = np.ravel_multi_index(np.rint(np.hstack(cells)).astype(int), shares.shape, "clip")
    printed.flat[visited] = True
    printed |= scipy.ndimage.binary_closing(printed, iterations=GAP_CELLS)
    # Only the top is seen, so its lowest part gets the thinnest layers, whatever lies below it.
    depths = (shares[printed].max() - shares) / max(float(np.ptp(shares[printed])), LEVEL)
    wanted = rise - (rise - least) * np.clip(depths, 0, 1)
    limit = math.tan(math.radians(options.clear_angle)) * side
    heights = no_steeper_than(wanted, limit, printed)

    tops, meant = (
        [scipy.ndimage.map_coordinates(grid, each, order=1, mode="nearest") for each in cells]
        for grid in (heights, wanted)
    )
    made, asked = np.concatenate(tops), np.concatenate(meant)
    flattened = (
        f"The relief is flattened to slopes of {options.clear_angle:g}°, so that the print head "
        f"clears it. It is {np.ptp(made):.1f}mm deep, and would be {np.ptp(asked):.1f}mm. Raise "
        "--gcode-clear-angle if your head allows, or use --gcode-flat-layers."
    )
    is_changed = abs(made - asked).max() > NOTICEABLE * (rise - least) > 0
    return Curved(paths, [top / count for top in tops], count, (flattened,) * bool(is_changed))


def in_space(toolpath: Toolpath, relief: Array, options: GcodeOptions) -> Toolpath:
    """The top of the printed line, in colours that get lighter with its height."""
    paths = fitting.fit_chords(toolpath, toolpath.line_width / SHOWN_FINENESS)
    step = options.layer_height
    if is_curved(toolpath, options):
        curved = curved_layers(paths, toolpath, relief, options)
        paths, tops = curved.paths, [step + curved.count * each for each in curved.thicknesses]
    else:
        paths = [_with_steps_of(path, SHORTEST_BEAD * toolpath.line_width)[0] for path in paths]
        count = layer_count(options)
        tops = [step * (1 + _levels(path, toolpath, relief, count)) for path in paths]
    span = min(each.min() for each in tops), max(each.max() for each in tops) + 1e-9
    layer = replace(
        toolpath.layers[0],
        strokes=tuple(map(np.column_stack, zip(paths, tops, strict=True))),
        tints=tuple(LOW + np.outer(np.interp(top, span, (0, 1)), HIGH - LOW) for top in tops),
        widths=None,
    )
    size = (*toolpath.size, float(span[1]))
    return replace(toolpath, layers=(layer,), size=size, margin=(), max_width=None)
