"""Where the part that is already formed meets the machine, while it is rotated and bent.

At each bend the stock lies along +x behind the bend point, and the part is bent level, about a
centre on +y. Rotation keeps the part's distance from the stock, so it can only hit the table.
Bending keeps its height, so it can only hit the nose. Each point moves on a circle in both, and
its whole arc is tested. The pin and the machine's frame are not modelled.
"""

from dataclasses import dataclass

import numpy as np

from stippler.plugin import Array, distances_along, dots, still_working
from stippler_plugins.exporters.bender.corners import BEND_POINTS, as_bent, turns_of
from stippler_plugins.exporters.polylines import at_distances

SETBACK = 3.0  # mm from the bend point to the nose's face, as the wire's centre line meets it
MARGIN = 0.25  # mm of air, which also covers the wire between the points that are tested
STEP = 1.0  # mm between those points
STAGES = 4  # in which a pin's wrapping of the wire is followed
FIRST_LOOK = 256  # points behind the bend that are tested first; then four times as many


@dataclass(frozen=True)
class Bender:
    """Lengths are in mm, and to the wire's centre line."""

    bend_radius: float
    nose_radius: float
    table_depth: float


def _overlap(start: Array, sweep: Array | float, low: Array, width: Array | float) -> Array:
    """Whether arcs from `start` over `sweep` radians meet those from `low` over `width`."""
    return np.asarray((low + width - start) % (2 * np.pi) <= sweep + width)


def _meets_nose(part: Array, angle: float, commanded: float, bender: Bender) -> Array:
    """Some machines draw the wire round the die as they feed. Others feed first, and wrap it."""
    radius, x, y = bender.bend_radius, part[:, 0], part[:, 1]
    half = np.sqrt(np.maximum((bender.nose_radius + MARGIN) ** 2 - part[:, 2] ** 2, 0))
    shares = np.arange(STAGES)[:, None] / STAGES
    fed_ahead = np.vstack([0, radius * angle * (1 - shares - 0.5 / STAGES)])
    sweeps = commanded * np.vstack([1, np.full_like(shares, 1 / STAGES)])
    ends = commanded * np.vstack([1, shares + 1 / STAGES])
    spokes = x - fed_ahead + 1j * (y - radius)
    reach = abs(spokes) + 1e-9
    face = np.arccos(np.minimum((SETBACK - MARGIN) / reach, 1))
    high = np.minimum(np.arcsin(np.clip((half - radius) / reach, -1, 1)), face)
    low = np.maximum(np.arcsin(np.clip((-half - radius) / reach, -1, 1)), -face)
    hits = (low < high) & _overlap(np.angle(spokes) - ends, sweeps, low, high - low)
    return np.asarray(hits.any(axis=0))


def _meets_table(part: Array, rotation: float, bender: Bender) -> Array:
    """Above as well as below, as a machine may bend to the left or to the right."""
    spokes = part[:, 1] + 1j * part[:, 2]
    half = np.arccos(np.clip((bender.table_depth - MARGIN) / (abs(spokes) + 1e-9), -1, 1))
    start = np.angle(spokes) + min(rotation, 0)
    sides = np.array([[-np.pi / 2], [np.pi / 2]])
    return np.asarray((half > 0) & _overlap(start, abs(rotation), sides - half, 2 * half).any(0))


def rotations_of(corners: Array) -> Array:
    """Before each bend, in radians and the short way round. The first is 0."""
    headings, angles, normals = turns_of(corners)
    twists = dots(np.cross(normals[:-1], normals[1:]), headings[1:-1])
    return np.asarray(np.r_[0, np.arctan2(twists, dots(normals[:-1], normals[1:]))][: len(angles)])


def first_clear_corners(corners: Array, commanded: Array, bender: Bender) -> Array:
    """For each bend, the first corner at which a piece may start if this bend is to be clear."""
    (headings, angles, normals), wire = turns_of(corners), as_bent(corners, bender.bend_radius)
    along, rotations = distances_along(wire), rotations_of(corners)
    arc_starts, arc_ends = along[1:-1].reshape(-1, BEND_POINTS)[:, [0, -1]].T
    at = np.union1d(np.arange(0, along[-1], STEP), along[1:-1:BEND_POINTS])
    # A piece that starts at a corner has that corner in place of its arc.
    points = np.vstack([at_distances(wire, at), corners[1:-1]])
    numbers = np.r_[np.searchsorted(arc_ends, at, "right"), np.arange(1, len(corners) - 1)]
    at = np.r_[at, arc_ends - 1e-9]
    order = np.argsort(at, kind="stable")
    points, numbers, at = points[order], numbers[order], at[order]

    firsts = np.zeros(len(angles), int)
    for bend, formed in enumerate(np.searchsorted(at, arc_starts).tolist()):
        still_working()
        axes = np.array([headings[bend], np.cross(normals[bend], headings[bend]), normals[bend]])
        origin = wire[1 + BEND_POINTS * bend]
        stop, count = formed, FIRST_LOOK
        while stop and not firsts[bend]:
            start = max(stop - count, 0)
            part = (points[start:stop] - origin) @ axes.T
            hits = abs(part[:, 2]) < bender.nose_radius + MARGIN
            hits[hits] = _meets_nose(part[hits], angles[bend], commanded[bend], bender)
            if np.isfinite(bender.table_depth):
                hits |= _meets_table(part, rotations[bend], bender)
            firsts[bend] = (numbers[start:stop][hits] + 1).max(initial=0)
            stop, count = start, 4 * count
    return firsts
