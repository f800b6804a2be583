"""A curve as a polygon whose corners a wire bender can make."""

import numpy as np

from stippler.plugin import (
    Array,
    StipplerError,
    distances_along,
    dots,
    norms,
    runs,
    still_working,
    unit,
)
from stippler_plugins.exporters.bender.options import BendOptions
from stippler_plugins.exporters.polylines import evenly

TOO_TIGHT = (
    "This line winds too tightly for such bends. Draw it anew from its source with this bender's "
    "options, or use a smaller radius or least straight."
)

# Choosing the corners:
CANDIDATES = 7  # corners to try within the shortest U-turn
REACH = 28  # candidate corners that one straight may span
TOLERANCE_PARTS = 5  # the wire's diameter over the straying that is hardly seen
CORNER_COST = 4  # of each bend, in squares of that tolerance
ROUNDING_COST = 3  # on the squared distance by which a bend's arc cuts its corner
CRAMPING_COST = 25  # on the squared length that a bend takes from the least straight
TOO_WIDE_COST = 1e6  # in squares of the radius; a hairpin may leave no other way, and is eased
SLIGHTEST = np.radians(0.05)  # a smaller bend is left out, as it would spring back

# Easing the corners that are still too close:
MOST_EASINGS = 150
MOST_THINNINGS = 30  # times that a corner is then left out of each stretch that is still cramped
PUSH = 0.2  # of what a straight lacks, each time; more would set its neighbours swinging
OVERSHOOT = 0.01  # bend radii more than it lacks, so that the easing ends
OPENING = 0.02  # bend radii by which a bend that is too wide is flattened, each time

BEND_POINTS = 9  # along each bend of the bent wire


def _best_corners(points: Array, radius: float, options: BendOptions, tolerance: float) -> Array:
    """The indices of the polygon that strays least and leaves the most room for its bends.

    Dynamic programming over (corner, length of the straight that reaches it). Each bend may use
    half of what a side has beyond the least straight; taking more costs extra.
    """
    count, spans = len(points), np.arange(1, REACH + 1)
    best, came_by = np.full((count, REACH), np.inf), np.zeros((count, REACH), np.int8)
    padded = np.vstack([points, np.full((REACH, 3), np.nan)])
    inside = spans[:, None] > spans
    widest = np.tan(np.radians(options.max_angle) / 2)
    for here in range(count - 1):
        still_working()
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
            totals += TOO_WIDE_COST * radius**2 * (half_tangent > widest)
            totals[np.isnan(totals)] = np.inf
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
    return np.array(corners[::-1])


def turns_of(corners: Array) -> tuple[Array, Array, Array]:
    """Headings, and at each inner corner the bend's angle and the normal of its plane."""
    headings = unit(np.diff(corners, axis=0))
    normals = np.cross(headings[:-1], headings[1:])
    return headings, np.arctan2(norms(normals), dots(headings[:-1], headings[1:])), unit(normals)


def straights_of(corners: Array, radius: float) -> Array:
    taken = np.r_[0, radius * np.tan(turns_of(corners)[1] / 2), 0]
    straights: Array = norms(np.diff(corners, axis=0)) - taken[:-1] - taken[1:]
    return straights


def _eased(corners: Array, radius: float, options: BendOptions) -> tuple[Array, Array]:
    """Corners moved off the line until every straight is long enough and no bend is too wide.

    With them comes which inner corners are still cramped, if that was not reached.
    """
    corners = corners.copy()
    for _ in range(MOST_EASINGS):
        headings, angles, _ = turns_of(corners)
        short = options.min_straight - straights_of(corners, radius)
        wide = angles > np.radians(options.max_angle)
        cramped = wide | (short[:-1] > 0) | (short[1:] > 0)
        if not cramped.any():
            break
        lacking = np.where(short > 0, np.minimum(short, radius) + OVERSHOOT * radius, 0)
        pushes = (PUSH * lacking)[:, None] * headings
        corners[1:-1] += pushes[:-1] - pushes[1:]
        corners[1:-1] += OPENING * radius * wide[:, None] * np.diff(headings, axis=0)
    return corners, cramped


def _least_missed(corners: Array, cramped: Array) -> list[int]:
    """In each cramped stretch, the corner that lies nearest to the line between its neighbours."""
    before, across = corners[1:-1] - corners[:-2], unit(corners[2:] - corners[:-2])
    depths = norms(np.cross(before, across))
    return [1 + start + int(depths[start:stop].argmin()) for start, stop in runs(cramped)]


def as_bent(corners: Array, radius: float) -> Array:
    headings, angles, normals = turns_of(corners)
    starts = corners[1:-1] - (radius * np.tan(angles / 2))[:, None] * headings[:-1]
    swept = (angles[:, None] * np.linspace(0, 1, BEND_POINTS))[:, :, None]
    inwards = np.cross(normals, headings[:-1])[:, None]
    arcs = starts[:, None] + radius * (
        np.sin(swept) * headings[:-1, None] + (1 - np.cos(swept)) * inwards
    )
    return np.vstack([corners[0], arcs.reshape(-1, 3), corners[-1]])


def corners_for(
    line: Array, width: float, radius: float, options: BendOptions
) -> tuple[Array, list[float]]:
    """The corners of the bent polygon, and how far along the line each one lies."""
    candidates = evenly(line, (options.min_straight + 2 * radius) / CANDIDATES)
    chosen = _best_corners(candidates, radius, options, tolerance=width / TOLERANCE_PARTS)
    chosen = chosen[np.r_[True, turns_of(candidates[chosen])[1] > SLIGHTEST, True]]
    for _ in range(MOST_THINNINGS):
        still_working()
        corners, cramped = _eased(candidates[chosen], radius, options)
        if not cramped.any() and straights_of(corners, radius).min() >= options.min_straight:
            return corners, (chosen * distances_along(line)[-1] / chosen[-1]).tolist()
        # Pushed apart for longer, too many corners in a row would only buckle into a zigzag.
        chosen = np.delete(chosen, _least_missed(candidates[chosen], cramped))
    raise StipplerError(TOO_TIGHT)
