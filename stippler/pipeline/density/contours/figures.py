"""The contours of ink on blank ground: solid shapes give their boundary, and strokes their centre.

Lengths are in pixels, and lines are as in `centre_lines`. A boundary's half width is 0.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from stippler.common.arrays import Array, neighbour_tree, norms, runs
from stippler.common.chains import across_gaps
from stippler.common.polylines import in_steps, length_of, parts_of, split_like, without_stairs
from stippler.pipeline.density.contours.centre_lines import centre_lines
from stippler.pipeline.density.contours.medial_axis import STEP, Axis, medial_axis
from stippler.pipeline.density.picture.filters import window_max

# Ink begins at a share of the darkest tone nearby, so that a pale hairline is not broken.
LEVEL, PALEST, NEARBY = 0.47, 0.3, 2.3  # the last is in the picture's own pixels
# A connected shape is made of strokes if it is thin, long for its width, and mostly of that width:
WIDEST_STROKE = 0.02  # its usual half width, as a share of the picture's longest side
LONG = 8.5  # the diagonal of its box over its usual width
BROAD = 2.4  # times the usual half width: any wider part is no stroke, and gives its boundary
MOSTLY = 0.5  # of its ink
THIN_STROKE, NO_ROOM = 0.004, 1.2  # of that side, and of the line's width: any thinner shape is too
ALIKE = 1.5  # the factor within which usual half widths are of one weight
NEIGHBOURS = 5  # the nearest shapes, itself included, that a shape is judged with as well
DOT = 2  # times the half width of a drawing's strokes: a smaller round shape is a dot
HAIR = 0.6  # line widths: a part of any shape with less half width has no room for a boundary
CLEARLY = 1.4  # a broad part is somewhere this much wider still, as a crossing of strokes is not
TIP = 7  # times the greatest half width of a stroke: a shorter thin run of boundary is a corner
DUST = 0.4  # of a stroke's usual half width, and of the line's: a smaller dot is left out
RING = 0.55  # of a dot's radius, at which it is drawn


@dataclass(frozen=True, eq=False)
class Figure:
    boundaries: list[Array]
    strokes: list[Array]


def trace_figure(darkness: Array, width: float, grain: float, thickest: float = np.inf) -> Figure:
    """For a line of this width. `grain` is the size of the picture's own pixels.

    A shape whose usual half width is over `thickest` is no stroke.
    """
    darkest = window_max(darkness, 2 * round(NEARBY * grain) + 1)
    axis = medial_axis(darkness / np.maximum(darkest, PALEST), LEVEL)
    if axis is None:
        return Figure([], [])
    widest, usual = _stroke_widths(axis, width, max(darkness.shape), thickest)
    on_broad = _on_broad_parts(axis, widest)
    boundaries = [
        part
        for loop, keep in zip(axis.loops, split_like(on_broad, axis.loops), strict=True)
        for part in parts_of(loop, keep)
    ]
    # A stroke that leaves a shape has made a gap in its boundary.
    boundaries = across_gaps(boundaries, 4 * float(np.median(widest)), 4, 0.3)
    boundaries = [without_stairs(in_steps(each, 1), grain) for each in boundaries]
    is_thin = np.asarray(~on_broad[axis.touched].any(axis=1))
    links = axis.links[is_thin[axis.links].all(axis=1)]
    strokes = [
        each
        for each in centre_lines(axis.discs, links, grain)
        if length_of([each]) > 2 * each[:, 2].max()
    ]
    strokes += _dots(axis, is_thin, DUST * max(usual, width / 2), strokes)
    return Figure([np.pad(each, ((0, 0), (0, 1))) for each in boundaries], strokes)


def _stroke_widths(axis: Axis, width: float, longest: int, thickest: float) -> tuple[Array, float]:
    """At each disc, the greatest half width that counts as a stroke; and the usual stroke's."""
    one, other = axis.discs[axis.links.T]
    part, radii, count = axis.part[axis.links[:, 0]], one[:, 2], axis.part.max() + 1
    lengths = norms((one - other)[:, :2])
    totals, usual = np.bincount(part, lengths, count), _medians(radii, lengths, part, count)
    ink, largest = lengths * radii, np.zeros(count)
    np.maximum.at(largest, axis.part, axis.discs[:, 2])
    thin = np.bincount(part, ink * (radii < BROAD * usual[part]), count)
    middles, diagonals = _boxes(axis, count)
    is_stroked = (diagonals > LONG * 2 * usual) & (usual < WIDEST_STROKE * longest)
    is_stroked &= thin >= MOSTLY * np.bincount(part, ink, count)
    is_stroked |= usual < max(THIN_STROKE * longest, NO_ROOM * width)
    is_stroked &= usual < thickest
    # Shapes of one weight, such as the letters of a word, are judged together.
    order = np.argsort(usual, kind="stable")
    low, high = np.searchsorted(usual[order], [usual / ALIKE, usual * ALIKE])
    votes = np.r_[0, np.cumsum((totals * (2 * is_stroked - 1))[order])]
    is_stroked = (votes[high] > votes[low]) & (totals > 0)
    near = neighbour_tree(middles).query(middles, list(range(1, min(NEIGHBOURS, count) + 1)))[1]
    is_alike = (usual[near] <= ALIKE * usual[:, None]) & (usual[:, None] <= ALIKE * usual[near])
    is_stroked = (is_alike * totals[near] * (2 * is_stroked[near] - 1)).sum(axis=1) > 0
    limits = np.where(is_stroked, np.minimum(BROAD * usual, ALIKE * thickest), HAIR * width)
    common = 0.0
    if totals[is_stroked].sum() > MOSTLY * totals.sum():  # then its small shapes are dots
        common = float(_medians(usual, totals * is_stroked, np.zeros(count, int), 1)[0])
        is_dot = (largest < min(DOT * common, ALIKE * thickest)) & (totals < 4 * largest)
        limits = np.where(is_dot, DOT * common, limits)
    return np.maximum(limits, HAIR * width)[axis.part], common


