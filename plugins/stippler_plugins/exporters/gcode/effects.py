"""Which options have no effect on a job, and which suggest that another machine was meant."""

import itertools
import re
from collections.abc import Collection

from stippler.plugin import StipplerError, Toolpath
from stippler_plugins.exporters import fitting, pauses
from stippler_plugins.exporters.bender.options import BendOptions, cuts_pieces
from stippler_plugins.exporters.gcode import bed, flat, printer, relief, rotary, swelling, texts
from stippler_plugins.exporters.gcode.options import PRINTER_KEYS, ROTARY_KEYS, GcodeOptions

BENDER_KEYS = (*vars(BendOptions()), "axes")
POWER_KEYS = ("power", "power_min", "power_max")
CORNERING_KEYS = ("junction_deviation", "lookahead", "baud")
ARC_KEYS = ("arcs", "arc_tolerance")
FLAT_KEYS = ("passes", "depth", "pause_every", "g0_feed", *ARC_KEYS, *ROTARY_KEYS)
FRAMED_KEYS = ("area", "area_corner", "verbatim")  # a printer's, which a frame uses too
SWELLING_KEYS = {
    "power": ("thin_power",),
    "bit": ("bit_angle", "bit_tip"),
    "brush": ("thin_z", "wide_z"),
}
# These reach the file through a placeholder only, unless the writer uses them itself.
PLACEHOLDER_KEYS = ("plunge_feed", "safe_z", "nozzle_temperature", "bed_temperature", *POWER_KEYS)


