"""Where a sliced file's first layer really lies, and the beads of its ordinary layers."""

import math
import re
import statistics
from dataclasses import dataclass, replace

import numpy as np

from stippler.plugin import StipplerError, plain_text
from stippler_plugins.exporters.gcode.replay import Bead, Head, commands, words_of
from stippler_plugins.exporters.gcode.sliced.hardware import Ordinary, setting
from stippler_plugins.exporters.gcode.sliced.layout import AGAIN, Sliced

STICKS = 0.2  # mm; a thinner first layer needs a very level bed
THICKEST_LAYER = 2.0  # mm
WIDEST_BEAD = 1.6  # mm; walls that lie further apart are no neighbours
PROBED_BEADS = 25
NARROWEST_FIRST = 0.75  # of an ordinary bead's width; a narrower first one lies higher than it says
# Commands that shift every later move, in Marlin, Klipper, RepRapFirmware and Bambu's firmware.
MOVES_ORIGIN = re.compile(
    r"(?mi)^[ \t]*(?:N\d+[ \t]*)?(?:G92(?![\d.])[^;\n]*[XYZ]|G10(?!\d)[^;\n]*[LXYZ]|"
    r"(?:G92\.\d|G29\.1|G5[24-9]|M206|M218|M290|M428|M851)(?!\d)|"
    r"SET_GCODE_OFFSET|SET_KINEMATIC_POSITION)[^;\n]*"
)


@dataclass(frozen=True)
class FirstLayer:
    beads: list[Bead]
    owed: float  # mm of filament that are pushed in before the first bead
    height: float  # that a job's layers should have
    z_offset: float  # what then puts a job's first layer where the slicer's lay
    z_shift: float  # the part of that which a G92 hides from the file's own Z


def read_first_layer(sliced: Sliced, head: Head) -> FirstLayer:
    """`head` is in the state that the start leaves, and is moved on through the layer."""
    head.drawn_back = head.z_shift = 0.0
    _refuse_lost_shifts(sliced)
    beads = [each for each in head.run(sliced.layers[0]).beads if math.isfinite(sum(each.end))]
    z = beads[0].z + head.z_shift if beads else math.nan
    height = math.nan
    if math.isfinite(z):
        named = beads[0].z - (setting(sliced, "z_offset") or 0)
        height = _cura_height(sliced, beads, head) if sliced.is_cura else named
    if not 0 < height < THICKEST_LAYER:
        raise StipplerError(f"{sliced.name} does not begin with a layer on the bed. {AGAIN}")
    z_offset = z - height
    if _has_raft(sliced):  # its base is too thick for a line
        height = max(ordinary_layer(sliced, head, height).thickness, min(height, STICKS))
    return FirstLayer(beads, head.primings[0], height, z_offset, head.z_shift)


def _has_raft(sliced: Sliced) -> bool:
    return sliced.layers[0].startswith(";LAYER:-")


def _refuse_lost_shifts(sliced: Sliced) -> None:
    """A job has none of the slicer's layers. Only a G92 Z before the first bead can be kept."""
    for place, layer in enumerate(sliced.layers):
        for found in MOVES_ORIGIN.finditer(layer):
            ((name, rest),) = commands(found[0])
            is_z = name == "G92" and words_of(rest).keys() <= {"Z", "E"}
            has_printed = place or re.search(r"(?m)^G[123] .*[XY].*E[\d.]", layer[: found.start()])
            if has_printed or not is_z:
                raise StipplerError(
                    f"{sliced.name} moves the printer's origin among its layers, with "
                    f"{plain_text(name)}, and a job would lack that. Move that command into the "
                    "slicer's start code, and slice it again."
                )


def _cura_height(sliced: Sliced, beads: list[Bead], head: Head) -> float:
    """A script may have added an offset to every Z, but it leaves the header as it was."""
    z, least = beads[0].z, setting(sliced, "MINZ")
    if head.z_shift:
        return z
    ordinary = ordinary_layer(sliced, head, z)
    by_filament = round(ordinary.thickness * _filament_rate(beads) / ordinary.rate, 2)
    if "ZOFFSETPROCESSED" not in sliced.settings and by_filament > NARROWEST_FIRST * z:
        return z
    if least and 0 < least < THICKEST_LAYER:
        return least
    if _has_raft(sliced):
        raise StipplerError(
            f"{sliced.name} has a raft and a Z offset, and does not say how large that is. Slice "
            "it again without the raft."
        )
    return by_filament


def ordinary_layer(sliced: Sliced, head: Head, first_height: float) -> Ordinary:
    """One from the object's middle, as a first layer or a raft may have wider beads."""
    own = [each for each in sliced.layers if not each.startswith(";LAYER:-")] or sliced.layers
    middle = min(len(own) // 2 + 1, len(own) - 1)
    head = replace(head, place=head.place.copy())
    # The first of three only brings the head to where it was.
    found = [head.run(each).beads for each in own[max(middle - 2, 0) : middle + 1]]
    found = [each for each in found if each]
    if not found:
        raise StipplerError(f"{sliced.name} has layers that print nothing. {AGAIN}")
    levels = [statistics.median(bead.z for bead in each) for each in found[-2:]]
    thickness = levels[-1] - levels[0]
    thickness = thickness if thickness > 0 else first_height
    return Ordinary(thickness, _filament_rate(found[-1]), _wall_spacing(found[-1]))


def _wall_spacing(beads: list[Bead]) -> float | None:
    """The distance from the outer wall's longest beads to the inner wall, if there is one."""
    outer, inner = (
        np.array([(e.start, e.end) for e in beads if e.kind == kind]).reshape(-1, 2, 2) @ [1, 1j]
        for kind in ("wall-outer", "wall-inner")
    )
    inner = inner[abs(inner[:, 1] - inner[:, 0]) > 0]
    if not (len(outer) and len(inner)):
        return None
    middles = outer[np.argsort(-abs(outer[:, 1] - outer[:, 0]))[:PROBED_BEADS]].mean(axis=1)
    along, away = inner[:, 1] - inner[:, 0], middles[:, None] - inner[:, 0]
    spacing = float(np.median(abs(away - np.clip((away / along).real, 0, 1) * along).min(axis=1)))
    return spacing if 0 < spacing < WIDEST_BEAD else None


def _filament_rate(beads: list[Bead]) -> float:
    """The filament per mm of most of the walls. Infill may be thicker, and ironing thinner."""
    beads = [each for each in beads if math.dist(each.start, each.end) > 0]
    walls = [each for each in beads if "wall" in each.kind] or beads
    if not walls:
        return math.nan
    ways = np.array([math.dist(each.start, each.end) for each in walls])
    rates = [each.filament for each in walls] / ways
    return float(np.percentile(rates, 50, method="inverted_cdf", weights=ways))
