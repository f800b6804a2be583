"""A rectangular sand table. Its ball cannot lift, so it comes and goes along the table's edge."""

from dataclasses import replace

import numpy as np

from stippler.plugin import Array, StipplerError, Toolpath, is_closed
from stippler_plugins.exporters.gcode import bed
from stippler_plugins.exporters.gcode.options import GcodeOptions


def check(toolpath: Toolpath, options: GcodeOptions) -> None:
    if len(toolpath.strokes) > 1 or len(toolpath.strokes[0]) < 2 or options.rotary:
        raise StipplerError(
            "A sand table's ball cannot lift, so it takes one unbroken line on a flat bed. "
            "Draw on the plane, without --dots, --lift or --inks."
        )


def _gaps(points: Array, room: Array) -> Array:
    """From each point to the least X, the least Y, the greatest X and the greatest Y."""
    return np.hstack([points[:, :2] - room[0], room[1] - points[:, :2]])


def from_the_edge(toolpath: Toolpath, options: GcodeOptions) -> Toolpath:
    """A closed line starts where it is nearest to the edge, so that the way in crosses nothing."""
    (layer,), (line,) = toolpath.layers, toolpath.strokes
    if not is_closed(line):
        return toolpath
    placed = bed.moved(line[:-1], bed.directions(options), bed.page_corner(toolpath.size, options))
    first = int(_gaps(placed, bed.room(options)).min(axis=1).argmin())
    rolled = np.vstack([line[first:-1], line[: first + 1]])
    return replace(toolpath, layers=(replace(layer, strokes=(rolled,)),))


def track(path: Array, options: GcodeOptions) -> list[Array]:
    """From the corner by the origin, round the edge, along the path, and back to that corner."""
    way_in, way_out = (_from_home(end, bed.room(options)) for end in path[[0, -1], :2])
    return [way_in, path, way_out[::-1]]


def ways_on_page(toolpath: Toolpath, options: GcodeOptions) -> list[Array]:
    """Those to and from the line, in its own coordinates."""
    signs, corner = bed.directions(options), bed.page_corner(toolpath.size, options)
    (line,) = from_the_edge(toolpath, options).strokes
    way_in, _, way_out = track(bed.moved(line, signs, corner), options)
    return [(each - corner) * signs for each in (way_in, way_out)]


def _from_home(point: Array, room: Array) -> Array:
    home = room[abs(room).argmin(axis=0), [0, 1]]
    side, axis = divmod(int(_gaps(point[None], room).argmin()), 2)
    corner, on_edge = home.copy(), point.copy()
    corner[axis] = on_edge[axis] = room[side, axis]
    return np.array([home, corner, on_edge, point])
