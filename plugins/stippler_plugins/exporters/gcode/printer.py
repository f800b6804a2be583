"""Nozzles: the line as a bead, in layers, optionally on a plate or as a relief."""

import math
import re

import numpy as np

from stippler.plugin import (
    Array,
    Needs,
    Output,
    StipplerError,
    Toolpath,
    distances_along,
    is_closed,
)
from stippler_plugins.exporters import fitting
from stippler_plugins.exporters.dot import has_only_dots
from stippler_plugins.exporters.gcode import bed, plate, relief, texts
from stippler_plugins.exporters.gcode.nozzle import HOP, Nozzle, bead_area
from stippler_plugins.exporters.gcode.options import GcodeOptions, PrinterOptions
from stippler_plugins.exporters.gcode.program import GcodeProgram
from stippler_plugins.exporters.gcode.tool import BedTool, Idle

BORDER = 5.0  # mm round the picture, for the plate's rim and the prime line
PRIME_GAP, PRIME_LENGTH = 4.0, 100.0  # mm: clear of the plate, and long enough to fill the nozzle
DEEPEST = 0.5  # mm below Z0; a slicer's offset may go so far, for an endstop that is set too high
PARK_GAP = 25.0  # mm in front of the picture, for a change of filament
# Of the nozzle's diameter. A narrower bead breaks up, and a wider one is not pressed down.
NARROWEST, WIDEST, HIGHEST, USUAL_WIDTH = 0.75, 2.5, 0.8, 1.125
STEEPEST_RAMP = 4  # degrees at which a curved layer leaves the one below; Z is a slow axis
RAMPED = 0.75  # the share of its thickness that it gains so; it starts with the rest
BEAD_RATE = 0.25  # mm of width in a mm of line; the flow lags behind the extruder
PERIMETER = "External perimeter"  # what slicers' previews call such a bead
KLIPPER_PAUSE = (
    "The filament change uses PAUSE, which needs [pause_resume] in printer.cfg. Without it, "
    "Klipper prints on in the plate's colour. Resume before [idle_timeout] frees the motors, "
    "which takes 10 minutes unless you have changed it."
)