def _boxes(axis: Axis, count: int) -> tuple[Array, Array]:
    """The middle and the diagonal of each shape's box."""
    low, high = np.full((count, 2), 1e6), np.zeros((count, 2))
    np.minimum.at(low, axis.part, axis.discs[:, :2] - axis.discs[:, 2:])
    np.maximum.at(high, axis.part, axis.discs[:, :2] + axis.discs[:, 2:])
    return (low + high) / 2, norms(np.maximum(high - low, 0))


def _medians(values: Array, weights: Array, group: Array, count: int) -> Array:
    if not len(values):
        return np.zeros(count)
    order, totals = np.lexsort((values, group)), np.bincount(group, weights, count)
    halfway = np.searchsorted(np.cumsum(weights[order]), np.cumsum(totals) - totals / 2)
    return np.where(totals > 0, values[order][np.minimum(halfway, len(order) - 1)], 0)


def _on_broad_parts(axis: Axis, widest: Array) -> Array:
    """For each point of the boundary, whether it is to be drawn as such."""
    radii, count = axis.discs[:, 2], len(axis.discs)
    is_wide = radii > widest
    links = axis.links[is_wide[axis.links].all(axis=1)]
    graph = scipy.sparse.coo_matrix((np.ones(len(links)), tuple(links.T)), (count, count))
    core = scipy.sparse.csgraph.connected_components(graph, directed=False)[1]
    is_broad = np.bincount(core, radii > CLEARLY * widest)[core] > 0
    on_broad, reach = np.zeros((2, sum(map(len, axis.loops))))
    on_broad[axis.touched[is_broad]] = 1
    reach[axis.touched] = TIP * widest[:, None] / STEP
    found = split_like(on_broad > 0, axis.loops)
    for keep, own in zip(found, split_like(reach, axis.loops), strict=True):
        if keep.any():
            order = (np.arange(len(keep) - 1) + keep.argmax()) % (len(keep) - 1)
            for start, stop in runs(~keep[order]):
                keep[order[start:stop]] = stop - start < max(own.max(), 3)
            keep[-1] = keep[0]
    return np.concatenate(found)


def _dots(axis: Axis, is_thin: Array, least: float, strokes: list[Array]) -> list[Array]:
    """A small ring in each shape that is too round to have a stroke."""
    order = np.argsort(-axis.discs[:, 2], kind="stable")
    largest = order[np.unique(axis.part[order], return_index=True)[1]]
    largest = largest[is_thin[largest] & (axis.discs[largest, 2] > least)]
    if strokes:
        middles = np.array([each[len(each) // 2, :2] for each in strokes])
        drawn = axis.part[scipy.spatial.cKDTree(axis.discs[:, :2]).query(middles)[1]]
        largest = largest[~np.isin(axis.part[largest], drawn)]
    angles = 2 * np.pi * (np.arange(13) % 12) / 12
    ring = np.column_stack([RING * np.cos(angles), RING * np.sin(angles), 0 * angles - RING])
    return [disc + disc[2] * ring for disc in axis.discs[largest]]
