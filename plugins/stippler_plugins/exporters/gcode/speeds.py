"""The speed that a machine's planner will reach along the line, for a preview."""

from collections.abc import Callable

import numpy as np

from stippler.plugin import Array, Layer, Toolpath, margin_of
from stippler_plugins.exporters.gcode import planner
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.gcode.program import GcodeProgram, last_plan
from stippler_plugins.exporters.unwrapping import has_seam, unwrapped, way_round


def planned(
    toolpath: Toolpath,
    options: GcodeOptions,
    fit: Callable[[Layer, Toolpath], list[Array]],
    follow: Callable[[GcodeProgram, Array], None],
) -> list[Array]:
    """Of one pass or layer. The moves are written, as their bytes may hold a serial link up."""
    if options.frame or max(map(len, toolpath.strokes)) == 1:
        return []
    is_turned, found = bool(options.rotary) and has_seam(toolpath), []
    toolpath = unwrapped(toolpath) if is_turned else toolpath
    for path in (path for layer in toolpath.layers for path in fit(layer, toolpath)):
        program = GcodeProgram(options, arcs=path.shape[1] - bool(toolpath.max_width) > 2)
        follow(program, rows := program.snapped(path))
        if (plan := last_plan(program)) and plan.length:
            feeds = planner.feeds_along(rows[0, :2], plan)
            found += _wrapped(feeds, toolpath) if is_turned else [feeds]
    return found


def _wrapped(rows: Array, toolpath: Toolpath) -> list[Array]:
    """Back on the page, and so cut at the seam."""
    period = way_round(toolpath)
    turns = np.floor((rows[:, 0] - margin_of(toolpath)[0]) / period)
    return np.split(rows - np.outer(turns, [period, 0, 0]), np.flatnonzero(np.diff(turns)) + 1)
