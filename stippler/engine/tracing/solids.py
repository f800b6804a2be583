"""A walk as a bead or a wire, which turns away from itself. A wire may also pass over itself."""

import numpy as np
import scipy

from stippler.common.arrays import Array, neighbour_tree, norms
from stippler.common.polylines import crossings
from stippler.engine.clearance import NOWHERE, within_limits
from stippler.engine.curve import Curve
from stippler.engine.uncrossing import uncrossed

SQUARE = 0.57  # the least sine of a pass, 35°; in a flatter one the wire would lie on itself
# In wire diameters or bend radii, whichever is larger:
ALONE = 2.2  # no third stretch comes so near a pass
CLIMB = 7.5  # along the wire from one pass to the next, which it needs to rise and to come down
JOINT = 8  # to each side of its two ends, where it should be nearly straight
MARGIN = 1.1  # by which a pass must meet these limits at first, as descent moves it
CURVING = 1.3  # the most that a stretch is longer than its chord, within a pass


def made_solid(
    curve: Curve, length: float | None, clearance: float, bend_radius: float
) -> tuple[Curve, bool]:
    """As `within_limits`, for a curve that crosses itself."""
    if not bend_radius:
        limited, kept = within_limits(uncrossed(curve), length, clearance, 0)
        # A bead may be left with a curl that is too small to count as coming near.
        return uncrossed(limited), kept
    size = max(clearance, bend_radius)
    passes = _passes(curve, size, MARGIN)
    limited, kept = within_limits(
        uncrossed(curve, spared=passes), length, clearance, bend_radius, passes
    )
    if len(passes) and not (kept and len(_passes(limited, size, 1)) == len(passes)):
        limited, kept = within_limits(uncrossed(curve), length, clearance, bend_radius)
    return _from_a_straight(limited, size) if limited.closed else limited, kept


def _passes(curve: Curve, size: float, margin: float) -> Array:
    """Where it may cross: rows of x, y and the radius within which its two stretches may touch."""
    if any(curve.manifold.wraps):
        return NOWHERE
    step, (pairs, sines) = curve.length() / len(curve), crossings(curve.polyline())
    tree, found, taken = neighbour_tree(curve.points), [], np.zeros(0, int)

    def apart(some: Array, others: Array) -> Array:
        steps = abs(some[:, None] - others)
        return np.asarray(np.minimum(steps, len(curve) - steps) * step)

    reach = margin * ALONE * size
    for pair in pairs[np.argsort(-sines, kind="stable")[: np.sum(sines > margin * SQUARE)]]:
        near = np.array(tree.query_ball_point(curve.points[pair[0]], reach))
        is_alone = apart(near, pair).min(axis=1).max() < CURVING * reach
        room = min(apart(pair, taken).min(initial=np.inf), apart(pair[:1], pair[1:]).item())
        if is_alone and room > margin * CLIMB * size:
            found.append([*curve.points[pair[0]], ALONE * size])
            taken = np.r_[taken, pair]
    return np.array(found).reshape(-1, 3)


def _from_a_straight(curve: Curve, size: float) -> Curve:
    """A closed wire starts where its two ends are easiest to join."""
    bends = norms(curve.towards(1) + curve.towards(-1))
    if not any(curve.manifold.wraps):
        bends[crossings(curve.polyline())[0]] = bends.sum()
    window = round(2 * JOINT * size * len(curve) / curve.length()) + 1
    calmest = scipy.ndimage.uniform_filter1d(bends, window, mode="wrap").argmin()
    return curve.through(np.roll(curve.points, -calmest, axis=0))