def idle_options(
    toolpath: Toolpath, options: GcodeOptions, given: Collection[str]
) -> dict[str, str]:
    """With the reason for each."""
    _refuse_strays(options, given)
    tool = options.tool
    reasons: dict[str, str] = {}

    def idle(holds: object, reason: str, *keys: str) -> None:
        for key in keys if holds else ():
            reasons.setdefault(key, reason)

    is_flat = tool not in ("printer", "bender")
    idle(tool != "printer", "it is for printers", *PRINTER_KEYS)
    idle(tool != "bender", "it is for benders", *BENDER_KEYS)
    idle(not is_flat, f"a {tool} has no such text", "tool_on", "tool_off")
    idle(not is_flat, "it is for lasers, pens and engravers", *FLAT_KEYS)
    idle(tool != "printer" or not options.bed_mesh, "no bed mesh is loaded", "load_mesh")
    lifting = ("tool_on", "tool_off", "passes", "pause_every", "travel_feed", "g0_feed")
    idle(tool == "ball", "a ball never lifts", *lifting)
    on_a_bed = ("bed", "origin", "inwards", "offset", "tolerance", *CORNERING_KEYS)
    idle(tool == "bender", "a bender only feeds, rotates and bends", *on_a_bed)
    rapid = "travel is G0, whose speed is set in the firmware; it changes only the time estimate"
    idle(is_flat and not options.g0_feed, rapid, "travel_feed")
    idle(not options.rotary, "this machine has no rotary axis", *ROTARY_KEYS[1:])
    idle(not rotary.follows_surface(options), "an arc would be no arc on the object", *ARC_KEYS)
    counted = bed.ORIGINS[options.origin][: 1 if options.rotary else 2]
    idle(1 not in counted, "no axis starts at its far end", "inwards")
    idle(options.area, "the job is centred in the printer's area", "origin")
    idle(not options.area, "the job has the whole bed", "area_corner")
    idle(not options.plate, "there is no plate", "plate_width", "plate_feed")
    is_one_layer = tool == "printer" and sum(printer.layer_counts(toolpath, options)) == 1
    idle(is_one_layer, "the print has only one layer", "fan")
    same_texts = "the G-code that starts and stops the tool stays the machine's; use --machine"
    idle(not set(given) & {"warm_up", "tool_on"}, same_texts, "tool")

    way = swelling.means(options) if toolpath.max_width else None
    idle(
        not way,
        "the line does not swell; add --max-width",
        *itertools.chain(*SWELLING_KEYS.values()),
    )
    for name, keys in SWELLING_KEYS.items():
        idle(way != name, f"this {tool} makes the line swell by its {way}", *keys)
    idle(way in ("bit", "brush"), "the line's width sets the depth", "depth")

    moving = ("feed", "tolerance", *ARC_KEYS, *CORNERING_KEYS)
    working = ["warm_up", "load_mesh", "tool_on", "pause", "pause_every", "passes", "depth"]
    working += [*moving, *(key for key in PRINTER_KEYS if key not in FRAMED_KEYS)]
    idle(
        options.frame,
        "a frame only travels, with the tool off",
        *working,
        *SWELLING_KEYS.get(str(way), ()),
    )
    idle(not toolpath.smooth, fitting.NOT_SMOOTH, "tolerance", *ARC_KEYS)
    only_dots = all(len(stroke) == 1 for stroke in toolpath.strokes)
    idle(only_dots and tool != "laser", "the tool does not move while it makes a dot", *moving)
    idle(
        toolpath.relief is None, "only a mesh is printed as a relief", "flat_layers", "clear_angle"
    )
    idle(not relief.is_curved(toolpath, options), "the layers are flat", "clear_angle")
    idle(not options.arcs, "no arcs are written", "arc_tolerance")
    is_cut = is_flat and tool != "ball" and pauses.is_cut(toolpath, flat.stretch_length(options))
    idle(not is_cut, pauses.NO_PAUSE, "pause_every")
    changes = options.plate if tool == "printer" else len(toolpath.layers) > 1 or is_cut
    if tool == "bender":
        idle(not cuts_pieces(options), "the wire is not cut into pieces", "pause")
    idle(not changes and tool != "bender", "this job changes no pen or filament", "pause")

    filled_in = texts.placeholders(options, *(key for key in texts.TEMPLATES if key not in reasons))
    filled_in |= set(POWER_KEYS) if "power" in filled_in else set()
    for key in PLACEHOLDER_KEYS:
        lifts_itself = key == "safe_z" and tool == "printer"
        name = "power" if key in POWER_KEYS else key
        idle(not lifts_itself, f"no G-code text of this job has {{{name}}}", key)
    reasons = {key: reason for key, reason in reasons.items() if key not in filled_in}
    if only_dots and tool == "laser" and not options.frame:
        reasons.pop("arc_tolerance", None)  # it tells the firmware, and so how a dot is burnt
    idle(options.power == 100, "the power is 100 %", "power_min")
    return reasons


def _refuse_strays(options: GcodeOptions, given: Collection[str]) -> None:
    """What a machine inherits from its profile is never held against the user."""
    # A servo or spindle may fix its own S. A laser may not, or turning it down would do nothing.
    fixed = options.tool != "laser" and re.search(
        r"M0?[34]\b", texts.commands(options, *texts.TEMPLATES)
    )
    groups = [
        (options.tool == "printer", "marlin", PRINTER_KEYS),
        (options.tool == "bender", "wire-bender", BENDER_KEYS),
        (options.tool not in ("printer", "bender"), "linuxcnc", ("passes", "depth")),
        (options.tool not in ("printer", "bender"), "grbl-laser", ("inwards",)),
        (options.tool not in ("printer", "bender"), "grbl-rotary", ROTARY_KEYS),
        (
            fixed or "power" in texts.placeholders(options, *texts.TEMPLATES),
            "grbl-laser",
            POWER_KEYS,
        ),
    ]
    for applies, machine, keys in groups:
        for key in () if applies else keys:
            if key in given and getattr(options, key) != getattr(GcodeOptions, key):
                raise StipplerError(
                    f"--gcode-{key.replace('_', '-')} does nothing on this {options.tool}. "
                    f"Leave it out, or name a machine such as --machine {machine}."
                )
