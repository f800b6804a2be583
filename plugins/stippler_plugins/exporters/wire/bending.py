"""A curve as straights and bends that a wire bender can make."""

from dataclasses import dataclass

import numpy as np

from stippler.plugin import (
    Array,
    Needs,
    StipplerError,
    Toolpath,
    distances_along,
    dots,
    is_closed,
    neighbour_tree,
    norms,
    option,
    unit,
)
from stippler_plugins.exporters.polylines import at_distances
from stippler_plugins.exporters.wire.checks import centre_line, clearance

BENDERS = "Wire benders"  # a heading of the help
TOO_TIGHT = (
    "This line winds too tightly for such bends. Use a shorter --length, a larger --size, "
    "or a smaller radius or least straight."
)
USUAL_RADIUS = 2  # mm: the bend radius of the usual wire, before its width is known
STRAND_ROOM = 1.6  # U-turns between strands, so that straights can follow the line's curves

# Choosing the corners:
CANDIDATES = 7  # corners to try within the shortest U-turn
REACH = 28  # candidate corners that one straight may span
TOLERANCE_PARTS = 5  # the wire's diameter over the straying that is hardly seen
CORNER_COST = 4  # of each bend, in squares of that tolerance
ROUNDING_COST = 3  # on the squared distance by which a bend's arc cuts its corner
CRAMPING_COST = 25  # on the squared length that a bend takes from the least straight
SLIGHTEST = np.radians(0.05)  # a smaller bend is left out, as it would spring back

# Easing the corners that are still too close:
MOST_EASINGS = 2000
PUSH = 0.2  # of what a straight lacks, each time; more would set its neighbours swinging
OVERSHOOT = 0.01  # bend radii more than it lacks, so that the easing ends
OPENING = 0.02  # bend radii by which a bend that is too wide is flattened, each time

BEND_POINTS = 9  # along each bend, for measuring the deviation
MEASURING_PARTS = 10  # points to a diameter, for measuring the deviation
TOUCHING = 0.98  # diameters between centre lines


@dataclass(frozen=True, kw_only=True)
class BendOptions:
    radius: float | None = option(
        None,
        "The radius of each bend, to the wire's centre line. Default: --bend-radius.",
        unit="mm", low=0.01, high=1e4, group=BENDERS,
    )  # fmt: skip
    min_straight: float = option(
        3.0,
        "The shortest straight that the bender needs between two bends.",
        unit="mm", low=0, high=1e4, group=BENDERS,
    )  # fmt: skip
    max_angle: float = option(
        135.0, "The sharpest bend that it makes, in degrees.", low=30, high=170, group=BENDERS
    )
    springback: float = option(
        0.0,
        "Overbend by this share of each angle, as wire springs back.",
        unit="%", low=0, high=100, group=BENDERS,
    )  # fmt: skip
    springback_offset: float = option(
        0.0, "Overbend every bend by this many degrees more.", low=0, high=45, group=BENDERS
    )
    grip: float = option(
        0.0,
        "The wire to add to the cut length, for the clamp to hold.",
        unit="mm", low=0, high=1e4, group=BENDERS,
    )  # fmt: skip
    flip: bool = option(
        False, "Reverse the rotations, if your parts come out mirrored.", group=BENDERS
    )


def bender_needs(options: BendOptions) -> Needs:
    # A U-turn takes two bends and the straight between them.
    turn = 2 * (options.radius or USUAL_RADIUS) + options.min_straight
    return Needs(
        dimensions=(3, 2), stock="wire", bend_radius=options.radius or 0, spacing=STRAND_ROOM * turn
    )


@dataclass(frozen=True, eq=False)
class Bends:
    """Rows of feed, rotate, bend. The last row is a straight only. Angles are in degrees."""

    straights: Array
    rotations: Array
    angles: Array
    commanded: Array
    radius: float
    figures: dict[str, float | str]
    warnings: tuple[str, ...]


def _best_corners(points: Array, radius: float, options: BendOptions, tolerance: float) -> Array:
    """The polygon on these points that strays least and leaves the most room for its bends.

    Dynamic programming over (corner, length of the straight that reaches it). Each bend may use
    half of what a side has beyond the least straight; taking more costs extra.
    """
    count, spans = len(points), np.arange(1, REACH + 1)
    best, came_by = np.full((count, REACH), np.inf), np.zeros((count, REACH), np.int8)
    padded = np.vstack([points, np.full((REACH, 3), np.nan)])
    inside = spans[:, None] > spans
    widest = np.tan(np.radians(options.max_angle) / 2)
    for here in range(count - 1):
        out = padded[here + spans] - points[here]
        lengths = norms(out)
        heading = out / (lengths[:, None] + 1e-12)
        strays = np.where(inside, lengths**2 - (heading @ out.T) ** 2, 0).sum(axis=1)
        cost = np.where(
            lengths >= options.min_straight, strays + CORNER_COST * tolerance**2, np.inf
        )
        if here:
            back = points[here] - points[np.maximum(here - spans, 0)]
            cosine = np.clip(unit(back) @ heading.T, -0.9999, 1)
            half_tangent = np.sqrt((1 - cosine) / (1 + cosine))
            room = (np.minimum(norms(back)[:, None], lengths) - options.min_straight) / 2
            cramped = np.maximum(radius * half_tangent - room, 0)
            rounding = radius * (np.sqrt(1 + half_tangent**2) - 1)
            totals = best[here][:, None] + ROUNDING_COST * rounding**2 + CRAMPING_COST * cramped**2
            totals[~(half_tangent <= widest)] = np.inf
            choice, cost = totals.argmin(axis=0), cost + totals.min(axis=0)
        else:
            choice = np.zeros(REACH, int)
        reached = np.arange(min(REACH, count - 1 - here))
        best[here + 1 + reached, reached] = cost[reached]
        came_by[here + 1 + reached, reached] = choice[reached]
    if not np.isfinite(best[-1].min()):
        raise StipplerError(TOO_TIGHT)
    corners, span = [count - 1], int(best[-1].argmin())
    while corners[-1]:
        corners.append(corners[-1] - span - 1)
        span = int(came_by[corners[-2], span])
    polygon: Array = points[corners[::-1]]
    return polygon


