"""Where a few short struts stiffen a wire most.

They are chosen one at a time. The load that a strut would carry is known exactly at every place,
and one more solve of the frame tells how much each such load would lift the parts that sag most.
"""

import numpy as np

from stippler.common import limits
from stippler.common.arrays import Array, neighbour_tree, norms
from stippler.common.progress import still_working
from stippler.pipeline.stand.frame import Frame, Wire, parting

# The places:
NEIGHBOURS = 48  # nodes among which those of another strand are sought
DETOUR = 2  # times its length: the least wire between a strut's ends, or it would only round a bend
CLEAR = 0.93  # of its half length: no wire is nearer to a strut's middle, so it meets both squarely
FACING = 0.2  # the share of the nodes that must find a place, or the search is widened
LONGEST, LONGEST_IN_GAPS = 7.0, 1.25  # diameters; or times the usual gap, if that is more
MOST_PLACES = 4000
APART = 2.0  # diameters between the ends of two struts, so that a soldering iron fits
# The choice:
WORST = 4  # the power of the shifts whose sum is lessened; a high one minds only the greatest
PATIENCE, WORTHWHILE = 30, 0.9  # so many struts must bring the sag down to this share


def _facing(nodes: Array, closed: bool) -> Array:
    """Pairs of these evenly spaced nodes that face each other across a gap."""
    step, tree = float(norms(np.diff(nodes, axis=0)).mean()), neighbour_tree(nodes)
    gaps, near = tree.query(nodes, min(NEIGHBOURS, len(nodes)))
    pairs = np.column_stack([np.repeat(np.arange(len(nodes)), near.shape[1]), near.ravel()])
    gaps, apart = gaps.ravel(), pairs[:, 1] - pairs[:, 0]
    apart = np.minimum(apart, len(nodes) - apart) if closed else apart
    separate = (apart * step > DETOUR * gaps) & (gaps > 0)
    pairs, gaps = pairs[separate], gaps[separate]
    return np.asarray(pairs[tree.query(nodes[pairs].mean(axis=1))[0] > CLEAR * gaps / 2])


def _places(wire: Wire, closed: bool) -> Array:
    nodes, stride = wire.nodes[: -1 if closed else None], 1
    pairs = _facing(nodes, closed)
    while len(np.unique(pairs)) * stride < FACING * len(nodes) > FACING * NEIGHBOURS * stride:
        stride *= 2
        pairs = stride * _facing(nodes[::stride], closed)
    pairs = pairs[~wire.is_held[pairs].all(axis=1)]
    if not len(pairs):
        return np.asarray(pairs)
    gaps = norms(parting(nodes, pairs))
    short = gaps <= max(LONGEST * wire.width, LONGEST_IN_GAPS * float(np.median(gaps)))
    pairs = pairs[short][np.argsort(gaps[short], kind="stable")]
    while len(pairs) > MOST_PLACES:  # the shortest of each bunch stands for it
        stride *= 2
        pairs = pairs[np.sort(np.unique(pairs // stride, axis=0, return_index=True)[1])]
    return np.asarray(pairs)


def choose_struts(wire: Wire, closed: bool, count: int | None, allowed: float) -> Array:
    """Pairs of nodes: `count` of them, or without it as many as bring the sag to `allowed`."""
    frame, places, sags = Frame(wire), _places(wire, closed), []
    give = wire.flexibility_between(places) + wire.strut_flexibility(places)
    while len(frame.pairs) < (count or limits.STRUTS) and len(places):
        still_working()
        moves = frame.moves(frame.weight())
        shifts = wire.shifts(moves)
        sizes = norms(shifts)
        sags.append(float(sizes.max()))
        if not count and sags[-1] <= allowed:
            break
        if not count and len(sags) > PATIENCE and sags[-1] > WORTHWHILE * sags[-1 - PATIENCE]:
            return frame.pairs[:-PATIENCE]
        concern = frame.moves(wire.loads(shifts * (sizes[:, None] / sags[-1]) ** (WORST - 2)))
        carried = np.linalg.solve(give, parting(moves, places))
        gains = (parting(concern, places) * carried).sum(axis=(1, 2))
        best = (gains / norms(parting(wire.nodes, places))).argmax()
        shared = parting(frame.moves(frame.opposite_loads(places[best])), places)
        give = give - shared @ np.linalg.inv(give[best]) @ shared.mT
        frame.add(places[best])
        ends = wire.nodes[places][:, :, None] - wire.nodes[places[best]]
        free = np.linalg.norm(ends, axis=3).min(axis=(1, 2)) > APART * wire.width
        places, give = places[free], give[free]
    return frame.pairs
