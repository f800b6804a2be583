"""Nozzles: the line as a bead, in layers, optionally on a plate or as a relief."""

import math
import re
from typing import TypeVar

import numpy as np

from stippler.plugin import (
    Array,
    Output,
    StipplerError,
    Toolpath,
    distances_along,
    extent_of,
    is_closed,
    margin_of,
    runs,
)
from stippler_plugins.exporters import fitting
from stippler_plugins.exporters.gcode import bed, planner, texts
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.gcode.program import GcodeProgram
from stippler_plugins.exporters.numbers import number
from stippler_plugins.exporters.polylines import at_distances

BORDER = 5.0  # mm round the picture, for the plate's rim and the prime line
PLATE_RIM = 2.0  # mm of plate round the line
PRIME_GAP, PRIME_LENGTH = 4.0, 100.0  # mm: clear of the plate, and long enough to fill the nozzle
RELIEF_HEIGHT = 6.0  # mm, unless the user gives one
SHORTEST_BEAD = 4  # line widths; a shorter piece of a relief's layer would be a blob
HOP = 0.4  # mm of lift for travel, which clears the beads
PARK = 10.0  # mm of lift for a pause and at the end
PARK_GAP = 25.0  # mm in front of the picture, for a change of filament
RETRACT_FEED, Z_FEED = 1800, 600  # mm/min, which the slowest usual printers manage
KLIPPER_PAUSE = (
    "The filament change uses PAUSE, which needs [pause_resume] in printer.cfg. Without it, "
    "Klipper prints on in the plate's colour. Resume before [idle_timeout] frees the motors, "
    "which takes 10 minutes unless you have changed it."
)

Width = TypeVar("Width", float, Array)


def bead_area(width: Width, height: float) -> Width:
    """A rectangle with round sides."""
    return height * (width - height) + math.pi * height**2 / 4


def _layer_counts(toolpath: Toolpath, options: GcodeOptions) -> tuple[int, int]:
    """Of the plate, and of the line."""
    usual = options.layer_height if toolpath.relief is None else RELIEF_HEIGHT
    plate = max(round(options.plate / options.layer_height), options.plate > 0)
    return plate, max(round((options.height or usual) / options.layer_height), 1)


def check(toolpath: Toolpath, options: GcodeOptions) -> None:
    bed.check_fits(toolpath, options, BORDER)
    width, layers = toolpath.line_width, sum(_layer_counts(toolpath, options))
    widest = toolpath.max_width or width
    flag = "--max-width" if toolpath.max_width else "--line-width"
    tallest = options.bed[2] if options.bed and len(options.bed) > 2 else math.inf
    problems = {
        "A printer's file is in mm. Leave out the units.": options.units != "mm",
        "A nozzle cannot print dots or several inks over each other. Use a pen or a laser.": (
            len(toolpath.layers) > 1 or all(len(stroke) == 1 for stroke in toolpath.strokes)
        ),
        f"A bead of {width:g}mm is narrower than its layer is high. Use a wider --line-width or "
        "a lower --gcode-layer-height.": width < options.layer_height,
        f"A bead of {widest:g}mm needs over {options.max_bead:g} mm² of plastic, which the "
        f"firmware may refuse. Use a thinner {flag}, or --gcode-max-bead for a larger nozzle.": (
            bead_area(widest, options.layer_height) > options.max_bead
        ),
        f"The print is taller than the machine's {tallest:g} mm. Use a lower --gcode-height.": (
            layers * options.layer_height + HOP > tallest
        ),
        "This printer has no pause text for the filament change. Add it to the profile.": (
            options.plate > 0 and not options.pause.strip()
        ),
    }
    for message, found in problems.items():
        if found:
            raise StipplerError(message)


class Nozzle:
    def __init__(self, program: GcodeProgram, width: float) -> None:
        self.program, self.options, self.width = program, program.options, width
        self.filament, self.layers, self.retracted, self.placed = 0.0, 0, False, False

    @property
    def z(self) -> float:
        return self.layers * self.options.layer_height

    def feed_ratio(self, width: Width) -> Width:
        """The length of filament for a length of bead."""
        return bead_area(width, self.options.layer_height) / (
            math.pi * self.options.filament**2 / 4
        )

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
        self.lift_to(min([self.z + PARK, *(self.options.bed or ())[2:]]))

    def next_layer(self) -> None:
        self.layers += 1
        # PrusaSlicer's markers, then Cura's.
        self.program.add(
            ";LAYER_CHANGE", f";Z:{number(self.z)}", f";HEIGHT:{number(self.options.layer_height)}"
        )
        self.program.add(f";LAYER:{self.layers - 1}", f";WIDTH:{number(self.width)}")

    def lay(self, line: Array, kind: str | None = None) -> None:
        """One bead on the current layer. If it starts where the last ended, nothing stops.

        A third column is the width of a bead that swells.
        """
        line, widths = np.hsplit(self.program.snapped(line), [2])
        if len(line) < 2:
            return
        self.program.add(f";TYPE:{kind}" if kind else "")
        joined = self.placed and np.array_equal(line[0], self.program.position)
        if not joined:
            self.retract(self.placed or self.retracted)
            self.lift_to(self.z + HOP if self.placed else max(self.z + HOP, self.options.safe_z))
            self.program.travel(line[0])
            self.lift_to(self.z)
            self.retract(False)
        used = self.feed_ratio(self.width) * distances_along(line)
        if widths.size:
            ratios = self.feed_ratio((widths[:-1, 0] + widths[1:, 0]) / 2)
            used = np.r_[0, np.cumsum(ratios * np.diff(distances_along(line)))]
        # Rounding the running total carries each remainder forward.
        total = self.filament + used
        self.program.follow(line, np.diff(np.round(total, 5)), self.z if joined else None)
        self.filament, self.placed = float(total[-1]), True


