"""What all wire exporters check: one wire, that neither touches nor folds into itself."""

import numpy as np

from stippler.plugin import (
    Array,
    StipplerError,
    Toolpath,
    bend_radii,
    close_pairs,
    crossings,
    distances_along,
    is_closed,
    norms,
)
from stippler_plugins.exporters.polylines import at_distances

PROBES, MOST_PROBES = 8, 4e6  # points to a diameter at which clearance is measured, and in all
FOLDED = 0.52  # diameters: in a bend of this radius, the facets on the inside meet
TOUCHING = 0.995  # diameters between centre lines, less what the probes cannot resolve
# Where a flat wire passes over itself, in diameters:
OVER, LEVEL, RAMP = 1.03, 0.5, 5  # its height; and to each side, its level top and its way down


def check_one_wire(toolpath: Toolpath) -> None:
    if len(toolpath.strokes) > 1 or len(toolpath.strokes[0]) < 2:
        raise StipplerError(
            "A wire is one unbroken line. Draw it as a wire, on plane, space or sphere, "
            "without --dots, --lift or --inks."
        )


def centre_line(toolpath: Toolpath) -> Array:
    """The wire's centre line in 3D. A flat wire lies on z = 0, but for where it crosses itself."""
    line = toolpath.strokes[0]
    if toolpath.dimension == 3:
        return line
    width = toolpath.line_width
    return np.column_stack([line, width / 2 + _rises(line, width, toolpath.bend_radius)])


def _rises(line: Array, width: float, bend_radius: float) -> Array:
    """The later stretch passes over the earlier, as a hand would lay it. A drawing stays flat."""
    rises = np.zeros(len(line))
    if not bend_radius:
        return rises
    along = distances_along(line)
    period = along[-1] if is_closed(line) else np.inf
    pairs, sines = crossings(line)
    for place, sine in zip(along[pairs[:, 1]].tolist(), sines.tolist(), strict=True):
        apart = np.minimum(abs(along - place), period - abs(along - place))
        level = LEVEL * width / max(sine, 0.5)
        down = np.clip((apart - level) / (RAMP * max(width, bend_radius)), 0, 1)
        rises = np.maximum(rises, OVER * width * (1 + np.cos(np.pi * down)) / 2)
    return rises


def clearance(line: Array, width: float, closed: bool) -> float:
    """The least distance between separate stretches, or twice the width if it is more."""
    length = distances_along(line)[-1]
    count = int(min(PROBES * length / width, MOST_PROBES)) + 2
    points = at_distances(line, np.linspace(0, length, count, endpoint=not closed))
    pairs = close_pairs(points, length / count, closed, 2 * width, 2 * width)
    return float(norms(points[pairs[:, 0]] - points[pairs[:, 1]]).min(initial=2 * width))


def verified(toolpath: Toolpath) -> tuple[Array, dict[str, float | str]]:
    """The centre line and its figures, whoever solved it and however it was scaled since."""
    line, width = centre_line(toolpath), toolpath.line_width
    closed = is_closed(line)
    sides = np.diff(np.vstack([line, line[1:2]]) if closed else line, axis=0)
    radius = float(bend_radii(sides[1:], -sides[:-1]).min(initial=1e9))
    room = clearance(line, width, closed) if radius >= FOLDED * width else 0.0
    if room < TOUCHING * width:
        raise StipplerError(
            f"A wire of {width:g}mm along this line would run into itself. Draw it anew from its "
            "picture or mesh with this format in --to, or use a thinner --line-width."
        )
    return line, {"bend_radius_mm": round(radius, 2)}
