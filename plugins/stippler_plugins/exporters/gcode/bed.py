"""Where a job lies on the bed, and whether it fits."""

import math

import numpy as np

from stippler.plugin import (
    Array,
    StipplerError,
    Toolpath,
    bounds_of,
    extent_of,
    margin_of,
    size_setting,
    size_text,
)
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.gcode.program import GcodeProgram
from stippler_plugins.exporters.numbers import number

SLACK = 1e-3  # mm
FRAME_ONLY: dict[str, float | str] = {"content": "frame only"}
FRAME_COMMENT = "; frame only: the tool stays off"
# Where X0 Y0 is, as shares of the bed from its left and its front.
ORIGINS = {
    "corner": (0, 0),
    "centre": (0.5, 0.5),
    "front-left": (0, 0),
    "front-right": (1, 0),
    "back-left": (0, 1),
    "back-right": (1, 1),
}


def directions(options: GcodeOptions) -> Array:
    """1 for an axis that counts to the right or to the back, and -1 for one that does not."""
    return np.where(options.inwards & (np.array(ORIGINS[options.origin]) == 1), -1, 1)


def whole_bed(options: GcodeOptions) -> Array:
    shares = np.subtract.outer([0, 1], ORIGINS[options.origin])
    return np.sort(shares * (options.bed or (0, 0))[:2] * directions(options), axis=0)


def room(options: GcodeOptions) -> Array:
    """The least and the greatest X and Y that a job may have."""
    if options.area:
        return np.asarray((options.area_corner or (0, 0)) + np.outer([0, 1], options.area[:2]))
    return whole_bed(options)


def z_travel(options: GcodeOptions) -> float:
    return min([math.inf, *(options.bed or ())[2:]])


def is_centred(options: GcodeOptions) -> bool:
    """Whether a job lies in the middle of its room, wherever the origin is."""
    return options.tool in ("printer", "ball")


def page_corner(size: tuple[float, ...], options: GcodeOptions) -> Array:
    """The machine's coordinates of the page's bottom-left corner."""
    corner = -np.multiply(ORIGINS[options.origin], size) * directions(options)
    if is_centred(options):
        corner = room(options).mean(axis=0) - np.divide(size, 2) * directions(options)
    return np.asarray(corner + (options.offset or 0))


def moved(rows: Array, signs: Array, corner: Array, has_arcs: bool = False) -> Array:
    """Rows of x, y and anything more. A mirror makes each arc bend the other way."""
    rows = np.column_stack([rows[:, :2] * signs + corner, rows[:, 2:]])
    if has_arcs:
        rows[:, 2] *= signs.prod()
    return rows


def check_keys(options: GcodeOptions) -> None:
    if not options.bed or len(options.bed) < 2:
        raise StipplerError('The machine needs a bed of two sides, such as bed = "300x200mm".')
    for key, counts in (("offset", (2,)), ("area_corner", (2,)), ("area", (2, 3))):
        if getattr(options, key) and len(getattr(options, key)) not in counts:
            flag = f"--gcode-{key.replace('_', '-')}"
            raise StipplerError(
                f"{flag} needs an X and a Y. Write them as in 45x30mm.", about=[flag]
            )
    area, bed = room(options), whole_bed(options)
    if abs(np.clip(area, *bed) - area).max() > 2 * SLACK:  # both are rounded in a profile
        (left, front), (right, back) = (map(number, each) for each in area)
        raise StipplerError(
            f"The printer's area runs from X{left} Y{front} to X{right} Y{back}, which is not all "
            f"on its bed of {size_text(options.bed[:2])}. Correct --gcode-area, "
            "--gcode-area-corner or --gcode-bed, or those keys of the profile."
        )


def check_fits(toolpath: Toolpath, options: GcodeOptions, border: float) -> None:
    """`border` is the room needed on each side of the picture."""
    check_keys(options)
    limits, extent = room(options), extent_of(toolpath)
    sides = limits[1] - limits[0]
    centred = options.origin == "centre" or is_centred(options)
    free = sides - 2 * border - (0 if centred else margin_of(toolpath))
    if (extent > free + 1e-6).any():
        most = math.floor(float((free / extent).min()) * size_setting(toolpath))
        most = math.floor(most / math.pi) if toolpath.manifold == "sphere" else most
        placed = " on its page" if margin_of(toolpath).any() and not centred else ""
        spare = f" with {border:g} mm to spare all round" if border else ""
        cures = [f"use --size {most}mm or less"] if most > 0 else []
        cures = cures or ["use a smaller --page"] * bool(placed)
        place, larger = "the bed of", "use --gcode-bed for a larger machine"
        if options.area:
            place = "the area that this printer's start leaves ready, of"
            larger = "make the profile again from a larger sliced object"
        cure = ", or ".join([*cures, larger])
        raise StipplerError(
            f"A picture of {size_text(tuple(extent))}{placed} does not fit {place} "
            f"{size_text(tuple(sides))}{spare}. {cure[0].upper()}{cure[1:]}.",
            about=["--size", "--page", "--gcode-bed"],
        )
    corners = bounds_of(toolpath) * directions(options) + page_corner(toolpath.size, options)
    check_within(corners, limits + [[border], [-border]], options)


def check_within(corners: Array, limits: Array, options: GcodeOptions) -> None:
    """Two opposite corners of the job and of its room, in the machine's coordinates."""
    least, most = limits[0] - corners.min(axis=0), limits[1] - corners.max(axis=0)
    if (least < SLACK).all() and (most > -SLACK).all():
        return
    if not options.offset or (least > most + SLACK).any():
        raise StipplerError(
            "The line runs off its page and off the bed. Give the toolpath a size that holds it."
        )
    spans = " and ".join(
        f"its {axis} from {number(math.ceil(10 * (now + low - SLACK)) / 10)} to "
        f"{number(math.floor(10 * (now + high + SLACK)) / 10)} mm"
        for axis, now, low, high in zip("XY", options.offset, least, most, strict=False)
    )
    place = "out of the area that this printer's start leaves ready"
    raise StipplerError(
        f"--gcode-offset moves the job {place if options.area else 'off the bed'}. "
        f"Keep {spans}, or use a smaller --size.",
        about=["--gcode-offset"],
    )


def trace_frame(program: GcodeProgram, toolpath: Toolpath) -> None:
    corner = page_corner(toolpath.size, program.options)
    points = moved(np.concatenate(toolpath.strokes), directions(program.options), corner)
    (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
    program.add(FRAME_COMMENT)
    for place in ((left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)):
        program.travel(np.array(place))
