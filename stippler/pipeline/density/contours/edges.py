"""The edges and thin dark lines of a photograph. Lengths are in pixels of a small copy.

Texture is flattened, and the crests of the colour's gradient are chained, as in Canny's method. An
edge is strong if its two sides differ steadily, near it and further off, as those of an object's
edge do and those of fur or foliage do not.
"""

import numpy as np
import scipy

from stippler.common.arrays import Array, dots, neighbour_tree, norms, unit
from stippler.common.chains import across_gaps, best_pairs, chains
from stippler.common.images import luma
from stippler.common.level_lines import values_at
from stippler.common.polylines import in_steps, smoothed, split_like
from stippler.common.progress import still_working
from stippler.pipeline.density.picture.filters import window_max, window_min

CHROMA = (1.3, 0.9)  # the weights of red against green and of yellow against blue
SHADOW = 0.15  # added to a channel before its logarithm, so that noise in black counts little
LEAST_SPAN = 0.25  # of the tones; a flatter picture is stretched no further
FLATTENINGS, FLATTENING, SOFTNESS = 11, 0.004, 0.02  # steps of total variation flow; their size
BLUR, LINE_BLUR = 1.3, 1.7
FAINTEST, FAINTEST_LINE = 0.004, 0.006  # a gradient and a curvature, where the tones span 1
EVEN = 13  # a gradient that is as wide as this is shading
NEIGHBOURS, IN_LINE = 2.3, 0.6  # points of a crest are linked within this distance and cosine
GAP, STRAIGHT = 9, 0.75  # likewise for two chains
SHORTEST, SMOOTHING = 8, 2.0
NEAR, FAR, ALONG = 2.5, 7, 5  # to each side of a chain, and along it
SHARP, FOCUS = (
    0.28,
    1.5,
)  # an edge's gradient over its contrast, below which it is soft; and a power
BESIDE_LINE, LINE = 4.5, 2.5  # where a dark line's ground lies; and its strength beside an edge's
CLUTTER_BLUR, CLUTTER = 14, 0.35  # edges all round an edge make it count less


def channels_of(colour: Array) -> Array:
    """Lightness, and any two opponent colours, indexed [channel, row, column]."""
    even = (colour + np.log(1 + np.maximum(colour, 0) / SHADOW) / np.log(1 + 1 / SHADOW)) / 2
    channels = [luma(even)]
    if colour.shape[2] == 3:
        red, green, blue = even.transpose(2, 0, 1)
        channels += [CHROMA[0] * (red - green), CHROMA[1] * ((red + green) / 2 - blue)]
    span = max(float(np.ptp(np.percentile(channels[0], (1, 99)))), LEAST_SPAN)
    return np.array(channels, np.float32) / np.float32(span)


def find_edges(channels: Array) -> list[Array]:
    """Chains of rows of x, y and a strength."""
    flat = _flattened(channels.copy())
    x, y = (_derivative(flat, BLUR, order) for order in ((0, 1), (1, 0)))
    # Di Zenzo's gradient of several channels, as a complex number of twice its angle.
    doubled = ((x + 1j * y) ** 2).sum(axis=0)
    steepness = np.sqrt((abs(doubled) + (x**2 + y**2).sum(axis=0)) / 2)
    # Even shading has a gradient too, so an edge must rise above that of its surroundings.
    edges = _crests(steepness, doubled, FAINTEST + window_max(window_min(steepness, EVEN), EVEN))
    xx, xy, yy = (_derivative(channels[:1], LINE_BLUR, e)[0] for e in ((0, 2), (1, 1), (2, 0)))
    doubled = xx - yy + 2j * xy
    lines = _crests((xx + yy + abs(doubled)) / 2, doubled, FAINTEST_LINE)
    strengths = [*_edge_strengths(edges, flat, steepness), *_line_strengths(lines, channels[0])]
    clutter = scipy.ndimage.gaussian_filter(steepness, CLUTTER_BLUR)
    usual = np.average(clutter, weights=steepness + 1e-12) + 1e-12
    if not strengths:
        return []
    points = np.concatenate(edges + lines)
    calmed = np.concatenate(strengths) / (CLUTTER + values_at(clutter, points) / usual)
    return split_like(np.column_stack([points, calmed]), edges + lines)


