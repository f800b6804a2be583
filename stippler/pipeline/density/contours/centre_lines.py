"""From a medial axis to whole strokes, which pass straight through their junctions.

A line is rows of x, y and the stroke's half width there, in pixels. Other lengths are in those half
widths, unless they say otherwise.
"""

import itertools

import numpy as np

from stippler.common.arrays import Array, dots, neighbour_tree, norms
from stippler.common.chains import best_pairs, chains, end_to_end, ends_of
from stippler.common.polylines import in_steps, is_closed, smoothed, without_stairs

SPUR, PRUNINGS = 0.55, 2  # a branch whose ink reaches less far beyond its fork is only a corner
ONE_CROSSING = 1.3  # times their two radii: forks nearer than this are the halves of a crossing
STRAIGHT = 0.55  # the cosine by which two branches of a junction are one stroke
HEADING = 3  # the length over which the direction of a branch is taken
SMOOTHING = 0.9  # it takes out the dent that each junction makes in the axis
TIP = 0.6  # by which a free end is drawn out, as the axis stops short of the stroke's tip


def centre_lines(discs: Array, links: Array, grain: float) -> list[Array]:
    """`grain` is the size in pixels of the picture's own jaggedness."""
    branches = _pruned(discs, links)
    if not branches:
        return []
    lines, junction, centres = _between_junctions(discs, branches)
    usual = float(np.median(np.concatenate(lines)[:, 2]))
    outwards = ends_of(lines, round(HEADING * usual))[1]
    degree = np.bincount(junction)[junction]
    by_junction = np.flatnonzero(degree > 1)[np.argsort(junction[degree > 1], kind="stable")]
    groups = itertools.groupby(by_junction.tolist(), junction.__getitem__)
    meeting = [pair for _, ends in groups for pair in itertools.combinations(ends, 2)]
    pairs = np.array(meeting, int).reshape(-1, 2)
    facing = -dots(outwards[pairs[:, 0]], outwards[pairs[:, 1]])
    is_one = (facing > STRAIGHT) | (degree[pairs[:, 0]] == 2)
    pairs = best_pairs(pairs[is_one], -facing[is_one])

    for end in np.setdiff1d(np.arange(len(junction)), pairs).tolist():
        way = 1 if end % 2 else -1
        line = lines[end // 2][::way]
        tip = line[-1] + np.r_[outwards[end] * TIP * min(line[-1, 2], usual), 0]
        lines[end // 2] = np.vstack([line, centres[junction[end]] if degree[end] > 1 else tip])[
            ::way
        ]
    lines = [in_steps(each, 1) for each in end_to_end(lines, pairs)]
    lines = [smoothed(each, SMOOTHING * each[:, 2].mean()) for each in lines]
    return _touching([without_stairs(each, grain) for each in lines])


def _touching(lines: list[Array]) -> list[Array]:
    """A stroke that ends in another is drawn out to it, as smoothing has moved that one away."""
    points = np.concatenate(lines)
    owner = np.repeat(np.arange(len(lines)), [len(each) for each in lines])
    tree, ends = neighbour_tree(points[:, :2]), np.array([each[[0, -1]] for each in lines])
    for number, line in enumerate(lines):
        for way, end in zip((-1, 1), () if is_closed(line) else ends[number], strict=False):
            near = np.array(tree.query_ball_point(end[:2], end[2]), int)
            if len(near := near[owner[near] != number]):
                nearest = points[near[norms(points[near, :2] - end[:2]).argmin()]]
                lines[number] = np.vstack([lines[number][::way], nearest])[::way]
    return lines


def _pruned(discs: Array, links: Array) -> list[Array]:
    """The discs along each branch, less the spurs."""
    branches = chains(links)
    for _ in range(PRUNINGS):
        if not branches:
            break
        links, owner, lengths = _links_of(discs, branches)
        ends = np.array([(each[0], each[-1]) for each in branches])
        degree = np.bincount(links.ravel())
        tip, fork = np.where(degree[ends[:, :1]] < degree[ends[:, 1:]], ends, ends[:, ::-1]).T
        is_short = lengths + discs[tip, 2] < (1 + SPUR) * discs[fork, 2]
        is_spur = is_short & (degree[tip] == 1) & (degree[fork] > 1)
        branches = chains(links[~is_spur[owner]]) if is_spur.any() else branches
    return branches


def _links_of(discs: Array, branches: list[Array]) -> tuple[Array, Array, Array]:
    """Their links, the branch of each, and the branches' lengths."""
    vertices = np.concatenate(branches)
    owner = np.repeat(np.arange(len(branches)), [len(each) for each in branches])
    is_link = owner[:-1] == owner[1:]
    links, owner = np.column_stack([vertices[:-1], vertices[1:]])[is_link], owner[1:][is_link]
    return links, owner, np.bincount(owner, norms(np.subtract(*discs[links.T, :2])))


def _between_junctions(discs: Array, branches: list[Array]) -> tuple[list[Array], Array, Array]:
    """The branches, cut back from the junctions; each end's junction; and their centres."""
    vertices, ends = np.unique([each[[0, -1]] for each in branches], return_inverse=True)
    ends, forks = ends.reshape(-1, 2), discs[vertices]
    is_fork = np.bincount(ends.ravel()) > 2
    lengths = _links_of(discs, branches)[2]
    is_inner = is_fork[ends].all(axis=1) & (lengths < ONE_CROSSING * forks[ends, 2].sum(axis=1))
    # Only a fork with one such neighbour is merged, or a dense tangle would shrink to a point.
    inner = best_pairs(ends[is_inner], lengths[is_inner])
    junction = np.arange(len(forks))
    junction[inner[:, 1]] = inner[:, 0]
    centres = forks.copy()
    centres[inner[:, 0]] = forks[inner].mean(axis=1)
    is_inner &= junction[ends[:, 0]] == junction[ends[:, 1]]
    is_inner &= not is_inner.all()

    lines = []
    for branch, own in zip(itertools.compress(branches, ~is_inner), ends[~is_inner], strict=True):
        line = in_steps(discs[branch], 1)
        first, last = np.minimum(forks[own, 2] * is_fork[own], (len(line) - 2) / 3).astype(int)
        lines.append(line[first : len(line) - last])
    return lines, junction[ends[~is_inner]].ravel(), centres
