"""The nozzle, the filament and the temperatures of a sliced file, as keys of a profile."""

import math
import re
from dataclasses import dataclass

from stippler.plugin import StipplerError
from stippler_plugins.exporters.gcode.nozzle import FULL_FAN
from stippler_plugins.exporters.gcode.replay import commands, words_of
from stippler_plugins.exporters.gcode.sliced.layout import AGAIN, Sliced

PLATES = {
    "Cool Plate": "cool",
    "Engineering Plate": "eng",
    "High Temp Plate": "hot",
    "Textured PEI Plate": "textured",
    "Textured Cool Plate": "textured_cool",
    "Supertack Plate": "supertack",
}
THIN, THICK = 1.75, 2.85  # mm: the filaments that there are
USUAL_NOZZLE, ITS_BEADS = 0.4, (0.31, 0.55)  # mm, and the widths that are asked of it
THINNEST_BEAD = 0.22  # mm; a filament that would give a thinner one is unlikely
NO_TOOL = 255


def setting(sliced: Sliced, *keys: str) -> float | None:
    """The first that the file has. From a list, that of the tool that the start picks."""
    for key in keys:
        values = re.split("[,;]", sliced.settings.get(key, "").replace('"', ""))
        tools = [each for each in _tools(sliced.start) if each < len(values)]
        value = values[[0, *tools][-1]].strip()
        if re.fullmatch(r"-?\d+\.?\d*", value):
            return float(value)
    return None


def _known(sliced: Sliced, what: str, value: float | None) -> float:
    if value is None:
        raise StipplerError(f"{sliced.name} does not say what its {what} is. {AGAIN}")
    return value


def _last_set(sliced: Sliced, names: tuple[str, ...], argument: str) -> float | None:
    """By a command of the start, or else by the argument of a macro."""
    given = [words_of(rest) for name, rest in commands(sliced.start) if name in names]
    degrees = [each for words in given if (each := words.get("S", words.get("R")))]
    passed = " ".join(rest for _, rest in commands(sliced.start))
    degrees += map(float, re.findall(rf"\b(?:{argument})(?:_TEMP\w*)?=(\d+\.?\d*)", passed))
    return degrees[-1] if degrees else None


def temperatures(sliced: Sliced) -> dict[str, int]:
    """The settings come first, as a start may set others to probe or to wipe."""
    nozzle = setting(sliced, "nozzle_temperature_initial_layer", "first_layer_temperature")
    nozzle = nozzle or _last_set(sliced, ("M104", "M109"), "EXTRUDER|HOTEND|NOZZLE")
    plate = PLATES.get(sliced.settings.get("curr_bed_type", ""))
    bed = setting(sliced, f"{plate}_plate_temp_initial_layer", "first_layer_bed_temperature")
    bed = _last_set(sliced, ("M140", "M190"), "BED") if bed is None else bed
    return {
        "nozzle_temperature": round(_known(sliced, "nozzle's temperature", nozzle)),
        "bed_temperature": round(bed or 0),
    }


def nozzle_and_filament(sliced: Sliced) -> tuple[float, float]:
    return (
        _known(sliced, "nozzle's size", setting(sliced, "nozzle_diameter")),
        _known(sliced, "filament's diameter", setting(sliced, "filament_diameter")),
    )


@dataclass(frozen=True)
class Ordinary:
    """What a layer's moves show of its beads, in mm."""

    thickness: float
    rate: float  # of filament in a millimetre of bead
    width: float | None  # if it has two walls side by side


def likely_nozzle_and_filament(sliced: Sliced, layer: Ordinary) -> tuple[float, float]:
    """Estimates both diameters from the extrusion, as Cura records neither."""
    rate = _known(sliced, "bead's width", layer.rate if layer.rate > 0 else None)
    widths = {each: rate * math.pi * each**2 / 4 / layer.thickness for each in (THIN, THICK)}
    if known := layer.width:
        filament = min(widths, key=lambda each: abs(math.log(widths[each] / known)))
    else:
        filament = THIN if widths[THIN] > THINNEST_BEAD else THICK
    width = known or widths[filament]
    return USUAL_NOZZLE if ITS_BEADS[0] < width < ITS_BEADS[1] else round(width * 20) / 20, filament


def changes_tool(sliced: Sliced) -> bool:
    """A Bambu uses the numbers from 255 up for other things than filaments."""
    first = [each for each in _tools(sliced.start) if each < NO_TOOL][-1:] or [0]
    return any(each < NO_TOOL and each != first[0] for each in _tools("".join(sliced.layers)))


def _tools(text: str) -> list[int]:
    return [int(each) for each in re.findall(r"(?mi)^[ \t]*T(\d+)\b", text)]


def fan(sliced: Sliced) -> int:
    """In per cent, as it last was while printing. Fans with a P above 1 cool something else."""
    speeds = re.findall(r"(?m)^M106 (?:P[01] )?S(\d+\.?\d*)", "".join(sliced.layers))
    last = next((each for each in map(float, reversed(speeds)) if each), 0)
    return min(round(100 * last / FULL_FAN), 100)
