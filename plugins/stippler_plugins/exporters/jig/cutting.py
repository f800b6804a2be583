"""Cuts a wire into pieces that can each be pressed into an open groove.

Seen from its direction, such a piece never comes near itself, nowhere climbs steeply, and fits the
printer. Any part of such a piece is one too, so taking the longest each time gives the fewest.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stippler.plugin import (
    Array,
    StipplerError,
    distances_along,
    neighbour_tree,
    runs,
    still_working,
    unit,
)
from stippler_plugins.exporters.jig.folds import flattest_cuts
from stippler_plugins.exporters.polylines import main_plane

STEEPEST = np.radians(60)  # of a groove; a finger cannot press wire into a steeper one
DIRECTIONS = 1500  # over half the sphere, about 3.7° apart
FEWER = 400  # for a wire of plane loops, for which far more pieces are tried
WALLED = 0.9  # of the room that a whole wall takes, which is enough for one
LONGEST_UNGUIDED = 3  # pitches of wire that may lie between two other strands
TURNS = np.exp(1j * np.radians(np.arange(0, 90, 2)))  # in which a flat wire is tried on the bed
BATCH = 256  # points that are tested against all directions at once


@dataclass(frozen=True, eq=False)
class Piece:
    first: int  # its points
    last: int
    axes: Array  # rows: the block's x, y and z


def _axes(count: int) -> Array:
    """A right-handed frame round each direction of a Fibonacci lattice. The first is upright."""
    z = 1 - np.arange(count) / count
    longitude, radius = np.arange(count) * np.pi * (3 - 5**0.5), np.sqrt(1 - z**2)
    up = np.column_stack([radius * np.cos(longitude), radius * np.sin(longitude), z])
    north = np.column_stack([-np.sin(longitude), np.cos(longitude), 0 * z])
    return np.stack([np.cross(north, up), north, up], axis=1)


def _steps_before_a_climb(headings: Array, ups: Array) -> Array:
    counts, going = np.full(len(ups), len(headings)), np.arange(len(ups))
    for done in range(0, len(headings), BATCH):
        steep = abs(ups[going] @ headings[done : done + BATCH].T) > np.sin(STEEPEST)
        stops = steep.any(axis=1)
        counts[going[stops]] = done + steep[stops].argmax(axis=1)
        if not len(going := going[~stops]):
            break
    return counts


def _steps_that_fit(seen: Array, pitch: float, room: float) -> int:
    """Of points in a block's own axes, before they outgrow the room or come too near themselves."""
    sides = np.maximum.accumulate(seen) - np.minimum.accumulate(seen)
    flat = seen[: np.searchsorted(sides.max(axis=1), room), :2]
    along = distances_along(flat)
    one, other = neighbour_tree(flat).query_pairs(pitch, output_type="ndarray").T
    separate = along[other] - along[one] > np.pi / 2 * pitch
    return int(other[separate].min(initial=len(flat))) - 1


def _longest(points: Array, axes: Array, pitch: float, room: float) -> int:
    """The steps of the longest piece that starts at the first point."""
    bounds, best = _steps_before_a_climb(unit(np.diff(points, axis=0)), axes[:, 2]), 1
    for each in np.argsort(-bounds, kind="stable").tolist():
        if bounds[each] <= best:
            break
        still_working()
        best = max(best, _steps_that_fit(points[: bounds[each] + 1] @ axes[each].T, pitch, room))
    return best


def _laid_down(points: Array, axes: Array, pitch: float, room: float) -> Array:
    """The axes in which a piece lies lowest, and arches upwards rather than down."""
    steps = len(points) - 1
    axes = axes[_steps_before_a_climb(unit(np.diff(points, axis=0)), axes[:, 2]) == steps]
    axes = axes[np.argsort(np.ptp(points @ axes[:, 2].T, axis=0), kind="stable")]
    fitting = (each for each in axes if _steps_that_fit(points @ each.T, pitch, room) == steps)
    chosen: Array = next(fitting, axes[0])
    seen = (points - points.mean(axis=0)) @ chosen.T
    is_bowl = seen[:, 2] @ (seen[:, :2] ** 2).sum(axis=1) > 1e-6 * len(seen)
    return chosen * [[1], [-1], [-1]] if is_bowl else chosen


def can_lie_flat(points: Array, pitch: float) -> bool:
    """Whether one groove can guide all of a flat wire.

    Two strands may share it, and the later may pass over the earlier, as each still lies against
    a wall.
    """
    flat, step = points[:, :2], distances_along(points)[1]
    aside = unit(np.gradient(flat, axis=0))[:, ::-1] * [pitch / 2, -pitch / 2]
    rooms = neighbour_tree(flat).query(np.stack([flat + aside, flat - aside]))[0]
    unguided = runs(rooms.max(axis=0) < WALLED * pitch / 2)
    return all((stop - start) * step <= LONGEST_UNGUIDED * pitch for start, stop in unguided)


def squares_round(points: Array) -> Array:
    """For each point and each of `TURNS`, the side of the square that holds the wire so far."""
    turned = (points[:, :2] @ [1, 1j])[:, None] * TURNS
    parts = (turned.real, turned.imag)
    across, up = (np.maximum.accumulate(each) - np.minimum.accumulate(each) for each in parts)
    return np.asarray(np.maximum(across, up))


def cut_flat(points: Array, room: float, most: int) -> list[Piece]:
    """Only where it outgrows the room."""

    def longest(some: Array) -> int:
        return max(int(np.sum(squares_round(some).min(axis=1) <= room)) - 1, 1)

    pieces = []
    for first, last in itertools.pairwise(_cuts(points, longest, most)):
        sides = squares_round(points[first : last + 1])[-1]
        turn = TURNS[0 if sides[0] <= room else sides.argmin()]
        axes = [[turn.real, -turn.imag, 0], [turn.imag, turn.real, 0], [0, 0, 1]]
        pieces.append(Piece(first, last, np.array(axes)))
    return pieces


def cut(points: Array, pitch: float, room: float, most: int, has_planes: bool) -> list[Piece]:
    """`pitch` is the least distance between two grooves, and `room` the longest side of a piece.

    A wire that `has_planes` is cut where it leaves one for another, as far as that is worth it.
    """
    axes = _axes(FEWER if has_planes else DIRECTIONS)

    def longest(some: Array) -> int:
        return _longest(some, axes, pitch, room)

    cuts = (has_planes and flattest_cuts(points, longest, pitch)) or _cuts(points, longest, most)
    pieces = []
    for first, last in itertools.pairwise(cuts):
        own = points[first : last + 1]
        tried = np.vstack([axes, [main_plane(own, pitch / 2)[0]]]) if has_planes else axes
        pieces.append(Piece(first, last, _laid_down(own, tried, pitch, room)))
    return pieces


def _cuts(points: Array, longest: Callable[[Array], int], most: int) -> list[int]:
    cuts, last = [0], len(points) - 1
    while cuts[-1] < last:
        cuts.append(cuts[-1] + longest(points[cuts[-1] :]))
        if len(cuts) > most + 1:
            raise StipplerError(
                f"This wire would need over {most} blocks. Use a shorter --length, or a larger "
                "--jig-bed if the pieces outgrow it."
            )
    if len(cuts) > 2:  # what is left over may be a stub, so the last two share their wire
        earliest = last - longest(points[cuts[-3] :][::-1])
        cuts[-2] = min(cuts[-2], max(earliest, (cuts[-3] + last) // 2))
    return cuts
