"""Lines and the bridges between them, as a graph that one walk can cover.

All points are numbered through the lines in turn, and lie about one step apart.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from stippler.common.arrays import Array, dots, norms, unit
from stippler.common.polylines import is_closed, length_of
from stippler.engine.tracing.postman import best_shortcut, evening_edges, spanning_tree

STRIDE = 6  # steps between the points at which bridges are looked for
JITTER = 1e-3  # steps; points in a row would make a triangulation that is slow to find
ONWARDS = 0.45  # the share of its cost that a bridge saves by carrying on from a line's end
CROSSING = 0.85  # the cosine between two stretches that touch, below which they cross
LETTER, HIGH_UP = 0.1, 1.5  # the greatest height of one; and what a bridge at its top costs more
UNSEEN, FALSE_STROKE = 9, 0.04  # steps; and the least that a longer bridge counts, of the picture
DOT = 0.15  # the way round a small ring, such as that on an i, which one bridge is enough for
ON_TEXT = 30  # the factor on the cost of a bridge that would spoil a letter of a caption
UNWANTED = 50  # the factor on the cost of what should not be drawn again, or bridged


@dataclass(frozen=True, eq=False)
class Line:
    points: Array  # rows of x, y and half the distance between its two lanes
    times: int = 1  # that it is to be drawn, at the least
    rim: Array | None = None  # for shading, which is drawn only once: where bridges may land
    is_text: bool = False  # it gets no bridge that it could do without


@dataclass(frozen=True, eq=False)
class Edge:
    points: Array  # as in `Line`
    nodes: tuple[int, int]
    times: int
    is_shading: bool = False


@dataclass(frozen=True, eq=False)
class Network:
    edges: list[Edge]
    free_ends: Array | None  # the two nodes at which an open walk should start and stop
    length: float  # of the walk


class _Points:
    def __init__(self, lines: list[Line]) -> None:
        self.rows = np.concatenate([each.points for each in lines])
        self.places = self.rows[:, :2]
        counts = np.array([len(each.points) for each in lines])
        self.owner, self.last = np.repeat(np.arange(len(lines)), counts), np.cumsum(counts) - 1
        self.first = self.last + 1 - counts
        self.is_closed = np.array([is_closed(each.points[:, :2]) for each in lines])
        self.is_end = np.zeros(len(self.rows), bool)
        self.is_end[np.r_[self.first[~self.is_closed], self.last[~self.is_closed]]] = True

    def shifted(self, index: Array, by: Array | int) -> Array:
        owner = self.owner[index]
        return np.asarray(np.clip(index + by, self.first[owner], self.last[owner]))

    def headings(self, index: Array) -> Array:
        """Along the line; at an end, out of it."""
        ahead, behind = (self.places[self.shifted(index, by)] for by in (STRIDE, -STRIDE))
        is_start = self.is_end[index] & (index == self.first[self.owner[index]])
        return np.asarray(unit(ahead - behind) * np.where(is_start, -1, 1)[:, None])


def network_of(lines: list[Line], step: float, detour: float, closed: bool) -> Network:
    """A bridge that is not needed is built only if it saves `detour` times its length."""
    points = _Points(lines)
    bridges, appeal = _candidates(points, lines, step)
    cuts = np.unique(np.r_[bridges.ravel(), points.first, points.last])
    is_joint = np.isin(cuts, points.last[points.is_closed])
    node = np.cumsum(~is_joint) - 1
    node[is_joint] = node[np.searchsorted(cuts, points.first[points.owner[cuts[is_joint]]])]
    is_span = points.owner[cuts[:-1]] == points.owner[cuts[1:]]
    spans = np.column_stack([cuts[:-1], cuts[1:]])[is_span]
    ends = node[np.searchsorted(cuts, np.vstack([spans, bridges]))]
    count, is_bridge = node.max() + 1, np.arange(len(ends)) >= len(spans)

    owner = points.owner[spans[:, 0]]
    least = np.array([each.times for each in lines])[owner]
    is_shading = np.array([each.rim is not None for each in lines])[owner]
    gaps = norms(np.subtract(*points.places[bridges.T])) + step
    on_text = np.array([each.is_text for each in lines])[points.owner[bridges]].any(axis=1)
    on_text &= gaps > STRIDE * step
    appeal *= np.where(on_text, ON_TEXT, 1)
    needed = spanning_tree(ends, np.r_[np.zeros(len(spans)), gaps * appeal], count)
    times = np.r_[least, np.isin(np.flatnonzero(is_bridge), needed)]
    is_dot = points.is_closed & ((points.last - points.first) * step < DOT)
    is_sealed = on_text | is_dot[points.owner[bridges]].any(axis=1)
    extra = np.where(is_sealed, UNWANTED, detour * np.clip(appeal, 0.6, 1))
    # A bridge that shows is a false stroke, however short it is.
    extra *= np.where(gaps > UNSEEN * step, np.maximum(FALSE_STROKE / gaps, 1), 1)
    costs = np.r_[
        np.diff(spans)[:, 0] * step * np.where(is_shading | (least > 1), UNWANTED, 1),
        gaps * np.where(times[is_bridge], 1, extra),
    ]
    is_odd = np.bincount(ends.ravel(), np.repeat(times, 2), count) % 2 == 1
    again, free_ends = evening_edges(ends, costs, is_odd), None
    if not closed and again.any():
        way, free_ends = best_shortcut(ends, costs, again, count)
        again[way] ^= True
    times = np.where(times == 2, 2 - again, times + again)
    # The bridges that were added for a shorter walk may have made others needless.
    is_spare, used = is_bridge & (times == 2), np.flatnonzero(times)
    kept = used[spanning_tree(ends[used], (is_spare * costs)[used], count)]
    times[np.setdiff1d(np.flatnonzero(is_spare), kept)] = 0

    edges = [
        Edge(points.rows[a : b + 1], (ends[k, 0], ends[k, 1]), times[k], is_shading[k])
        for k, (a, b) in enumerate(spans.tolist())
    ]
    for k in np.flatnonzero(is_bridge & (times > 0)).tolist():
        arch = _arch(points, bridges[k - len(spans)], step)
        edges.append(Edge(arch, (ends[k, 0], ends[k, 1]), times[k]))
    # Shading may jump over a seam, so it is measured by its steps.
    lengths = (step * (len(e.points) - 1) if e.is_shading else length_of([e.points]) for e in edges)
    return Network(edges, free_ends, float(np.dot([each.times for each in edges], list(lengths))))


def _candidates(points: _Points, lines: list[Line], step: float) -> tuple[Array, Array]:
    """Pairs of points that a bridge might join, and a factor on the cost of each.

    They are edges of a Delaunay triangulation, so that they cross neither lines nor each other.
    """
    probes = [
        first + (np.arange(0, len(each.points) - 1, STRIDE) if each.rim is None else each.rim)
        for first, each in zip(points.first, lines, strict=True)
    ]
    index = np.unique(np.concatenate([*probes, points.first, np.flatnonzero(points.is_end)]))
    if len(index) > 3:
        noise = np.random.default_rng(0).normal(0, JITTER * step, (len(index), 2))
        triangles = scipy.spatial.Delaunay(points.places[index] + noise).simplices
        pairs = np.sort(index[triangles[:, [0, 1, 1, 2, 2, 0]]].reshape(-1, 2), axis=1)
    else:
        pairs = index[np.column_stack(np.triu_indices(len(index), 1))]
    owners, gaps = points.owner[pairs], norms(np.subtract(*points.places[pairs.T]))
    is_apart = owners[:, 0] != owners[:, 1]
    is_other = is_apart | (np.diff(pairs)[:, 0] * step > 2 * gaps + 2 * STRIDE * step)
    costs = gaps * _off_the_foot(points, pairs)
    order = np.flatnonzero(is_apart)[np.argsort(costs[is_apart], kind="stable")]
    is_wanted = is_other & points.is_end[pairs].any(axis=1)
    is_wanted[order[np.unique(owners[order] @ [len(lines), 1], return_index=True)[1]]] = True
    is_plain = np.array([each.rim is None for each in lines])[owners].all(axis=1)
    near = np.flatnonzero(is_other & is_plain & (gaps < STRIDE * step))
    is_wanted[near] |= abs(dots(*map(points.headings, pairs[near].T))) < CROSSING
    pairs = np.unique(_shortened(points, np.unique(pairs[is_wanted], axis=0)), axis=0)

    across = unit(np.subtract(*points.places[pairs.T[::-1]]))
    appeal = _off_the_foot(points, pairs)
    for end, sign in zip(pairs.T, (1, -1), strict=True):
        onwards = np.clip(0.4 + 0.6 * sign * dots(across, points.headings(end)), 0, 1)
        appeal *= 1 - ONWARDS * onwards * points.is_end[end]
    return pairs, appeal


def _off_the_foot(points: _Points, pairs: Array) -> Array:
    """A factor on a bridge's cost. Small shapes may be letters, which read best joined low down."""
    heights = points.places[:, 1]
    low, high = (each.reduceat(heights, points.first) for each in (np.minimum, np.maximum))
    owners = points.owner[pairs]
    tall = (high - low)[owners].max(axis=1) + 1e-9
    above = abs(heights[pairs] - low[owners].min(axis=1, keepdims=True)).max(axis=1) / tall
    return np.asarray(1 + HIGH_UP * np.minimum(above, 1) * (tall < LETTER))


