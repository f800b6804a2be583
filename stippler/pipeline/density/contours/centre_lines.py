"""From a medial axis to whole strokes, which pass straight through their junctions.

A line is rows of x, y and the stroke's half width there, in pixels. Other lengths are in those half
widths, unless they say otherwise.
"""

import itertools

import numpy as np

from stippler.common.arrays import Array, dots
from stippler.common.chains import best_pairs, chains, end_to_end, ends_of
from stippler.common.polylines import distances_along, in_steps, smoothed, without_stairs

SPUR, PRUNINGS = 1.0, 2  # a branch whose ink reaches less far beyond its fork is only a corner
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
    lines = [in_steps(each, 1) for each in lines]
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
    return [without_stairs(smoothed(e, SMOOTHING * np.median(e[:, 2])), grain) for e in lines]


def _pruned(discs: Array, links: Array) -> list[Array]:
    """The discs along each branch, less the spurs."""
    branches = chains(links)
    for _ in range(PRUNINGS):
        degree, kept = np.bincount(links.ravel()), []
        for branch in branches:
            tip, fork = sorted(branch[[0, -1]], key=degree.__getitem__)
            reach = distances_along(discs[branch, :2])[-1] + discs[tip, 2] - discs[fork, 2]
            if degree[tip] > 1 or degree[fork] == 1 or reach > SPUR * discs[fork, 2]:
                kept.append(branch)
        if len(kept) in (0, len(branches)):
            return kept
        links = np.concatenate([np.column_stack([each[:-1], each[1:]]) for each in kept])
        branches = chains(links)
    return branches


def _between_junctions(discs: Array, branches: list[Array]) -> tuple[list[Array], Array, Array]:
    """The branches, cut back from the junctions; each end's junction; and their centres."""
    vertices, ends = np.unique([each[[0, -1]] for each in branches], return_inverse=True)
    ends, forks = ends.reshape(-1, 2), discs[vertices]
    is_fork = np.bincount(ends.ravel()) > 2
    lengths = np.array([distances_along(discs[each, :2])[-1] for each in branches])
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
