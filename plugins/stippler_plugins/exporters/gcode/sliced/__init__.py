"""A printer's profile, from a file that its owner's slicer wrote."""

import math
import re
from typing import Any

import numpy as np

from stippler.plugin import Array, Output, Source, StipplerError, importing, plain_text, size_text
from stippler_plugins.exporters.gcode.printer import BORDER, USUAL_WIDTH
from stippler_plugins.exporters.gcode.replay import Bead, Head, commands
from stippler_plugins.exporters.gcode.sliced import area, hardware
from stippler_plugins.exporters.gcode.sliced.first_layer import ordinary_layer, read_first_layer
from stippler_plugins.exporters.gcode.sliced.layout import AGAIN, Sliced, cut_up
from stippler_plugins.exporters.numbers import number

# The firmwares that take our moves and temperatures, by the slicers' names for them.
FLAVOURS = ("marlin", "marlin2", "klipper", "reprap", "reprapfirmware", "repetier", "smoothie")
PAUSES = ("machine_pause_gcode", "color_change_gcode", "pause_print_gcode")
BEAD_NOZZLES = 4  # times the nozzle's diameter squared: the largest bead that Klipper allows
LARGEST_BORDER = 0.2  # of the bed's side: a job that may have the rest needs no advice
LAST_LAYERS = 2  # enough to know the state in which the end begins
PRIME = "G1 E{} F1800"


def profile_from(source: Source) -> Output:
    with importing("tomli-w", "Writing a profile"):
        import tomli_w

    sliced, head = cut_up(source), Head()
    flavour = _flavour(sliced)
    purges = head.run(sliced.start).beads
    first = read_first_layer(sliced, head)
    owed, height, z_offset = first.owed, first.height, first.z_offset
    if sliced.is_cura:
        ordinary = ordinary_layer(sliced, head, height)
        nozzle, filament = hardware.likely_nozzle_and_filament(sliced, ordinary)
    else:
        nozzle, filament = hardware.nozzle_and_filament(sliced)
    last_beads = head.run("".join(sliced.layers[1:][-LAST_LAYERS:])).beads or first.beads
    top = max(each.z for each in last_beads) + first.z_shift
    end = _end(sliced, head)
    cleared = area.cleared_height(sliced, top, head.run(end).heights)
    outline, room = _bed_and_room(sliced, first.beads, purges)
    origin, bed, room = area.on_bed(outline, room)
    if tallest := hardware.setting(sliced, "printable_height", "max_print_height"):
        bed.append(tallest)
    sides = [*(room[1] - room[0]), *([cleared - z_offset] if cleared else [])]
    heat = hardware.temperatures(sliced)
    retraction = hardware.setting(sliced, "retraction_length", "retract_length")
    keys: dict[str, Any] = {
        "description": _description(sliced),
        "extends": "klipper" if flavour == "klipper" else "marlin",
        "bed": _size(bed),
        "origin": origin,
        "area": _size(sides),
        "area_corner": _size(room[0].tolist()),
        "nozzle": _size([nozzle]),
        "line_width": _size([round(USUAL_WIDTH * nozzle, 2)]),
        "layer_height": _size([height]),
        "z_offset": _size([z_offset]),
        "filament": _size([filament]),
        "max_bead": round(BEAD_NOZZLES * nozzle**2, 3),
        "retraction": _size([max(owed, 0) if retraction is None else retraction]),
        "fan": f"{hardware.fan(sliced)}%",
        **heat,
        "verbatim": True,
        "start": f"{sliced.start}\n",
        "warm_up": _warm_up(heat["bed_temperature"], owed),
        **_pause(sliced),
        "end": f"{end}\n",
    }
    text = tomli_w.dumps(keys, multiline_strings=True)
    # A terminal may not take other letters, and TOML reads these back as they were.
    text = re.sub(r"[^\0-\x7f]", lambda found: f"\\U{ord(found[0]):08X}", text)
    return Output(text.encode("ascii"), warnings=_advice(sliced, keys, bed, sides))


def _size(sides: list[float]) -> str:
    return "x".join(map(number, sides)) + "mm"


def _flavour(sliced: Sliced) -> str:
    named = sliced.settings.get("FLAVOR" if sliced.is_cura else "gcode_flavor", "marlin")
    flavour, names = named.lower(), {name for name, _ in commands(sliced.start)}
    by_hand = "Write this printer's profile by hand, from `stippler machines marlin`."
    problems = {
        f"{sliced.name} is for the firmware {plain_text(named)}, whose G-code differs from "
        f"Marlin's and Klipper's. Use --to plaque, and slice that.": flavour not in FLAVOURS,
        f"{sliced.name} measures its filament by volume, or in inches. {by_hand}": "G20" in names
        or hardware.setting(sliced, "use_volumetric_e"),
        f"{sliced.name} changes tool while it prints. Slice an object of one filament.": (
            hardware.changes_tool(sliced)
        ),
        f"{sliced.name} has no start code or no end code. {by_hand}": not (
            sliced.start and sliced.end
        ),
    }
    for message, found in problems.items():
        if found:
            raise StipplerError(message)
    return flavour