class Printer(BedTool):
    own_options = (PrinterOptions,)
    placeholder_keys = tuple(key for key in BedTool.placeholder_keys if key != "safe_z")

    def needs(self, options: GcodeOptions) -> Needs:
        return Needs(stock="bead")

    def width_rate(self, options: GcodeOptions, least: float, most: float) -> float:
        return BEAD_RATE

    def idle(self, toolpath: Toolpath, options: GcodeOptions) -> list[Idle]:
        return [
            (options.area, "the job is centred in the printer's area", ["origin"]),
            (not options.area, "the job has the whole bed", ["area_corner"]),
            (not options.plate, "there is no plate", ["plate_width", "plate_feed", "pause"]),
            (sum(layer_counts(toolpath, options)) == 1, "the print has only one layer", ["fan"]),
            (toolpath.relief is None, "only a mesh is a relief", ["flat_layers", "clear_angle"]),
            (not relief.is_curved(toolpath, options), "the layers are flat", ["clear_angle"]),
        ]

    def follow(self, program: GcodeProgram, rows: Array, toolpath: Toolpath, count: int) -> None:
        """Moves without extruding, as only `planned_speeds` calls this on a printer."""
        program.follow(rows[:, :2], np.zeros(len(rows) - 1))

    def as_made(self, toolpath: Toolpath, options: GcodeOptions) -> Toolpath:
        if toolpath.relief is None or options.frame:
            return toolpath
        return relief.in_space(toolpath, toolpath.relief, options)

    def check(self, toolpath: Toolpath, options: GcodeOptions) -> None:
        bed.check_fits(toolpath, options, BORDER)
        beads = sorted(_beads(toolpath, options).items(), key=lambda each: each[1])
        (thin_flag, thinnest), (wide_flag, widest) = beads[0], beads[-1]
        top, tallest = sum(_heights(toolpath, options)), bed.z_travel(options)
        cleared, first = min([math.inf, *(options.area or ())[2:]]), _first_z(options)
        problems = {
            "A printer's file is in mm. Leave out the units.": options.units != "mm",
            "A nozzle cannot print several inks over each other. Leave out --inks, or use a pen.": (
                len(toolpath.layers) > 1
            ),
            "A nozzle cannot print dots. Leave out --dots, or use a pen or a laser.": (
                has_only_dots(toolpath)
            ),
            f"A bead of {thinnest:g}mm is narrower than its layer is high. Use a wider {thin_flag} "
            "or a lower --gcode-layer-height.": thinnest < options.layer_height,
            f"A bead of {widest:g}mm needs over {options.max_bead:g} mm² of plastic, which the "
            f"firmware may refuse. Use a thinner {wide_flag}, or --gcode-max-bead for a larger "
            "nozzle.": bead_area(widest, options.layer_height) > options.max_bead,
            f"The print is taller than the machine's {tallest:g} mm. Use a lower --gcode-height.": (
                top + options.z_offset + HOP > tallest
            ),
            f"The nozzle would travel at Z{options.safe_z:g}, which is above the machine's "
            f"{tallest:g} mm. Use a lower --gcode-safe-z.": options.safe_z > tallest,
            f"The first layer would be at Z{first:.3g}, which is below the machine's travel. Use a "
            "higher --gcode-z-offset.": first < -DEEPEST,
            f"The print is {top:.4g} mm high, and this printer's end text clears only {cleared:g} "
            "mm. Use a lower --gcode-height or --gcode-plate, or make the profile again from a "
            "taller sliced object.": top > cleared + bed.SLACK,
            "This printer has no pause text for the filament change. Add it to the profile.": (
                options.plate > 0 and not options.pause.strip()
            ),
            "This printer has no load_mesh text. Add it to the profile, or leave out "
            "--gcode-bed-mesh.": options.bed_mesh and not options.load_mesh.strip(),
        }
        for message, found in problems.items():
            if found:
                raise StipplerError(message)

    def export(self, toolpath: Toolpath, options: GcodeOptions) -> Output:
        program = GcodeProgram(options)
        nozzle = Nozzle(program, toolpath.line_width)
        corner = bed.page_corner(toolpath.size, options)
        program.open(toolpath)
        if options.frame:
            program.add("G90")
            nozzle.lift_to(options.safe_z)
            bed.trace_frame(program, toolpath)
            program.template("end")  # the start may have heated
            return program.output(bed.FRAME_ONLY)
        if options.bed_mesh:
            program.template("load_mesh")
        program.template("warm_up")
        program.add(*texts.cooling(options))
        # After the user's text, whose macros may change modes; in Marlin G90 cancels M83.
        modes = ("G90", "M83", "G92 E0")
        program.add(*modes)
        under, count = layer_counts(toolpath, options)
        paths = fitting.fit_chords(toolpath, options.tolerance, gentle=True, widths=True)
        curved, layers = None, [paths] * count
        if toolpath.relief is not None and relief.is_curved(toolpath, options):
            curved = relief.curved_layers(paths, toolpath, toolpath.relief, options)
            layers = [curved.paths]
        elif toolpath.relief is not None:
            layers = relief.flat_layers(paths, toolpath, toolpath.relief, count)
        shift = np.pad(corner, (0, paths[0].shape[1] - 2))
        layers = [[line + shift for line in lines] for lines in layers]
        front, middle = plate.box_of(toolpath)[0, 1] + corner[1], corner[0] + toolpath.size[0] / 2
        (left, edge), (right, _) = bed.room(options)
        ends = np.clip(middle + np.array([-0.5, 0.5]) * PRIME_LENGTH, left + BORDER, right - BORDER)
        nozzle.next_layer()
        nozzle.lay(np.column_stack([ends, [front - PRIME_GAP] * 2]), "Skirt/Brim")
        if under:
            plate.lay(nozzle, under, toolpath, corner)
            # In front of the plate, where a hot nozzle can wait and ooze without marking it.
            nozzle.park()
            program.travel(np.array([middle, max(front - PARK_GAP, edge + 1)]))
            program.template("pause")
            program.add(*texts.reheating(options), *modes)
        _lay_flat(nozzle, layers)
        if curved:
            _lay_curved(nozzle, curved, layers[0])
        nozzle.park()
        program.add("M107" if options.fan and nozzle.layers > 1 else "")
        program.template("end")
        figures = {"filament_mm": round(nozzle.filament, 1), "layers": nozzle.layers}
        needs_macro = under and re.search(r"(?m)^PAUSE\b", texts.commands(options, "pause"))
        warnings = (*_doubts(toolpath, options), *[KLIPPER_PAUSE] * bool(needs_macro))
        if curved:
            figures["relief_mm"], warnings = round(curved.depth, 2), (*warnings, *curved.warnings)
        return program.output(figures, warnings)


