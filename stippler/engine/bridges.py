"""From a solved curve to the polylines that the tool follows, with or without its bridges."""

import numpy as np

from stippler.common.arrays import Array, runs
from stippler.common.polylines import distances_along, is_closed
from stippler.contracts.manifold import Manifold
from stippler.engine.problem import Solution

SHORTEST_BRIDGE = 1.5  # line spacings over blank ground that are worth a lift
PROBES = 8  # points in each straight step, at which blank ground is looked for


def without_bridges(line: Array, manifold: Manifold, spacing: float) -> list[Array]:
    blank = manifold.blank(line)
    if is_closed(line) and blank.any() and not blank.all():
        # Starting on the longest bridge saves cutting a stroke where the line happened to start.
        first = sum(max(runs(blank), key=lambda run: run[1] - run[0])) // 2 % (len(line) - 1)
        order = np.r_[first : len(line) - 1, : first + 1]
        line, blank = line[order], blank[order]
    along, keep = distances_along(manifold.embed(line)), np.ones(len(line), bool)
    for start, stop in runs(blank):
        keep[start:stop] = along[stop - 1] - along[start] < SHORTEST_BRIDGE * spacing
    return [line[start:stop] for start, stop in runs(keep) if stop - start > 1] or [line]


def polylines_of(solution: Solution, dots: bool, lift: bool) -> list[Array]:
    curve = solution.curve
    if dots:
        return list(curve.points[:, None])
    if solution.strokes:
        return list(solution.strokes)
    if not lift:
        return [curve.polyline()]
    # Between corners, a bridge may be a single step with no point on it.
    line = (curve if solution.smooth else curve.subdivided(PROBES)).polyline()
    return without_bridges(line, curve.manifold, curve.manifold.spacing(curve.length()))
