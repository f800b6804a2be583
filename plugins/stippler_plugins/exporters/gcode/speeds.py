"""The speed that a machine's planner will reach along the line, for a preview."""

import numpy as np

from stippler.plugin import Array, Toolpath, margin_of
from stippler_plugins.exporters import fitting
from stippler_plugins.exporters.gcode import flat, planner, swelling
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.gcode.program import GcodeProgram, last_plan
from stippler_plugins.exporters.unwrapping import has_seam, unwrapped, way_round


def planned(toolpath: Toolpath, options: GcodeOptions) -> list[Array]:
    """Of one pass or layer. The moves are written, as their bytes may hold a serial link up."""
    if options.tool == "bender" or options.frame or max(map(len, toolpath.strokes)) == 1:
        return []
    is_turned = bool(options.rotary) and has_seam(toolpath)
    toolpath = unwrapped(toolpath) if is_turned else toolpath
    if options.tool == "printer":
        paths = fitting.fit_chords(toolpath, options.tolerance, gentle=True, widths=True)
    else:
        paths = [
            p for layer in toolpath.layers for p in flat.fitted_paths(layer, toolpath, options)
        ]
    found = [each for path in paths if (each := _followed(path, toolpath, options)) is not None]
    return [part for each in found for part in _wrapped(each, toolpath)] if is_turned else found


def _followed(path: Array, toolpath: Toolpath, options: GcodeOptions) -> Array | None:
    program = GcodeProgram(options, arcs=path.shape[1] - bool(toolpath.max_width) > 2)
    rows, levels = program.snapped(path), None
    way = swelling.means(options) if toolpath.max_width else None
    if toolpath.max_width:
        rows, widths = rows[:, :-1], rows[1:, -1]
        if way in ("bit", "brush"):
            levels = swelling.heights(widths, toolpath.line_width, toolpath.max_width, options)
    words = np.full(len(rows) - 1, options.power)  # only their length matters
    extrusion = 0 * words if options.tool == "printer" else None
    program.follow(rows, extrusion, powers=words if way == "power" else None, heights=levels)
    plan = last_plan(program)
    return planner.feeds_along(rows[0], plan) if plan and plan.length else None


def _wrapped(rows: Array, toolpath: Toolpath) -> list[Array]:
    """Back on the page, and so cut at the seam."""
    period = way_round(toolpath)
    turns = np.floor((rows[:, 0] - margin_of(toolpath)[0]) / period)
    return np.split(rows - np.outer(turns, [period, 0, 0]), np.flatnonzero(np.diff(turns)) + 1)