def _description(sliced: Sliced) -> str:
    keys = ("printer_settings_id", "printer_model", "TARGET_MACHINE.NAME")
    printer = next(filter(None, (sliced.settings.get(key, "").strip('"') for key in keys)), "")
    return f"{plain_text(printer) or 'A printer'}, from {plain_text(sliced.name)}"


def _bed_and_room(sliced: Sliced, beads: list[Bead], purges: list[Bead]) -> tuple[Array, Array]:
    """Two corners of the bed, and of the part of it that a job may use."""
    settings, under_object = sliced.settings, area.footprint(beads)
    if sliced.is_cura:  # it does not record the bed, which is at least as large as this
        return under_object, under_object
    outline = area.polygon(settings.get("printable_area") or settings.get("bed_shape", ""))
    if len(outline) < 3:
        raise StipplerError(f"{sliced.name} does not say what shape its bed is. {AGAIN}")
    room = area.free_bed(outline, area.polygon(settings.get("bed_exclude_area", "")), purges)
    if area.probes_only_the_object(sliced):
        room = np.clip(under_object, *room)
    return area.box_of(outline), room


def _warm_up(bed_temperature: int, owed: float) -> str:
    """So that the temperatures can be changed, and so that a start may end with a retraction."""
    lines = ["M190 S{bed_temperature}"] * bool(bed_temperature) + ["M109 S{nozzle_temperature}"]
    lines += ["M83", PRIME.format(number(owed))] * (round(owed, 3) > 0)
    return "".join(f"{line}\n" for line in lines)


def _pause(sliced: Sliced) -> dict[str, str]:
    """None is taken that still has the slicer's placeholders. Cura has none at all."""
    texts = [_unescaped(sliced.settings[key]) for key in PAUSES if key in sliced.settings]
    usable = [each for each in texts if any(commands(each)) and not re.search(r"[{\[]", each)]
    # PrusaSlicer fills these in for every printer, so any other was chosen for this one.
    usable.sort(key=lambda each: each in ("M600", "M601"))
    return {"pause": f"{usable[0]}\n" if usable else ""} if not sliced.is_cura else {}


def _unescaped(text: str) -> str:
    escapes = {"n": "\n", "r": "", "t": "\t"}
    return re.sub(r"\\(.)", lambda found: escapes.get(found[1], found[1]), text).strip()


def _end(sliced: Sliced, head: Head) -> str:
    """With the state that the slicer had left, which `head` is in."""
    end, before = sliced.end, []
    if sliced.is_cura and (found := re.match(r"G1 F[\d.]+ E-?[\d.]+ *\n", end)):
        head.run(found[0])  # its last retraction, in place of which comes ours
        end = end[found.end() :]
    if not head.has_relative_e:
        before += ["M82", f"G92 E{number(head.place['E'], 5)}"]
    # A Bambu's camera must be told that the last layer is done.
    before += re.findall(r"(?m)^M981 S0.*", "".join(sliced.layers[-LAST_LAYERS:]))[-1:]
    return "\n".join([*before, end])


def _advice(
    sliced: Sliced, keys: dict[str, Any], bed: list[float], sides: list[float]
) -> tuple[str, ...]:
    picture = size_text(tuple(max(math.floor(side - 2 * BORDER), 0) for side in sides[:2]))
    larger = "For larger ones, slice a box that covers as much of the bed as you will use."
    notes = {
        f"Cura records neither the bed nor the nozzle. So pictures are limited to {picture}, "
        f"where the sliced object stood. {larger} Its extrusion suggests a nozzle of "
        f"{keys['nozzle']} and filament of {keys['filament']}; check those.": sliced.is_cura,
        f"This start may probe only where the sliced object stood, so pictures are limited to "
        f"{picture}. {larger}": not sliced.is_cura
        and area.probes_only_the_object(sliced)
        and np.less(sides[:2], (1 - LARGEST_BORDER) * np.array(bed[:2])).any(),
        "The file has no plain pause command. For --gcode-plate, give the profile's pause the one "
        "that your printer takes.": keys.get("pause") == "",
    }
    return tuple(text for text, holds in notes.items() if holds)
