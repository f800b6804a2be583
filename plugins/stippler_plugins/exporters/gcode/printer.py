"""Nozzles: the line as a bead, in layers, optionally on a plate or as a relief."""

import math
import re

import numpy as np

from stippler.plugin import (
    Array,
    Output,
    StipplerError,
    Toolpath,
    distances_along,
    is_closed,
)
from stippler_plugins.exporters import fitting
from stippler_plugins.exporters.gcode import bed, relief, texts
from stippler_plugins.exporters.gcode.nozzle import HOP, Nozzle, bead_area
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.gcode.program import GcodeProgram

BORDER = 5.0  # mm round the picture, for the plate's rim and the prime line
PLATE_RIM = 2.0  # mm of plate round the line
PRIME_GAP, PRIME_LENGTH = 4.0, 100.0  # mm: clear of the plate, and long enough to fill the nozzle
PARK_GAP = 25.0  # mm in front of the picture, for a change of filament
STEEPEST_RAMP = 4  # degrees at which a curved layer leaves the one below; Z is a slow axis
RAMPED = 0.75  # the share of its thickness that it gains so; it starts with the rest
PERIMETER = "External perimeter"  # what slicers' previews call such a bead
KLIPPER_PAUSE = (
    "The filament change uses PAUSE, which needs [pause_resume] in printer.cfg. Without it, "
    "Klipper prints on in the plate's colour. Resume before [idle_timeout] frees the motors, "
    "which takes 10 minutes unless you have changed it."
)


def _layer_counts(toolpath: Toolpath, options: GcodeOptions) -> tuple[int, int]:
    """Of the plate, and of the line."""
    usual = options.layer_height if toolpath.relief is None else relief.RELIEF_HEIGHT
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


def _plate_layer(low: Array, high: Array, pitch: float, axis: int) -> Array:
    """One zigzag of touching beads, running along `axis`."""
    rows = np.linspace(low[1 - axis], high[1 - axis], round((high - low)[1 - axis] / pitch) + 1)
    ends = np.resize([low[axis], high[axis], high[axis], low[axis]], 2 * len(rows))
    return np.column_stack([ends, np.repeat(rows, 2)])[:, :: -1 if axis else 1]


def _lay_flat(nozzle: Nozzle, layers: list[list[Array]]) -> None:
    for level, lines in enumerate(layers):
        if level:
            nozzle.next_layer()
        # An open line runs back the way it came, so that the extrusion need not stop.
        if level % 2 and not is_closed(lines[0][:, :2]):
            lines = [line[::-1] for line in lines[::-1]]
        for place, line in enumerate(lines):
            nozzle.lay(line, None if place else PERIMETER)


def _lay_curved(nozzle: Nozzle, curved: relief.Curved, paths: list[Array]) -> None:
    """Each layer climbs onto the last as a vase's spiral does, so the nozzle never stops."""
    base, slope = nozzle.z, math.tan(math.radians(min(nozzle.options.clear_angle, STEEPEST_RAMP)))
    thickest = max(float(each.max()) for each in curved.thicknesses)
    below = [np.full(len(path), base) for path in paths]
    for level in range(1, curved.count + 1):
        nozzle.next_layer(thickest)
        way = -1 if level % 2 and not is_closed(paths[0][:, :2]) else 1
        for place, index in enumerate(range(len(paths))[::way]):
            line, bottoms = paths[index][::way], below[index][::way]
            tops = base + level * curved.thicknesses[index][::way]
            if nozzle.continues_at(line[0]) and is_closed(line[:, :2]):
                lag = RAMPED * curved.thicknesses[index][0] - slope * distances_along(line[:, :2])
                tops = np.maximum(tops - np.maximum(lag, 0), bottoms)
            elif nozzle.continues_at(line[0]):  # it turns back, so it stops here anyway
                nozzle.lift_to(tops[0])
            nozzle.lay(line, None if place else PERIMETER, np.column_stack([bottoms, tops]))
            below[index] = tops[::way]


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
    curved, layers = None, [paths] * count
    if toolpath.relief is not None and relief.is_curved(toolpath, options):
        curved = relief.curved_layers(paths, toolpath, toolpath.relief, options)
        layers = [curved.paths]
    elif toolpath.relief is not None:
        layers = relief.flat_layers(paths, toolpath, toolpath.relief, count)
    shift = np.pad(corner, (0, paths[0].shape[1] - 2))
    layers = [[line + shift for line in lines] for lines in layers]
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
    _lay_flat(nozzle, layers)
    if curved:
        _lay_curved(nozzle, curved, layers[0])
    nozzle.park()
    program.template("end")
    figures = {"filament_mm": round(nozzle.filament, 1), "layers": nozzle.layers}
    needs_macro = plate and re.search(r"(?m)^PAUSE\b", texts.commands(options, "pause"))
    warnings: tuple[str, ...] = (KLIPPER_PAUSE,) if needs_macro else ()
    if curved:
        figures["relief_mm"], warnings = round(curved.depth, 2), (*warnings, *curved.warnings)
    return program.output(figures, warnings)