def _shortened(points: _Points, pairs: Array) -> Array:
    """Each end is moved to the nearest point beside its probe, unless it is a line's own end."""
    pairs, shifts = pairs.copy(), np.arange(-STRIDE, STRIDE + 1)[:, None]
    for side in (0, 1, 0):
        others = points.shifted(pairs[:, side], shifts * ~points.is_end[pairs[:, side]])
        gaps = np.linalg.norm(points.places[others] - points.places[pairs[:, 1 - side]], axis=2)
        pairs[:, side] = others[gaps.argmin(axis=0), np.arange(len(pairs))]
    return pairs


def _arch(points: _Points, pair: Array, step: float) -> Array:
    """A bridge as a cubic, which leaves the end of a line in that line's own direction."""
    ends = points.places[pair]
    across = (ends[::-1] - ends) / 3
    length, headings = float(norms(across)[0]), points.headings(pair)
    onwards = np.clip(0.5 + dots(unit(across), headings), 0, 1) * points.is_end[pair]
    handles = ends + across + onwards[:, None] * (length * headings - across)
    t = np.linspace(0, 1, int(3 * length / step) + 2)[:, None]
    arch = (1 - t) ** 3 * ends[0] + t**3 * ends[1]
    arch += 3 * t * (1 - t) * ((1 - t) * handles[0] + t * handles[1])
    return np.column_stack([arch, np.zeros(len(arch))])