def _angles(corners: Array) -> tuple[Array, Array, Array]:
    """Headings, and at each inner corner the bend's angle and the normal of its plane."""
    headings = unit(np.diff(corners, axis=0))
    normals = np.cross(headings[:-1], headings[1:])
    return headings, np.arctan2(norms(normals), dots(headings[:-1], headings[1:])), unit(normals)


def _straights(corners: Array, radius: float) -> Array:
    taken = np.r_[0, radius * np.tan(_angles(corners)[1] / 2), 0]
    straights: Array = norms(np.diff(corners, axis=0)) - taken[:-1] - taken[1:]
    return straights


def _eased(corners: Array, radius: float, options: BendOptions) -> Array:
    """Corners moved off the line until every straight is long enough and no bend is too wide."""
    corners = corners.copy()
    for _ in range(MOST_EASINGS):
        headings, angles, _ = _angles(corners)
        short = options.min_straight - _straights(corners, radius)
        wide = angles > np.radians(options.max_angle)
        if short.max() <= 0 and not wide.any():
            return corners
        lacking = np.where(short > 0, np.minimum(short, radius) + OVERSHOOT * radius, 0)
        pushes = (PUSH * lacking)[:, None] * headings
        corners[1:-1] += pushes[:-1] - pushes[1:]
        corners[1:-1] += OPENING * radius * wide[:, None] * np.diff(headings, axis=0)
    raise StipplerError(TOO_TIGHT)


def _as_bent(corners: Array, radius: float) -> Array:
    headings, angles, normals = _angles(corners)
    starts = corners[1:-1] - (radius * np.tan(angles / 2))[:, None] * headings[:-1]
    swept = (angles[:, None] * np.linspace(0, 1, BEND_POINTS))[:, :, None]
    inwards = np.cross(normals, headings[:-1])[:, None]
    arcs = starts[:, None] + radius * (
        np.sin(swept) * headings[:-1, None] + (1 - np.cos(swept)) * inwards
    )
    return np.vstack([corners[0], arcs.reshape(-1, 3), corners[-1]])


def _evenly(line: Array, step: float) -> Array:
    length = distances_along(line)[-1]
    return at_distances(line, np.linspace(0, length, int(min(length / step, 1e6)) + 2))


def plan_bends(toolpath: Toolpath, options: BendOptions) -> Bends:
    line, width = centre_line(toolpath), toolpath.line_width
    radius = options.radius or toolpath.bend_radius or width
    candidates = _evenly(line, (options.min_straight + 2 * radius) / CANDIDATES)
    corners = _best_corners(candidates, radius, options, tolerance=width / TOLERANCE_PARTS)
    corners = corners[np.r_[True, _angles(corners)[1] > SLIGHTEST, True]]
    corners = _eased(corners, radius, options)
    headings, angles, normals = _angles(corners)
    straights = _straights(corners, radius)
    twists = dots(np.cross(normals[:-1], normals[1:]), headings[1:-1])
    rotations = np.degrees(np.arctan2(twists, dots(normals[:-1], normals[1:])))
    commanded = np.degrees(angles) * (1 + options.springback / 100) + options.springback_offset

    bent = _as_bent(corners, radius)
    made, meant = (_evenly(each, width / MEASURING_PARTS) for each in (bent, line))
    deviation = max(neighbour_tree(a).query(b)[0].max() for a, b in ((made, meant), (meant, made)))
    room = clearance(bent, width, is_closed(line))
    touching = (
        f"Bent like this, the wire passes {room:.2g}mm from itself, centre to centre. "
        "A shorter --length or a smaller least straight gives it room."
    )
    figures: dict[str, float | str] = {
        "bends": len(angles),
        "cut_length_mm": round(float(straights.sum() + radius * angles.sum()) + options.grip, 2),
        "deviation_mm": round(float(deviation), 2),
    }
    return Bends(
        straights,
        np.r_[0, -rotations if options.flip else rotations, 0][: len(straights)],
        np.r_[np.degrees(angles), 0],
        np.r_[commanded, 0],
        radius,
        figures,
        (touching,) * (room < TOUCHING * width),
    )
