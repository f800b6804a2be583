"""Where a job may lie, given a start and an end that were worked out for another object."""

import re

import numpy as np

from stippler.plugin import Array, StipplerError, norms
from stippler_plugins.exporters.gcode.replay import Bead, commands, words_of
from stippler_plugins.exporters.gcode.sliced.layout import Sliced

ROUND_THE_OBJECT = re.compile("skirt|brim|support|tower|prime")  # kinds of bead
# Placeholders by which a slicer's text learns of the object.
KNOWS_PLACE = re.compile("first_layer_print|first_layer_center|adaptive_bed_mesh|in_head_wrap")
KNOWS_HEIGHT = re.compile("layer_z")
PROBES = ("G29", "G32", "G80", "M98", "M555", "M557")  # each may be given an area
# A macro's arguments that say nothing of the object's place or height.
HARMLESS = re.compile("TEMP|BED$|EXTRUDER|HOTEND|CHAMBER|NOZZLE|MATERIAL|FILAMENT|TOOL|LOAD|LAYERS")
CLEAR = 1.0  # mm between a job and a line of the start, or a move of the end


def polygon(text: str) -> Array:
    """Parses a list of corners such as 0x0,250x0,250x210,0x210."""
    corners = re.findall(r"(-?[\d.]+(?:e-?\d+)?)x(-?[\d.]+(?:e-?\d+)?)", text)
    return np.array(corners, float).reshape(-1, 2)


def box_of(points: Array) -> Array:
    return np.array([np.nanmin(points, axis=0), np.nanmax(points, axis=0)])


def footprint(first_layer: list[Bead]) -> Array:
    own = [each for each in first_layer if not ROUND_THE_OBJECT.search(each.kind)] or first_layer
    return box_of(np.array([point for each in own for point in (each.start, each.end)]))


def _tells_a_macro(text: str) -> bool:
    for name, rest in commands(text):
        is_macro = not re.match(r"[GMTP]\d", name)
        # Klipper's own SET_ commands neither probe nor park.
        is_setting = name.startswith("SET_") and name != "SET_GCODE_VARIABLE"
        keys = re.findall(r"([^\s=]+)\s*=", rest) or re.findall(r"\S*\d\S*", rest)
        if is_macro and not is_setting and not all(map(HARMLESS.search, keys)):
            return True
    return False


def _template(sliced: Sliced, which: str) -> str:
    return "".join(sliced.settings.get(f"{each}{which}_gcode", "") for each in ("", "machine_"))


def probes_only_the_object(sliced: Sliced) -> bool:
    """Whatever might, is taken to."""
    return (
        bool(KNOWS_PLACE.search(_template(sliced, "start")))
        or _tells_a_macro(sliced.start)
        or any(
            name in PROBES and words_of(rest).keys() & set("XYLRFBHW")
            for name, rest in commands(sliced.start)
        )
    )


def free_bed(outline: Array, excluded: Array, purges: list[Bead]) -> Array:
    """The largest box that is easy to find on the bed, clear of what the start has drawn."""
    box = box_of(outline)
    onward = np.roll(outline, -1, axis=0)
    filled = abs(np.sum(outline[:, 0] * onward[:, 1] - outline[:, 1] * onward[:, 0])) / 2
    if filled < 0.999 * np.prod(box[1] - box[0]):  # a round bed, say
        centre = box.mean(axis=0)
        box = centre + np.outer(
            [-1, 1], [norms((outline + onward) / 2 - centre).min() / 2**0.5] * 2
        )
    lines = [np.array([each.start, each.end]) for each in purges]
    obstacles = [excluded] * (len(excluded) > 2) + [e for e in lines if np.isfinite(e).all()]
    for low, high in (box_of(each) + [[-CLEAR], [CLEAR]] for each in obstacles):
        if (low < box[1]).all() and (high > box[0]).all():
            beside = np.array([box] * 4)
            beside[0, 0, 0], beside[1, 0, 1] = high
            beside[2, 1, 0], beside[3, 1, 1] = low
            box = max(beside, key=lambda each: np.prod(np.maximum(each[1] - each[0], 0)))
    return box


def on_bed(bed: Array, room: Array) -> tuple[str, list[float], Array]:
    """The origin and the sides that a profile can give this bed, and the room that is left."""
    reach = np.maximum(bed[1], 1)
    half = np.maximum(np.minimum(-bed[0], bed[1]), 1)
    boxes = {"corner": np.array([(0, 0), reach]), "centre": np.array([-half, half])}
    origin = max(boxes, key=lambda each: np.ptp(np.clip(room, *boxes[each]), axis=0).prod())
    low, high = np.clip(room, *boxes[origin])
    left = np.array([np.minimum(low, high - CLEAR), high])  # a profile's area cannot be empty
    return origin, np.ptp(boxes[origin], axis=0).tolist(), left


def cleared_height(sliced: Sliced, top: float, heights: list[float]) -> float | None:
    """The highest Z of a job that the end passes over; None if it lifts from wherever it is.

    `top` is the sliced object's, and `heights` are those that the end moves to.
    """
    if _tells_a_macro(sliced.end) or (
        KNOWS_HEIGHT.search(_template(sliced, "end")) and not heights
    ):
        return min([top, *heights])
    if heights and min(heights) < CLEAR / 2:
        raise StipplerError(
            f"The end code of {sliced.name} lowers the nozzle to Z{min(heights):g}, where it could "
            "hit a print. Write this printer's profile by hand, from `stippler machines marlin`."
        )
    return max(min(heights) - CLEAR, min(top, min(heights) - CLEAR / 10)) if heights else None
