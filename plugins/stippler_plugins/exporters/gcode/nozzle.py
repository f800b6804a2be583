"""A printer's nozzle: its beads, its layers and its travels."""

import math
from typing import TypeVar

import numpy as np

from stippler.plugin import Array, distances_along
from stippler_plugins.exporters.gcode import planner
from stippler_plugins.exporters.gcode.bed import z_travel
from stippler_plugins.exporters.gcode.program import GcodeProgram
from stippler_plugins.exporters.numbers import number

HOP = 0.4  # mm of lift for travel, which clears the beads
PARK = 10.0  # mm of lift for a pause and at the end
FULL_FAN = 255  # the S of M106
RETRACT_FEED, Z_FEED = 1800, 600  # mm/min, which the slowest usual printers manage

Size = TypeVar("Size", float, Array)


def bead_area(width: Size, height: Size) -> Size:
    """A rectangle with round sides."""
    area: Size = height * (width - height) + math.pi * height**2 / 4
    return area


class Nozzle:
    def __init__(self, program: GcodeProgram, width: float) -> None:
        self.program, self.options, self.width = program, program.options, width
        self.filament, self.layers, self.retracted, self.placed = 0.0, 0, False, False
        self.z = self.options.z_offset  # the top of the current layer

    def lift_to(self, z: float) -> None:
        self.program.add(f"G1 Z{number(z)} F{Z_FEED}")
        self.program.seconds += planner.move_time(HOP, Z_FEED, self.options)

    def retract(self, back: bool) -> None:
        if back != self.retracted and self.options.retraction:
            distance = -self.options.retraction if back else self.options.retraction
            self.program.add(f"G1 E{number(distance)} F{RETRACT_FEED}")
            self.program.seconds += planner.move_time(abs(distance), RETRACT_FEED, self.options)
        self.retracted = back

    def park(self) -> None:
        self.retract(True)
        self.lift_to(min(self.z + PARK, z_travel(self.options)))

    def next_layer(self, height: float | None = None) -> None:
        """`height` is the greatest thickness of a curved layer."""
        height = height or self.options.layer_height
        self.layers, self.z = self.layers + 1, self.z + height
        # PrusaSlicer's markers, then Cura's.
        self.program.add(";LAYER_CHANGE", f";Z:{number(self.z)}", f";HEIGHT:{number(height)}")
        self.program.add(f";LAYER:{self.layers - 1}", f";WIDTH:{number(self.width)}")
        if self.options.fan and self.layers <= 2:
            speed = round(FULL_FAN * self.options.fan / 100)
            self.program.add("M107" if self.layers == 1 else f"M106 S{speed}")

    def lay(self, line: Array, kind: str | None = None, curved: Array | None = None) -> None:
        """One bead on the current layer. If it starts where the last ended, nothing stops.

        A third column is the bead's width, if it is not the line's. `curved` has the Z of its
        bottom and top at each point, if the layer is not flat.
        """
        count = len(line)
        widths = line[:, 2] if line.shape[1] > 2 else np.full(count, self.width)
        flat = np.tile([self.z - self.options.layer_height, self.z], (count, 1))
        rows = np.column_stack([line[:, :2], widths, flat if curved is None else curved])
        rows = self.program.snapped(rows)
        if len(rows) < 2:
            return
        line, tops = rows[:, :2], rows[:, 4]
        self.program.add(f";TYPE:{kind}" if kind else "")
        joined = self.continues_at(line[0])
        if not joined:
            # A slicer's start has filled the nozzle already.
            self.retract(self.placed or self.retracted or self.options.verbatim)
            self.lift_to(self.z + HOP if self.placed else max(self.z + HOP, self.options.safe_z))
            self.program.travel(line[0])
            self.lift_to(tops[0])
            self.retract(False)
        widths, bottoms, mean_tops = (rows[1:, 2:] + rows[:-1, 2:]).T / 2
        volumes = bead_area(widths, mean_tops - bottoms) * np.diff(distances_along(line))
        total = self.filament + np.r_[0, np.cumsum(volumes)] / (
            math.pi * self.options.filament**2 / 4
        )
        # Rounding the running total carries each remainder forward.
        extrusion = np.diff(np.round(total, 5))
        if curved is None:
            self.program.follow(line, extrusion, self.z if joined else None)
        else:
            self.program.follow(line, extrusion, heights=tops[1:])
        self.filament, self.placed = float(total[-1]), True

    def continues_at(self, point: Array) -> bool:
        place = self.program.snapped(point[None, :2])[0]
        return self.placed and np.array_equal(place, self.program.position)
