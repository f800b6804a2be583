"""Where to cut a wire of plane loops, so that its pieces are few and lie nearly flat."""

import heapq
from collections.abc import Callable

import numpy as np
import scipy

from stippler.plugin import Array, distances_along, dots, unit
from stippler_plugins.exporters.polylines import main_plane

SHARP = np.radians(50)  # a turn within a pitch to each side, at which the wire may be cut
MOST_FOLDS = 40  # a wire with more is not worth the search
WARPED = 25  # pitches of wire off its piece's plane, which are as much trouble as another piece
STUB = 12  # pitches; a shorter piece counts half as much again


def flattest_cuts(points: Array, longest: Callable[[Array], int], pitch: float) -> list[int]:
    """By Dijkstra's method. `longest` gives the steps that one block can take from the start."""
    step, last = distances_along(points)[1], len(points) - 1
    folds = _folds(points, round(pitch / step))
    if len(folds) > MOST_FOLDS:
        return []
    # From here on, one block can take all that is left.
    folds, shortest = sorted([*folds, last - longest(points[::-1])]), round(STUB * pitch / step / 2)
    queue, done = [(0.0, 0, [0])], set[int]()
    while (best := heapq.heappop(queue))[2][-1] < last:
        cost, _, cuts = best
        if (first := cuts[-1]) in done:
            continue
        done.add(first)
        reach = first + longest(points[first:])
        reach = (
            reach if reach == last else min(reach, max(last - shortest, (first + last + 1) // 2))
        )
        ends = [each for each in folds if first + shortest < each <= min(reach, last - shortest)]
        # It is cut on a smooth stretch only if no fold is near the end of its reach.
        is_open = reach == last or not ends or ends[-1] < (first + 2 * reach) / 3
        for end in ends + [reach] * is_open:
            heights = main_plane(points[first : end + 1], pitch / 2)[1]
            own = 1 + np.sum(abs(heights) > pitch / 2) * step / (WARPED * pitch)
            own += ((end - first) * step < STUB * pitch) / 2
            heapq.heappush(queue, (cost + own, -end, [*cuts, end]))
    return best[2]


def _folds(points: Array, span: int) -> list[int]:
    middles = points[span:-span]
    cosines = dots(unit(middles - points[: -2 * span]), unit(points[2 * span :] - middles))
    is_least = cosines == scipy.ndimage.minimum_filter1d(cosines, 4 * span + 1)
    return list(map(int, span + np.flatnonzero(is_least & (cosines < np.cos(SHARP)))))