def layer_counts(toolpath: Toolpath, options: GcodeOptions) -> tuple[int, int]:
    """The number of layers in the plate, and in the line."""
    under = max(round(options.plate / options.layer_height), options.plate > 0)
    if toolpath.relief is not None:
        return under, relief.layer_count(options)
    return under, max(round((options.height or 0) / options.layer_height), 1)


def _heights(toolpath: Toolpath, options: GcodeOptions) -> tuple[float, float]:
    """The heights of the plate and of the line, as they are printed."""
    under, line = (count * options.layer_height for count in layer_counts(toolpath, options))
    if relief.is_curved(toolpath, options):
        line = relief.height_of(options)
    return under, line


def _first_z(options: GcodeOptions) -> float:
    return options.layer_height + options.z_offset


def _beads(toolpath: Toolpath, options: GcodeOptions) -> dict[str, float]:
    """The widths that are laid, by the flag that sets each."""
    beads = {"--line-width": toolpath.line_width, "--max-width": toolpath.max_width}
    beads["--gcode-plate-width"] = plate.width_of(options) if options.plate else None
    return {flag: width for flag, width in beads.items() if width}


def _doubts(toolpath: Toolpath, options: GcodeOptions) -> list[str]:
    """Beads that the firmware would allow, but that this nozzle cannot lay well."""
    least, most = NARROWEST * options.nozzle, WIDEST * options.nozzle
    doubts = [
        f"A nozzle of {options.nozzle:g}mm cannot lay a bead of {width:g}mm well. Keep {flag} "
        f"from {least:.3g}mm to {most:.3g}mm, or correct --gcode-nozzle."
        for flag, width in _beads(toolpath, options).items()
        if not least - 1e-9 <= width <= most + 1e-9
    ]
    if options.layer_height > HIGHEST * options.nozzle + 1e-9:
        doubts.append(
            f"Layers of {options.layer_height:g}mm will hardly stick from a nozzle of "
            f"{options.nozzle:g}mm. Use --gcode-layer-height {HIGHEST * options.nozzle:.3g}mm or "
            "less, or correct --gcode-nozzle."
        )
    if (first := _first_z(options)) <= 0:
        doubts.append(
            f"The first layer is at Z{first:.3g}, so the nozzle may scrape the bed. Check "
            "--gcode-z-offset."
        )
    asked = {"--gcode-plate": options.plate, "--gcode-height": options.height}
    doubts += [
        f"{flag} {wanted:g}mm is no whole number of layers of {options.layer_height:g}mm, so it "
        f"is printed {made:.4g}mm high. Another --gcode-layer-height may divide it."
        for (flag, wanted), made in zip(asked.items(), _heights(toolpath, options), strict=True)
        if wanted and abs(wanted - made) > bed.SLACK
    ]
    return doubts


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