def _plate_layer(low: Array, high: Array, pitch: float, axis: int) -> Array:
    """One zigzag of touching beads, running along `axis`."""
    rows = np.linspace(low[1 - axis], high[1 - axis], round((high - low)[1 - axis] / pitch) + 1)
    ends = np.resize([low[axis], high[axis], high[axis], low[axis]], 2 * len(rows))
    return np.column_stack([ends, np.repeat(rows, 2)])[:, :: -1 if axis else 1]


def _heights(line: Array, toolpath: Toolpath, relief: Array) -> Array:
    x, y = ((line[:, :2] - margin_of(toolpath)) / extent_of(toolpath)).T
    rows = np.clip(((1 - y) * relief.shape[0]).astype(int), 0, relief.shape[0] - 1)
    heights: Array = relief[
        rows, np.clip((x * relief.shape[1]).astype(int), 0, relief.shape[1] - 1)
    ]
    return heights


def _relief_layers(
    paths: list[Array], toolpath: Toolpath, relief: Array, count: int
) -> list[list[Array]]:
    """Each flat layer holds the parts of the one below where the surface is high enough."""
    layers: list[list[Array]] = [list(paths), *([] for _ in range(count - 1))]
    shortest = SHORTEST_BEAD * toolpath.line_width
    for path in paths:
        along = distances_along(path[:, :2])
        along = np.union1d(along, np.arange(0, along[-1], shortest))
        path = at_distances(path, along, 2)
        reached = np.rint(_heights(path, toolpath, relief) * (count - 1))
        for level in range(1, count):
            spans = [
                (a, b) for a, b in runs(reached >= level) if along[b - 1] - along[a] >= shortest
            ]
            layers[level].extend(path[start:stop] for start, stop in spans)
    return [layer for layer in layers if layer]


def write(toolpath: Toolpath, options: GcodeOptions) -> Output:
    program = GcodeProgram(options)
    nozzle, corner = Nozzle(program, toolpath.line_width), bed.page_corner(toolpath, options)
    program.open(toolpath)
    if options.frame:
        program.add("G90")
        nozzle.lift_to(options.safe_z)
        bed.trace_frame(program, toolpath)
        program.template("end")  # the start may have heated
        return program.output(bed.FRAME_ONLY)
    program.template("warm_up")
    # After the user's text, whose macros may change modes; in Marlin G90 cancels M83.
    modes = ("G90", "M83", "G92 E0")
    program.add(*modes)
    plate, count = _layer_counts(toolpath, options)
    paths = fitting.fit_chords(toolpath, options.tolerance, gentle=True, widths=True)
    layers = [paths] * count
    if toolpath.relief is not None:
        layers = _relief_layers(paths, toolpath, toolpath.relief, count)
    points = np.concatenate(paths)[:, :2] + corner
    low, high = points.min(axis=0), points.max(axis=0)
    reach = min(PRIME_LENGTH, (options.bed or (0,))[0] - 2 * BORDER) / 2
    middle = corner[0] + toolpath.size[0] / 2
    prime = np.array([[middle - reach, low[1] - PRIME_GAP], [middle + reach, low[1] - PRIME_GAP]])

    nozzle.next_layer()
    nozzle.lay(prime, "Skirt/Brim")
    pitch = toolpath.line_width - options.layer_height * (1 - math.pi / 4)
    for level in range(plate):
        nozzle.lay(
            _plate_layer(low - PLATE_RIM, high + PLATE_RIM, pitch, level % 2), "Solid infill"
        )
        nozzle.next_layer()
    if plate:
        # In front of the plate, where a hot nozzle can wait and ooze without marking it.
        front = corner[1] + (toolpath.size[1] - (options.bed or (0, 0))[1]) / 2
        nozzle.park()
        program.travel(np.array([middle, max(low[1] - PARK_GAP, front + 1)]))
        program.template("pause")
        program.add(*texts.reheating(options), *modes)
    for level, lines in enumerate(layers):
        if level:
            nozzle.next_layer()
        # An open line runs back the way it came, so that the extrusion need not stop.
        if level % 2 and not is_closed(lines[0][:, :2]):
            lines = [line[::-1] for line in lines[::-1]]
        for place, line in enumerate(lines):
            nozzle.lay(
                line + np.pad(corner, (0, line.shape[1] - 2)),
                None if place else "External perimeter",
            )
    nozzle.park()
    program.template("end")
    needs_macro = plate and re.search(r"(?m)^PAUSE\b", texts.commands(options, "pause"))
    return program.output(
        {"filament_mm": round(nozzle.filament, 1), "layers": nozzle.layers},
        (KLIPPER_PAUSE,) if needs_macro else (),
    )
