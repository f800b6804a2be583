"""Few straight chords in place of a finely sampled smooth line."""

from collections.abc import Sequence

import numpy as np

from stippler.plugin import Array, dots, norms, unit
from stippler_plugins.exporters.fitting.knots import Sampled, by_stroke, choose_knots, sampled
from stippler_plugins.exporters.polylines import widths_beside

GENTLE_TURN = 0.36  # radians in one chord, so that a machine slows little at its ends
SHORTEST_CHORD = 0.09  # mm; shorter ones, a few motor steps long, gain false corners
REFINEMENTS = 3  # times that a step may be halved where the line is sampled too coarsely
FIRST_GUESS = 6  # in place of the 8 of a chord's sagitta, so that few first chords stray too far
OUTWARDS = 0.25  # of its leeway: the most that a knot moves to make up for the length cut off


def _off_chord(samples: Sampled, ends: Array, inner: Array) -> Array:
    (span, index), (start, stop) = inner, samples.points[ends]
    chord, offset = (stop - start)[span], samples.points[index] - start[span]
    share = np.clip(dots(offset, chord) / (dots(chord, chord) + 1e-30), 0, 1)
    return norms(offset - share[:, None] * chord)


def _off_gentle_chord(samples: Sampled, ends: Array, inner: Array) -> Array:
    turned = np.cumsum(samples.turns) - samples.turns / 2
    sharp = np.diff(turned[ends], axis=0)[0] > GENTLE_TURN
    halves = abs(samples.along[ends] - samples.along[ends.sum(axis=0) // 2])
    sharp &= halves.min(axis=0) >= SHORTEST_CHORD
    return np.where(sharp[inner[0]], np.inf, _off_chord(samples, ends, inner))


def _with_middles(widths: Array | None, before: Array) -> Array | None:
    if widths is None:
        return None
    return np.insert(widths, before + 1, (widths[before] + widths[before + 1]) / 2)


def _refined(samples: Sampled, gentle: bool) -> Sampled:
    """With a point of the smooth curve put into each step that is too coarse for its bend."""
    for _ in range(REFINEMENTS):
        steps, turns = np.diff(samples.along), np.maximum(samples.turns[1:], samples.turns[:-1])
        coarse = steps * turns / 8 > samples.leeway[1:]
        if gentle:
            coarse |= (turns > GENTLE_TURN) & (steps > 2 * SHORTEST_CHORD)
        before = np.flatnonzero(coarse & ~samples.tight[1:] & ~samples.tight[:-1])
        if not len(before):
            break
        (start, stop), (leaving, arriving) = (
            each[[before, before + 1]] for each in (samples.points, samples.tangents)
        )
        bulge = (leaving - arriving) * steps[before, None] / 8
        # The new point takes half of the turn that its step stood for.
        taken = np.minimum(samples.turns[before], samples.turns[before + 1]) / 2
        left = samples.turns.copy()
        left[before] -= np.minimum(samples.turns[before] / 4, taken)
        left[before + 1] -= np.minimum(samples.turns[before + 1] / 4, taken)
        samples = Sampled(
            np.insert(samples.points, before + 1, (start + stop) / 2 + bulge, axis=0),
            np.insert(samples.tangents, before + 1, unit(stop - start), axis=0),
            np.insert(samples.along, before + 1, samples.along[before] + steps[before] / 2),
            np.insert(left, before + 1, taken),
            samples.firsts + np.searchsorted(before, samples.firsts),
            np.insert(samples.tight, before + 1, False),
            np.insert(samples.leeway, before + 1, samples.leeway[before]),
            _with_middles(samples.widths, before),
            samples.width_tolerance,
        )
    return samples


def chords_within(
    strokes: Sequence[Array],
    tolerance: float,
    smooth: bool,
    box: Array,
    gentle: bool = False,
    widths: Sequence[Array] | None = None,
) -> list[Array]:
    """Polylines that are as long as the curves that they stand for.

    `gentle` is for a machine that slows at every corner: it keeps the turns between chords small.
    """
    if not smooth:
        return list(strokes) if widths is None else widths_beside(strokes, widths)
    samples = _refined(sampled(strokes, tolerance, widths), gentle)
    # A chord of length s strays κs²/8 from a bend of curvature κ.
    steps = np.diff(samples.along, prepend=0)
    demand = (
        np.sqrt(samples.turns * steps / (FIRST_GUESS * samples.leeway + 1e-30)) * ~samples.tight
    )
    if gentle:
        demand = np.maximum(
            demand, np.minimum(samples.turns / GENTLE_TURN, steps / SHORTEST_CHORD / 2)
        )
    knots = choose_knots(samples, demand, _off_gentle_chord if gentle else _off_chord)
    lines = by_stroke(samples, knots, samples.points[knots])
    spare = by_stroke(samples, knots, (OUTWARDS * samples.leeway * ~samples.tight)[knots])
    for line, most in zip(lines, spare, strict=True):
        # Chords cut bends short, which would lighten the dark tones. Moving out makes up for it:
        # a 48th of both sides times the turn gives a polygon the length of its circle.
        sides = np.diff(line, axis=0)
        moves = np.diff(unit(sides), axis=0) * (norms(sides[1:]) + norms(sides[:-1]))[:, None] / 48
        moves *= np.minimum(most[1:-1] / (norms(moves) + 1e-30), 1)[:, None]
        line[1:-1] = np.clip(line[1:-1] - moves, box[0], box[1])
    if samples.widths is None:
        return lines
    return widths_beside(lines, by_stroke(samples, knots, samples.widths[knots]))
