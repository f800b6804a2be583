"""A rectangular sand table. Its ball cannot lift, so it comes and goes along the table's edge."""

from dataclasses import replace

import numpy as np

from stippler.plugin import Array, Needs, StipplerError, Toolpath, is_closed
from stippler_plugins.exporters.gcode import bed
from stippler_plugins.exporters.gcode.marker import Marker
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.gcode.program import GcodeProgram
from stippler_plugins.exporters.gcode.tool import Idle

LIFTING_KEYS = ("tool_on", "tool_off", "pause", "passes", "pause_every", "travel_feed", "g0_feed")


class Ball(Marker):
    def needs(self, options: GcodeOptions) -> Needs:
        return Needs(stock="sand")

    def width_rate(self, options: GcodeOptions, least: float, most: float) -> float:
        return 0.0

    def needed_texts(self, toolpath: Toolpath, options: GcodeOptions) -> list[str]:
        return []

    def check(self, toolpath: Toolpath, options: GcodeOptions) -> None:
        super().check(toolpath, options)
        if len(toolpath.strokes) > 1 or len(toolpath.strokes[0]) < 2 or options.rotary:
            raise StipplerError(
                "A sand table's ball cannot lift, so it takes one unbroken line on a flat bed. "
                "Draw it for the table, on the plane, without --dots, --lift or --inks."
            )

    def idle(self, toolpath: Toolpath, options: GcodeOptions) -> list[Idle]:
        return [(True, "a ball never lifts", LIFTING_KEYS), *super().idle(toolpath, options)]

    def draw_all(self, program: GcodeProgram, toolpath: Toolpath) -> None:
        toolpath = _from_the_edge(toolpath, program.options)
        (path,) = self.on_machine(toolpath.layers[0], toolpath, program.options)
        parts = _track(path, program.options)
        program.template("warm_up")
        program.travel(parts[0][0])
        for part in parts:
            program.follow(program.snapped(part))

    def ways(self, toolpath: Toolpath, options: GcodeOptions) -> list[Array]:
        signs, corner = bed.directions(options), bed.page_corner(toolpath.size, options)
        (line,) = _from_the_edge(toolpath, options).strokes
        way_in, _, way_out = _track(bed.moved(line, signs, corner), options)
        return [] if options.frame else [(each - corner) * signs for each in (way_in, way_out)]


def _gaps(points: Array, room: Array) -> Array:
    """The distances from each point to the bed's left, front, right and back edges."""
    return np.hstack([points[:, :2] - room[0], room[1] - points[:, :2]])


def _from_the_edge(toolpath: Toolpath, options: GcodeOptions) -> Toolpath:
    """A closed line starts where it is nearest to the edge, so that the way in crosses nothing."""
    (layer,), (line,) = toolpath.layers, toolpath.strokes
    if not is_closed(line):
        return toolpath
    placed = bed.moved(line[:-1], bed.directions(options), bed.page_corner(toolpath.size, options))
    first = int(_gaps(placed, bed.room(options)).min(axis=1).argmin())
    rolled = np.vstack([line[first:-1], line[: first + 1]])
    return replace(toolpath, layers=(replace(layer, strokes=(rolled,)),))


def _track(path: Array, options: GcodeOptions) -> list[Array]:
    """The way in from the corner by the origin, the path, and the way back to that corner."""
    way_in, way_out = (_from_home(end, bed.room(options)) for end in path[[0, -1], :2])
    return [way_in, path, way_out[::-1]]


def _from_home(point: Array, room: Array) -> Array:
    home = room[abs(room).argmin(axis=0), [0, 1]]
    side, axis = divmod(int(_gaps(point[None], room).argmin()), 2)
    corner, on_edge = home.copy(), point.copy()
    corner[axis] = on_edge[axis] = room[side, axis]
    return np.array([home, corner, on_edge, point])
