"""Reordering of a curve's points: uncrossing, and short tours through dots."""

import numpy as np

from stippler.common.arrays import Array, neighbour_tree, norms, rows
from stippler.engine.curve import Curve

MOST_PASSES = 100  # of uncrossing; each may uncover new crossings, but few curves need ten
USUAL_STEP = 1.2  # times the median; longer steps are rare, and are searched one by one
LEAST_GAIN = 1e-6  # of the length that a move replaces; less is rounding, and could cycle
NEIGHBOURS = 6  # of each point, to which a move may join it
MOVES = (0, 0, 1, 2, 3)  # one sweep: 0 is 2-opt, and the others are Or-opt on runs of that size
MOST_SWEEPS = 30
STALLED = 0.998  # a sweep that leaves more of the length than this is the last


def _distances(curve: Curve, first: Array, second: Array) -> Array:
    return norms(curve.manifold.log(rows(curve.points, first), rows(curve.points, second)))


def _reverse_stretches(curve: Curve, first: Array, second: Array) -> Curve | None:
    """Apply the 2-opt moves between these pairs of segments that shorten the curve, if any."""
    count, steps = len(curve), curve.steps()
    apart = np.abs(first - second)
    usable = (apart > 1) & (apart < count - 1)
    if not curve.closed:
        usable &= np.maximum(first, second) < count - 1
    first, second = first[usable], second[usable]
    old = steps[first] + steps[second]
    new = _distances(curve, first, second)
    new += _distances(curve, (first + 1) % count, (second + 1) % count)
    better = np.flatnonzero(new < old * (1 - LEAST_GAIN))
    if not len(better):
        return None
    better = better[np.argsort((new - old)[better], kind="stable")]
    order, place = np.arange(count), np.arange(count)
    for a, b in zip(first[better].tolist(), second[better].tolist(), strict=True):
        # Earlier moves may have removed either segment, or turned one of them round.
        ends = [(place[point], place[(point + 1) % count]) for point in (a, b)]
        headings = {(end - start) % count for start, end in ends}
        if headings not in ({1}, {count - 1}):
            continue
        low, high = sorted(pair[headings != {1}] for pair in ends)
        order[low + 1 : high + 1] = order[high:low:-1]
        place[order[low + 1 : high + 1]] = np.arange(low + 1, high + 1)
    return curve.through(rows(curve.points, order))


def uncrossed(curve: Curve, passes: int = MOST_PASSES) -> Curve:
    """Reverse the stretch between any two segments that cross, until none do.

    Swapping the ends of crossing segments always shortens a curve (the triangle inequality), so
    distances find every crossing on any surface, and stretches that nearly touch in space.
    """
    for _ in range(passes):
        ahead = curve.towards(1)
        steps = norms(ahead)
        middles = curve.manifold.embed(curve.manifold.exp(curve.points, ahead / 2))
        tree = neighbour_tree(middles)
        usual = USUAL_STEP * float(np.median(steps))
        pairs = [tree.query_pairs(usual, output_type="ndarray")]
        # Crossing segments have middles no further apart than the longer is long.
        long = np.flatnonzero(steps > usual)
        if len(long):
            near = tree.query_ball_point(middles[long], steps[long], return_sorted=False)
            owners = np.repeat(long, [len(found) for found in near])
            pairs.append(np.column_stack([owners, np.concatenate(near).astype(np.intp)]))
        shorter = _reverse_stretches(curve, *np.concatenate(pairs).T)
        if shorter is None:
            break
        curve = shorter
    return curve


def _move_stretches(curve: Curve, near: Array, size: int) -> Curve | None:
    """Or-opt: move runs of `size` points of a closed tour to where they cost less, if any."""
    count, steps = len(curve), curve.steps()
    head = np.arange(count)
    tail, before, after = (head + size - 1) % count, (head - 1) % count, (head + size) % count
    saved = steps[before] + steps[tail] - _distances(curve, before, after)
    gain, home, flip = np.zeros(count), np.zeros(count, int), np.zeros(count, bool)
    for segment in [*near.T, *((near.T - 1) % count)]:
        elsewhere = ((segment - before) % count > size) & (head + size <= count)
        for flipped, (a, b) in enumerate([(head, tail), (tail, head)][: min(size, 2)]):
            cost = _distances(curve, segment, a) + _distances(curve, b, (segment + 1) % count)
            gained = np.where(elsewhere, saved + steps[segment] - cost, 0)
            best = gained > gain + LEAST_GAIN * saved
            gain[best], home[best], flip[best] = gained[best], segment[best], flipped
    if not gain.any():
        return None
    rank, taken = head.astype(float), np.zeros(count, bool)
    for start in np.argsort(-gain, kind="stable")[: np.count_nonzero(gain)].tolist():
        touched = np.r_[start - 1 : start + size + 1, home[start], home[start] + 1] % count
        if not taken[touched].any():
            taken[touched] = True
            inside = np.linspace(0.2, 0.8, size)
            rank[start : start + size] = home[start] + (inside[::-1] if flip[start] else inside)
    return curve.through(rows(curve.points, np.argsort(rank, kind="stable")))


def shortened(curve: Curve) -> Curve:
    """A short closed tour through the same points, by 2-opt and Or-opt among neighbours."""
    count = len(curve)
    for _ in range(MOST_SWEEPS if count > NEIGHBOURS + 1 else 0):
        length = curve.length()
        for size in MOVES:
            places = curve.manifold.embed(curve.points)
            near = neighbour_tree(places).query(places, NEIGHBOURS + 1)[1][:, 1:]
            if size:
                curve = _move_stretches(curve, near, size) or curve
            else:
                first, second = np.repeat(np.arange(count), NEIGHBOURS), near.ravel()
                first, second = np.r_[first, first - 1] % count, np.r_[second, second - 1] % count
                curve = _reverse_stretches(curve, first, second) or curve
        if curve.length() > STALLED * length:
            break
    return uncrossed(curve)
