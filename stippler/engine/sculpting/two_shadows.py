"""The armature whose shadow is one outline from the front and another from the side.

Two climbers go round the outlines, always at the same height, and turn back for each other as they
must. That they can is the mountain-climbing theorem. Each pair of their places is a point in space,
with x from one and y from the other. Their shortest such way is found on a grid of both places.
"""

import numpy as np
import scipy

from stippler.common.arrays import Array, norms, runs
from stippler.common.polylines import distances_along, in_steps, smoothed, tangents
from stippler.common.progress import still_working
from stippler.engine.problem import Armature
from stippler.engine.sculpting.hull import shortest_path
from stippler.engine.sculpting.loops import (
    EXACT,
    FINE,
    Loop,
    along,
    closed,
    grounded,
    joined,
    spliced,
)
from stippler.engine.sculpting.standing import TILT, WAYS, reach_of, steadiness

VIEWS = ((0.0, 0.0), (90.0, 0.0))
NO_EDGES = np.zeros((0, 3))
# Shares of the height:
STEP = 0.005  # along each outline
APART, MISMATCH = 0.011, 0.003  # the most that the climbers differ; and what doubles a step's cost
MOST_STEPS = 2500  # along an outline, beyond which the steps grow
MOVES = [(a, b) for a in (-1, 0, 1) for b in (-1, 0, 1) if a or b]
STEADY = 0.8  # as `steadiness` gives it: a wire with less gets a foot
FOOT = 1.15  # times the radius that a foot needs, as its corners will be rounded


def armature_of_shadows(front: list[Array], side: list[Array], clearance: float) -> Armature:
    """The outlines are closed, and are rows of x or y and then the height."""
    height = max(each[:, 1].max() for each in front)
    one, other = (_walk(each, height, clearance) for each in (front, side))
    climbs = [_climb(one, way, height) for way in (other, other[::-1])]
    rows = min(climbs, key=lambda each: distances_along(each[:, :3])[-1])
    rows = smoothed(in_steps(rows, FINE * clearance, axes=3), STEP * height / (FINE * clearance))
    points, holds = rows[:-1, :3], EXACT * (along(rows[:-1, 3:6]) + along(rows[:-1, 6:]))
    points[:, 2] = np.maximum(points[:, 2] - 1e-3 * clearance, 0)
    feet = [each.evened(FINE * clearance) for each in _feet(points, one, other, clearance)]
    rings = [(points, holds), *((each.points[:-1], each.holds()) for each in feet)]
    return Armature(*spliced(rings, clearance, NO_EDGES), VIEWS)


def _walk(loops: list[Array], height: float, clearance: float) -> Array:
    """Once round all its parts and holes, from the top and back to it."""
    upright = [Loop(np.insert(each, 1, 0, axis=1)) for each in loops]
    ring = grounded(joined(upright, clearance, NO_EDGES)[0] / height)[:, ::2] * height
    ring[:, 1] = (ring[:, 1] - ring[:, 1].min()) * height / np.ptp(ring[:, 1])
    line = closed(np.roll(ring, -ring[:, 1].argmax(), axis=0))
    return in_steps(line, max(STEP * height, distances_along(line)[-1] / MOST_STEPS))


def _climb(one: Array, other: Array, height: float) -> Array:
    """Rows of a place and of the directions in which it would leave each outline."""
    still_working()
    step = max(float(norms(np.diff(each, axis=0)).max()) for each in (one, other))
    apart = max(APART * height, 1.5 * step)
    pairs = np.argwhere(abs(one[:, 1, None] - other[:, 1]) < apart)
    number = np.full((len(one) + 2, len(other) + 2), -1, np.int32)
    number[tuple(pairs.T + 1)] = np.arange(len(pairs))
    a, b = one[pairs[:, 0]], other[pairs[:, 1]]
    places = np.column_stack([a[:, 0], b[:, 0], (a[:, 1] + b[:, 1]) / 2])
    tolls = 1 + ((a[:, 1] - b[:, 1]) / (MISMATCH * height)) ** 2
    nexts = np.column_stack([number[tuple((pairs + move + 1).T)] for move in MOVES])
    start, move = np.nonzero(nexts >= 0)
    end = nexts[start, move]
    costs = (norms(places[end] - places[start]) + step / 10) * (tolls[start] + tolls[end])
    graph = scipy.sparse.csr_matrix((costs, (start.astype(np.int32), end)), (len(pairs),) * 2)
    path = shortest_path(graph, 0, len(pairs) - 1, directed=True)
    normals = [
        np.insert(closed(tangents(line[:-1]))[pairs[path, axis], ::-1] * [1, -1], 1 - axis, 0, 1)
        for axis, line in enumerate((one, other))
    ]
    return np.hstack([places[path], *normals])


def _feet(wire: Array, one: Array, other: Array, clearance: float) -> list[Loop]:
    """Loops on the ground that make it stand. Where they can, they hide in both outlines' soles."""
    centre, low = wire.mean(axis=0), np.where(wire[:, 2:] < clearance / 10, wire * [1, 1, 0], 1)
    radius = FOOT * np.tan(TILT) * centre[2]

    def stands(feet: list[Loop]) -> bool:
        reach = reach_of(np.vstack([low, *(each.points for each in feet)]))
        return bool(steadiness(reach, centre) >= STEADY)

    if stands([]):
        return []
    is_low = low[:, 2] == 0 if (low[:, 2] == 0).any() else wire[:, 2] == wire[:, 2].min()
    touches = [wire[start:stop, :2] for start, stop in runs(is_low)]
    skids = []
    for touch in touches:
        soles = np.array(
            [_sole(e, touch[0, axis], clearance) for axis, e in enumerate((one, other))]
        )
        wanted = np.clip(centre[:2] + 1.5 * radius * WAYS, soles[:, 0], soles[:, 1])
        if np.ptp(wanted, axis=0).max() > 4 * clearance:
            skids.append(_round(np.vstack([wanted, touch[:1]]), clearance))
    for feet in [*sorted(([each] for each in skids), key=lambda each: each[0].length), skids]:
        if stands(feet):
            return feet
    nearest = min(np.concatenate(touches), key=lambda each: np.hypot(*(each - centre[:2])))
    return [_round(np.vstack([centre[:2] + radius * WAYS, nearest]), clearance)]


def _sole(outline: Array, place: float, clearance: float) -> tuple[float, float]:
    """The ends of the stretch of an outline that lies on the ground at this place."""
    is_low = outline[:, 1] < outline[:, 1].min() + clearance / 2
    spans = [(outline[a:b, 0].min(), outline[a:b, 0].max()) for a, b in runs(is_low)]
    return min(spans, key=lambda span: max(span[0] - place, place - span[1]))


def _round(places: Array, clearance: float) -> Loop:
    """The loop on the ground round these places, which is wide enough for the wire to turn in."""
    middle = (places.min(axis=0) + places.max(axis=0)) / 2
    inner = places - np.clip(places - middle, -clearance, clearance)
    grown = (inner[:, None] + clearance * WAYS).reshape(-1, 2)
    rim = grown[scipy.spatial.ConvexHull(grown).vertices]
    return Loop(closed(np.pad(rim, ((0, 0), (0, 1)))), np.eye(3)[2])
