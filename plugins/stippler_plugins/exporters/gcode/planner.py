"""How long a firmware takes over a stroke, by the junction-deviation model of Grbl and Marlin."""

from dataclasses import dataclass

import numpy as np

from stippler.plugin import Array, still_working
from stippler_plugins.exporters.dot import STEPS_PER_MM
from stippler_plugins.exporters.gcode.options import GcodeOptions

LINK_USE = 0.8  # of the serial link's rate that a sender reaches
RARELY = 2  # per cent of a stroke in which the firmware may fall behind without a warning
SHOWN_WITHIN = 0.01  # mm by which a preview's chords may stray from an arc


@dataclass(frozen=True)
class Plan:
    seconds: float
    length: float
    lookahead_feed: float  # the most, in mm/min, at which the planned moves suffice to stop
    link_feed: float  # the most that the serial link keeps up with
    # Of each block that the firmware plans. Places are complex numbers.
    chords: Array
    half_sweeps: Array
    feeds: Array  # its mean, in mm/min


def move_time(distance: float, feed: float, options: GcodeOptions) -> float:
    """From rest to rest."""
    speed = min(feed / 60, (distance * options.acceleration) ** 0.5)
    return float(distance / speed + speed / options.acceleration) if distance else 0.0


def _queued(values: Array, moves: int) -> Array:
    """From the start of each move, the sum over so many; unbounded once the end is among them."""
    along = np.r_[0, np.cumsum(values), np.inf]
    ahead = np.minimum(np.arange(len(values)) + moves, len(along) - 1)
    return np.asarray(along[ahead] - along[:-2])


def _as_grbl_cuts(
    starts: Array, chords: Array, half_sweeps: Array, tolerance: float
) -> tuple[Array, Array]:
    """Each arc as chords of whole motor steps, and the move that each chord is part of."""
    # A chord that strays t from a circle of radius r is √(8·t·r) long.
    squared = abs(chords * half_sweeps) / np.sinc(half_sweeps / np.pi) / (4 * tolerance)
    parts = np.maximum(np.sqrt(squared), 1).astype(int)
    move = np.repeat(np.arange(len(parts)), parts)
    share = (np.arange(len(move)) + 1 - (np.cumsum(parts) - parts)[move]) / parts[move]
    half = half_sweeps[move]
    reach = share * np.sinc(share * half / np.pi) / np.sinc(half / np.pi)
    ends = starts[move] + chords[move] * reach * np.exp(1j * half * (share - 1))
    # Short chords gain false corners from the rounding.
    blocks = np.diff(np.round(np.r_[starts[0], ends] * STEPS_PER_MM) / STEPS_PER_MM)
    return blocks[blocks != 0], move[blocks != 0]


def _both_axes(directions: Array) -> Array:
    """Grbl limits each axis alone, so a diagonal accelerates up to √2 times as fast."""
    longer = np.maximum(abs(directions.real), abs(directions.imag))
    return np.asarray((abs(directions) + 1e-30) / (longer + 1e-30))


def plan(points: Array, curvatures: Array, size: int, options: GcodeOptions) -> Plan:
    """`size` is the number of bytes that these moves take."""
    still_working()
    places = points @ [1, 1j]
    chords = np.diff(places)
    half_sweeps = np.arcsin(np.clip(curvatures * abs(chords) / 2, -1, 1))
    lengths = abs(chords) / np.sinc(half_sweeps / np.pi)
    sendable = np.full(len(lengths), np.inf)
    if options.baud:
        # The queue evens the flow out over as many lines as it holds.
        rate = LINK_USE * options.baud / 10 / (size / len(lengths))
        sendable = (_queued(lengths, options.lookahead) / options.lookahead * rate) ** 2

    acceleration = np.full(len(lengths), options.acceleration)
    cornering = acceleration[1:]
    if options.arc_tolerance:
        # Such a firmware knows no bends: it limits only the corners between its chords.
        chords, move = _as_grbl_cuts(places[:-1], chords, half_sweeps, options.arc_tolerance)
        if not len(chords):
            return Plan(0.0, 0.0, np.inf, np.inf, chords, chords.real, chords.real)
        lengths, sendable = abs(chords), sendable[move]
        curvatures = half_sweeps = np.zeros(len(chords))
        acceleration = options.acceleration * _both_axes(chords)
        cornering = options.acceleration * _both_axes(np.diff(chords / lengths))

    # All speeds are squared, so that acceleration adds to them.
    gains = 2 * acceleration * lengths
    stoppable = _queued(gains, options.lookahead)
    cruise = np.minimum((options.feed / 60) ** 2, acceleration / (abs(curvatures) + 1e-12))
    cruise = np.minimum(cruise, np.minimum(stoppable, sendable))
    turns = np.angle(chords[1:] / chords[:-1]) - half_sweeps[1:] - half_sweeps[:-1]
    cosine = abs(np.cos(turns / 2))
    corner = cornering * options.junction_deviation * cosine / np.maximum(1 - cosine, 1e-12)
    limit = np.r_[0, np.minimum(corner, np.minimum(cruise[1:], cruise[:-1])), 0]
    gain = np.r_[0, np.cumsum(gains)]
    speeding_up = gain + np.minimum.accumulate(limit - gain)
    slowing_down = np.minimum.accumulate((limit + gain)[::-1])[::-1] - gain
    joints = np.maximum(np.minimum(speeding_up, slowing_down), 0)
    entry, leave = np.sqrt(joints[:-1]), np.sqrt(joints[1:])
    top = np.sqrt(np.minimum(cruise, (joints[:-1] + joints[1:] + gains) / 2))
    lost = ((top - entry) ** 2 + (top - leave) ** 2) / (2 * acceleration * top)

    def usual(squared: Array) -> float:
        least = np.percentile(squared, RARELY, method="inverted_cdf", weights=lengths)
        return 60 * float(np.sqrt(least))

    times = lengths / top + lost
    blocks = chords, half_sweeps, 60 * lengths / times
    return Plan(
        float(times.sum()), float(lengths.sum()), usual(stoppable), usual(sendable), *blocks
    )


def feeds_along(start: Array, plan: Plan) -> Array:
    """Rows of x, y and the feed of the move that ends there, with any arcs cut into chords."""
    first = start[:2] @ [1, 1j]
    starts = first + np.cumsum(plan.chords) - plan.chords
    chords, block = _as_grbl_cuts(starts, plan.chords, plan.half_sweeps, SHOWN_WITHIN)
    places = first + np.r_[0, np.cumsum(chords)]
    return np.column_stack([places.real, places.imag, np.r_[0, plan.feeds[block]]])
