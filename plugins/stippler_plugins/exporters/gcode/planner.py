"""How long a firmware takes over a stroke, by the junction-deviation model of Grbl and Marlin."""

from dataclasses import dataclass

import numpy as np

from stippler.arrays import Array
from stippler_plugins.exporters.gcode.options import GcodeOptions

LINK_USE = 0.8  # of the serial link's rate that a sender reaches
RARELY = 2  # per cent of a stroke in which the firmware may fall behind without a warning


@dataclass(frozen=True)
class Plan:
    seconds: float
    lookahead_feed: float  # the most, in mm/min, at which the planned moves suffice to stop
    link_feed: float  # the most that the serial link keeps up with


def move_time(distance: float, feed: float, options: GcodeOptions) -> float:
    """From rest to rest."""
    speed = min(feed / 60, (distance * options.acceleration) ** 0.5)
    return float(distance / speed + speed / options.acceleration) if distance else 0.0


def plan(points: Array, curvatures: Array, size: int, options: GcodeOptions) -> Plan:
    """`size` is the number of bytes that these moves take."""
    acceleration = options.acceleration
    chords = np.diff(points, axis=0) @ [1, 1j]
    half_sweeps = np.arcsin(np.clip(curvatures * abs(chords) / 2, -1, 1))
    lengths = abs(chords) / np.sinc(half_sweeps / np.pi)
    along = np.r_[0, np.cumsum(lengths)]

    # The firmware cuts an arc into chords, and each takes a place in its queue.
    blocks = np.ones(len(lengths))
    if options.arc_tolerance:
        blocks = np.maximum(
            np.floor(lengths * np.sqrt(abs(curvatures) / (8 * options.arc_tolerance))), 1
        )
    queued = np.r_[0, np.cumsum(blocks)]
    visible = np.interp(queued[:-1] + options.lookahead, queued, along, right=np.inf) - along[:-1]
    stoppable = 2 * acceleration * visible
    sendable = np.full(len(lengths), np.inf)
    if options.baud:
        # The queue evens the flow out over as many lines as it holds.
        lines = np.arange(len(lengths))
        ahead = np.interp(lines + options.lookahead, np.arange(len(along)), along, right=np.inf)
        rate = LINK_USE * options.baud / 10 / (size / len(lengths))
        sendable = ((ahead - along[:-1]) / options.lookahead * rate) ** 2

    # All speeds are squared, so that acceleration adds to them.
    cruise = np.minimum((options.feed / 60) ** 2, acceleration / (abs(curvatures) + 1e-12))
    cruise = np.minimum(cruise, np.minimum(stoppable, sendable))
    turns = np.angle(chords[1:] / chords[:-1]) - half_sweeps[1:] - half_sweeps[:-1]
    cosine = abs(np.cos(turns / 2))
    corner = acceleration * options.junction_deviation * cosine / np.maximum(1 - cosine, 1e-12)
    limit = np.r_[0, np.minimum(corner, np.minimum(cruise[1:], cruise[:-1])), 0]
    gain = 2 * acceleration * along
    speeding_up = gain + np.minimum.accumulate(limit - gain)
    slowing_down = np.minimum.accumulate((limit + gain)[::-1])[::-1] - gain
    joints = np.maximum(np.minimum(speeding_up, slowing_down), 0)
    entry, leave = np.sqrt(joints[:-1]), np.sqrt(joints[1:])
    top = np.sqrt(np.minimum(cruise, (joints[:-1] + joints[1:]) / 2 + acceleration * lengths))
    lost = ((top - entry) ** 2 + (top - leave) ** 2) / (2 * acceleration * top)

    def usual(squared: Array) -> float:
        least = np.percentile(squared, RARELY, method="inverted_cdf", weights=lengths)
        return 60 * float(np.sqrt(least))

    return Plan(float(np.sum(lengths / top + lost)), usual(stoppable), usual(sendable))
