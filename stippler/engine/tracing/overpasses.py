"""The places where a flat wire may pass over itself, rather than turn away."""

import numpy as np

from stippler.common.arrays import Array, neighbour_tree
from stippler.common.polylines import crossings
from stippler.engine.curve import Curve

SQUARE = (
    0.64  # the least sine of the angle, 40°; in a flatter crossing the wire would lie on itself
)
# In wire diameters or bend radii, whichever is larger:
ALONE = 2.2  # no third stretch comes so near
CLIMB = 8  # along the wire from one pass to the next, which it needs to rise and to come down


def overpasses(curve: Curve, clearance: float, bend_radius: float) -> Array:
    """Rows of x, y and the radius within which the two stretches may touch. Beads get none."""
    if not bend_radius or any(curve.manifold.wraps):
        return np.empty((0, 3))
    step, size = curve.length() / len(curve), max(clearance, bend_radius)
    pairs, sines = crossings(curve.polyline())
    tree, kept = neighbour_tree(curve.points), []
    taken = np.zeros(0, int)

    def apart(some: Array, others: Array) -> Array:
        steps = abs(some[:, None] - others)
        return np.asarray(np.minimum(steps, len(curve) - steps) * step)

    for place in np.argsort(-sines, kind="stable").tolist():
        pair = pairs[place]
        near = np.array(tree.query_ball_point(curve.points[pair[0]], ALONE * size))
        is_alone = apart(near, pair).min(axis=1).max() < 1.3 * ALONE * size
        room = min(apart(pair, taken).min(initial=np.inf), apart(pair[:1], pair[1:]).item())
        if sines[place] > SQUARE and is_alone and room > CLIMB * size:
            kept.append([*curve.points[pair[0]], ALONE * size])
            taken = np.r_[taken, pair]
    return np.array(kept).reshape(-1, 3)
