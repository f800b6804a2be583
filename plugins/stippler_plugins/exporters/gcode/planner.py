"""How long a firmware takes over a stroke, by the junction-deviation model of Grbl and Marlin."""

from dataclasses import dataclass

import numpy as np

from stippler.plugin import Array, dots, norms, still_working
from stippler_plugins.exporters.dot import STEPS_PER_MM
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.ramps import move_times

LINK_USE = 0.8  # of the serial link's rate that a sender reaches
RARELY = 0.02  # of a job's length, in which the firmware may fall behind without a warning
SHOWN_WITHIN = 0.01  # mm by which a preview's chords may stray from an arc


@dataclass(frozen=True)
class Plan:
    seconds: float
    length: float
    # Of each block that the firmware plans. Places are complex numbers, and feeds are in mm/min.
    chords: Array
    half_sweeps: Array
    feeds: Array  # its mean
    # The most at which the planned moves suffice to stop, and that the serial link keeps up with.
    greatest_feeds: tuple[Array, Array]


def holding_feed(outrun: list[Array], length: float) -> float:
    """The feed that all but a little of a job of this length holds; infinite if its own does.

    A tight turn may be most of a short stroke, so strokes are not judged one by one.
    """
    lengths, feeds = np.vstack([np.zeros((0, 2)), *outrun]).T
    order = np.argsort(feeds)
    is_beyond = np.cumsum(lengths[order]) > RARELY * length
    return float(feeds[order][is_beyond].min(initial=np.inf))


def move_time(distance: float, feed: float, options: GcodeOptions) -> float:
    """The seconds that a straight move takes from rest to rest."""
    speed = min(feed / 60, (distance * options.acceleration) ** 0.5)
    return float(distance / speed + speed / options.acceleration) if distance else 0.0


def _queued(values: Array, moves: int) -> Array:
    """At each move, the sum over the next `moves`; infinite once the last is among them."""
    along = np.r_[0, np.cumsum(values), np.inf]
    ahead = np.minimum(np.arange(len(values)) + moves, len(along) - 1)
    return np.asarray(along[ahead] - along[:-2])


def _cut_arcs(
    starts: Array, chords: Array, half_sweeps: Array, tolerance: float
) -> tuple[Array, Array, Array]:
    """Cuts arcs into chords as Grbl does. Gives each one's end, move and share of that move."""
    # A chord that strays t from a circle of radius r is √(8·t·r) long.
    squared = abs(chords * half_sweeps) / np.sinc(half_sweeps / np.pi) / (4 * tolerance)
    parts = np.maximum(np.sqrt(squared), 1).astype(int)
    move = np.repeat(np.arange(len(parts)), parts)
    share = (np.arange(len(move)) + 1 - (np.cumsum(parts) - parts)[move]) / parts[move]
    half = half_sweeps[move]
    reach = share * np.sinc(share * half / np.pi) / np.sinc(half / np.pi)
    return starts[move] + chords[move] * reach * np.exp(1j * half * (share - 1)), move, share


def _in_steps(places: Array) -> Array:
    """Short blocks gain false corners from the rounding to whole motor steps."""
    return np.asarray(np.round(places * STEPS_PER_MM) / STEPS_PER_MM)


def _headings(chords: Array, turns: Array, rises: Array, lengths: Array) -> Array:
    """Unit rows of x, y and z, along chords that are turned by these angles."""
    level = np.sqrt(np.maximum(lengths**2 - rises**2, 0)) * np.exp(1j * (np.angle(chords) + turns))
    return np.asarray(np.column_stack([level.real, level.imag, rises]) / lengths[:, None])


def _all_axes(directions: Array) -> Array:
    """Grbl limits each axis alone, so a diagonal accelerates faster than one axis does."""
    return np.asarray((norms(directions) + 1e-30) / (abs(directions).max(axis=1) + 1e-30))


def plan(
    points: Array, curvatures: Array, size: int, options: GcodeOptions, heights: Array | None = None
) -> Plan:
    """`size` is the number of bytes that these moves take, and `heights` the Z at their ends."""
    still_working()
    places = points @ [1, 1j]
    chords = np.diff(places)
    levels = np.zeros(len(places)) if heights is None else np.r_[heights[0], heights]
    rises = np.diff(levels)
    half_sweeps = np.arcsin(np.clip(curvatures * abs(chords) / 2, -1, 1))
    across = abs(chords) / np.sinc(half_sweeps / np.pi)
    sendable = np.full(len(chords), np.inf)
    if options.baud:
        # The queue evens the flow out over as many lines as it holds.
        rate = LINK_USE * options.baud / 10 / (size / len(chords))
        sendable = (_queued(across, options.lookahead) / options.lookahead * rate) ** 2

    if options.arc_tolerance:
        # Such a firmware knows no bends: it limits only the corners between its chords.
        ends, move, share = _cut_arcs(places[:-1], chords, half_sweeps, options.arc_tolerance)
        chords = np.diff(_in_steps(np.r_[places[0], ends]))
        rises = np.diff(_in_steps(np.r_[levels[0], levels[move] + share * rises[move]]))
        moves = (chords != 0) | (rises != 0)
        chords, rises, sendable = chords[moves], rises[moves], sendable[move[moves]]
        across = abs(chords)
        curvatures = half_sweeps = np.zeros(len(chords))
        if not len(chords):
            return Plan(0.0, 0.0, chords, across, across, (across, across))

    lengths = np.hypot(across, rises)  # the feed is measured along the slope
    entering, leaving = (_headings(chords, way * half_sweeps, rises, lengths) for way in (-1, 1))
    changes = entering[1:] - leaving[:-1]
    acceleration = np.full(len(lengths), options.acceleration)
    cornering = acceleration[1:]
    if options.arc_tolerance:
        acceleration, cornering = acceleration * _all_axes(entering), cornering * _all_axes(changes)

    # All speeds are squared, so that acceleration adds to them.
    gains = 2 * acceleration * lengths
    stoppable = _queued(gains, options.lookahead)
    cruise = np.minimum((options.feed / 60) ** 2, acceleration / (abs(curvatures) + 1e-12))
    cruise = np.minimum(cruise, np.minimum(stoppable, sendable))
    cosine = np.sqrt(np.maximum(1 - dots(changes, changes) / 4, 0))  # of half the turn
    corner = cornering * options.junction_deviation * cosine / np.maximum(1 - cosine, 1e-12)
    limit = np.r_[0, np.minimum(corner, np.minimum(cruise[1:], cruise[:-1])), 0]
    times = move_times(lengths, limit, cruise, acceleration)
    greatest = 60 * np.sqrt(stoppable), 60 * np.sqrt(sendable)
    return Plan(
        float(times.sum()), float(across.sum()), chords, half_sweeps, 60 * across / times, greatest
    )


def feeds_along(start: Array, plan: Plan) -> Array:
    """Rows of x, y and the feed of the move that ends there, with any arcs cut into chords."""
    first = start[:2] @ [1, 1j]
    starts = first + np.cumsum(plan.chords) - plan.chords
    ends, block, _ = _cut_arcs(starts, plan.chords, plan.half_sweeps, SHOWN_WITHIN)
    places = np.r_[first, ends]
    return np.column_stack([places.real, places.imag, np.r_[0, plan.feeds[block]]])