def _derivative(channels: Array, blur: float, order: tuple[int, int]) -> Array:
    sigma = (0, blur, blur)
    return np.asarray(scipy.ndimage.gaussian_filter(channels, sigma, (0, *order), mode="nearest"))


def _flattened(channels: Array) -> Array:
    """Small patches fade first under total variation flow, and long edges stay sharp."""
    for _ in range(FLATTENINGS):
        still_working()
        across = np.diff(channels, axis=2, append=channels[:, :, -1:])
        down = np.diff(channels, axis=1, append=channels[:, -1:])
        rate = FLATTENING / np.sqrt((across**2 + down**2).sum(axis=0) + SOFTNESS**2)
        across *= rate
        down *= rate
        channels += across + down
        channels[:, :, 1:] -= across[:, :, :-1]
        channels[:, 1:] -= down[:, :-1]
    return channels


def _crests(heights: Array, doubled: Array, least: Array | float) -> list[Array]:
    """Chains along the ridges of a field. `doubled` has twice the angle of the way across them."""
    still_working()
    rows, columns = np.nonzero(heights > least)
    angles = np.angle(doubled[rows, columns]) / 2
    tangents = np.column_stack([np.sin(angles), -np.cos(angles)])
    is_level = abs(tangents[:, 0]) > abs(tangents[:, 1])
    steps, points = np.column_stack([~is_level, is_level]), np.column_stack([columns, rows]) + 0.5
    before, here, after = (values_at(heights, points + side * steps) for side in (-1, 0, 1))
    crest = np.flatnonzero((here > before) & (here >= after))
    shift = (before - after)[crest] / (2 * (before + after - 2 * here)[crest] - 1e-12)
    points, tangents = points[crest] + shift[:, None] * steps[crest], tangents[crest]

    one, other = neighbour_tree(points).query_pairs(NEIGHBOURS, output_type="ndarray").T
    gaps = points[other] - points[one]
    ahead, behind = dots(unit(gaps), tangents[one]), dots(unit(gaps), tangents[other])
    good = np.minimum(abs(ahead), abs(behind)) > IN_LINE
    # Each point has two sides, and each side takes one neighbour.
    sides = np.column_stack([2 * one + (ahead > 0), 2 * other + (behind < 0)])[good]
    found = [points[each] for each in chains(best_pairs(sides, norms(gaps)[good]) // 2)]
    found = across_gaps([each for each in found if len(each) > 3], GAP, 5, STRAIGHT)
    return [smoothed(in_steps(each, 1), SMOOTHING) for each in found if len(each) > SHORTEST]


def _sides(lines: list[Array], reach: float) -> tuple[Array, Array]:
    points = np.concatenate(lines)
    ahead = unit(np.concatenate([np.gradient(each, axis=0) for each in lines]))
    return points + reach * ahead[:, ::-1] * [1, -1], points - reach * ahead[:, ::-1] * [1, -1]


def _along(values: Array, lines: list[Array]) -> Array:
    blurred = (scipy.ndimage.gaussian_filter1d(e, ALONG, 0) for e in split_like(values, lines))
    return np.concatenate(list(blurred))


def _edge_strengths(edges: list[Array], channels: Array, steepness: Array) -> list[Array]:
    if not edges:
        return []
    differences = []
    for reach in (NEAR, FAR):
        soft, (left, right) = _derivative(channels, reach / 3, (0, 0)), _sides(edges, reach)
        differences += [values_at(each, left) - values_at(each, right) for each in soft]
    near, far = map(norms, np.split(_along(np.column_stack(differences), edges), 2, axis=1))
    sharpness = np.minimum(values_at(steepness, np.concatenate(edges)) / (near + 1e-6) / SHARP, 1)
    return split_like(np.sqrt(near * (far + near / 2)) * sharpness**FOCUS, edges)


def _line_strengths(lines: list[Array], lightness: Array) -> list[Array]:
    """Such as an eyelid or the lips, which are darker than both their sides."""
    if not lines:
        return []
    soft = scipy.ndimage.gaussian_filter(lightness, 1)
    ground = np.minimum(*(values_at(soft, side) for side in _sides(lines, BESIDE_LINE)))
    depth = _along(ground - values_at(soft, np.concatenate(lines)), lines)
    return split_like(LINE * np.maximum(depth, 0), lines)
