"""Few chords, arcs or cubics in place of a finely sampled smooth line.

Each fit picks knots among the points and halves every span that strays too far. It may stray
less where another stretch is near, and not at all where they nearly touch, so a fit can never add
a crossing. A `box` is the least and the greatest corner that the fit must stay within.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stippler.arrays import Array, dots, norms, unit
from stippler.engine.tour import neighbour_tree
from stippler.toolpath import Toolpath, is_closed

LONGEST_SPAN = 400  # points
STRIDE = 3  # points to a probe when looking for stretches that are near each other
BATCH = 20_000  # pairs of probes measured at once, to bound the memory
ROOM = 2.5  # a fit strays at most the distance to another stretch over this, as both may move
TOUCHING = 0.1  # of a step: with less leeway than this, points are joined by straight lines
GENTLE_TURN = 0.36  # radians in one chord, so that a machine slows little at its ends
SHORTEST_CHORD = 0.09  # mm; shorter ones, a few motor steps long, gain false corners
NOT_SMOOTH = "dots and straight segments are written exactly as they are"
REFINEMENTS = 3  # times that a step may be halved where the line is sampled too coarsely


@dataclass(frozen=True, eq=False)
class Samples:
    """Several strokes end to end."""

    points: Array
    tangents: Array
    along: Array
    turns: Array  # the angle at each point
    firsts: Array  # the index at which each stroke starts
    tight: Array  # points that must be kept, and joined by straight lines
    leeway: Array  # how far the fit may stray from each point


def _clearances(points: Array, firsts: Array, closed: Array, within: float, step: float) -> Array:
    """From each point, about how far another stretch is; `within` where none is nearer."""
    tree, last = neighbour_tree(points[::STRIDE]), len(points) - 1
    one, other = STRIDE * tree.query_pairs(within + STRIDE * step, output_type="ndarray").T
    stroke = np.searchsorted(firsts, one, "right") - 1
    count, apart = np.diff(firsts, append=len(points))[stroke], other - one
    same = other < firsts[stroke] + count
    # The two ends of a closed stroke are neighbours too.
    apart = np.where(closed[stroke], np.minimum(apart, count - apart), apart)
    pairs = np.array([one, other])[:, ~same | (apart > 2 * STRIDE)]
    places, clearances = points @ [1, 1j], np.full(len(points), within)
    for batch in np.array_split(pairs, pairs.shape[1] // BATCH + 1, axis=1):
        ones, others = places[np.clip(batch[:, None] + np.arange(-2, 3)[:, None], 0, last)]
        least = np.min([abs(ones - other).min(axis=0) for other in others], axis=0)
        # Between their points, two stretches may come nearer than the points do.
        gaps = np.sqrt(np.maximum(least**2 - (step / 2) ** 2, 0))
        near = gaps < within
        for offset in range(-STRIDE, STRIDE + 1):
            for side in batch[:, near]:
                np.minimum.at(clearances, np.clip(side + offset, 0, last), gaps[near])
    return clearances


def _sampled(strokes: Sequence[Array], tolerance: float) -> Samples:
    points = np.concatenate(strokes)
    counts = np.array([len(stroke) for stroke in strokes])
    firsts = np.cumsum(counts) - counts
    lasts = firsts + counts - 1
    ahead = np.diff(points, axis=0, append=points[-1:])
    ahead[lasts] = 0
    steps, behind = norms(ahead), np.roll(ahead, 1, axis=0)
    closed = np.array([is_closed(stroke) for stroke in strokes])
    behind[firsts[closed]], ahead[lasts[closed]] = behind[lasts[closed]], ahead[firsts[closed]]
    ahead, behind = unit(ahead), unit(behind)
    turns = norms(ahead - behind) * (dots(ahead, ahead) * dots(behind, behind))
    step = float(np.median(steps))
    leeway, tight = np.full(len(points), min(tolerance, step / 2)), np.zeros(len(points), bool)
    if points.shape[1] == 2:
        # The search does not depend on the tolerance, so a larger one never costs more moves.
        room = _clearances(points, firsts, closed, ROOM * step / 2, float(steps.max())) / ROOM
        leeway, tight = np.minimum(leeway, room), room < TOUCHING * step
    along = np.cumsum(steps) - steps
    return Samples(points, unit(ahead + behind), along, turns, firsts, tight, leeway)


# From samples, their knots and each point's span, to each point's distance from the fit.
Straying = Callable[[Samples, Array, Array], Array]


def _knots(samples: Samples, demand: Array, straying: Straying) -> Array:
    """`demand` is the share of a span that each point uses up, as a first guess."""
    chosen = np.diff(np.floor(np.cumsum(demand + 1 / LONGEST_SPAN)), prepend=0) > 0
    # A guessed knot beside an end would leave a stub.
    for offset in (-2, 1):
        chosen[(samples.firsts + offset) % len(chosen)] = False
    chosen |= samples.tight
    chosen[samples.firsts] = chosen[samples.firsts - 1] = True
    knots = np.flatnonzero(chosen)
    doubtful = np.flatnonzero(np.diff(knots) > 1)
    while len(doubtful):
        starts, stops = knots[doubtful], knots[doubtful + 1]
        inner = stops - starts - 1
        span, offsets = np.repeat(np.arange(len(starts)), inner), np.cumsum(inner) - inner
        index = np.arange(len(span)) - offsets[span] + starts[span] + 1
        errors = straying(samples, np.array([starts, stops]), np.array([span, index]))
        failed = ~np.logical_and.reduceat(errors <= samples.leeway[index], offsets)
        middles = (starts[failed] + stops[failed]) // 2
        chosen[middles] = True
        knots = np.flatnonzero(chosen)
        places = np.searchsorted(knots, middles)
        doubtful = np.sort(np.concatenate([places - 1, places]))
        doubtful = doubtful[knots[doubtful + 1] - knots[doubtful] > 1]
    return knots


def _by_stroke(samples: Samples, knots: Array, rows: Array) -> list[Array]:
    return np.split(rows, np.searchsorted(knots, samples.firsts[1:]))


def _off_chord(samples: Samples, ends: Array, inner: Array) -> Array:
    (span, index), (start, stop) = inner, samples.points[ends]
    chord, offset = (stop - start)[span], samples.points[index] - start[span]
    share = np.clip(dots(offset, chord) / (dots(chord, chord) + 1e-30), 0, 1)
    return norms(offset - share[:, None] * chord)


def _off_gentle_chord(samples: Samples, ends: Array, inner: Array) -> Array:
    turned = np.cumsum(samples.turns) - samples.turns / 2
    sharp = np.diff(turned[ends], axis=0)[0] > GENTLE_TURN
    halves = abs(samples.along[ends] - samples.along[ends.sum(axis=0) // 2])
    sharp &= halves.min(axis=0) >= SHORTEST_CHORD
    return np.where(sharp[inner[0]], np.inf, _off_chord(samples, ends, inner))


def _refined(samples: Samples, gentle: bool) -> Samples:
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
        samples = Samples(
            np.insert(samples.points, before + 1, (start + stop) / 2 + bulge, axis=0),
            np.insert(samples.tangents, before + 1, unit(stop - start), axis=0),
            np.insert(samples.along, before + 1, samples.along[before] + steps[before] / 2),
            np.insert(left, before + 1, taken),
            samples.firsts + np.searchsorted(before, samples.firsts),
            np.insert(samples.tight, before + 1, False),
            np.insert(samples.leeway, before + 1, samples.leeway[before]),
        )
    return samples


def chords(
    strokes: Sequence[Array], tolerance: float, smooth: bool, box: Array, gentle: bool = False
) -> list[Array]:
    """Polylines that are as long as the curves that they stand for.

    `gentle` is for a machine that slows at every corner: it keeps the turns between chords small.
    """
    if not smooth:
        return list(strokes)
    samples = _refined(_sampled(strokes, tolerance), gentle)
    # A chord of length s strays κs²/8 from a bend of curvature κ.
    steps = np.diff(samples.along, prepend=0)
    demand = np.sqrt(samples.turns * steps / (6 * samples.leeway + 1e-30)) * ~samples.tight
    if gentle:
        demand = np.maximum(
            demand, np.minimum(samples.turns / GENTLE_TURN, steps / SHORTEST_CHORD / 2)
        )
    knots = _knots(samples, demand, _off_gentle_chord if gentle else _off_chord)
    lines = _by_stroke(samples, knots, samples.points[knots])
    spare = _by_stroke(samples, knots, (0.25 * samples.leeway * ~samples.tight)[knots])
    for line, most in zip(lines, spare, strict=True):
        # Chords cut bends short, which would lighten the dark tones. Moving out makes up for it.
        sides = np.diff(line, axis=0)
        moves = np.diff(unit(sides), axis=0) * (norms(sides[1:]) + norms(sides[:-1]))[:, None] / 48
        moves *= np.minimum(most[1:-1] / (norms(moves) + 1e-30), 1)[:, None]
        line[1:-1] = np.clip(line[1:-1] - moves, box[0], box[1])
    return lines


def idle_tolerance(toolpath: Toolpath) -> dict[str, str]:
    """For `Exporter.ignored`."""
    return {} if toolpath.smooth else {"tolerance": NOT_SMOOTH}


def _straight(samples: Samples, ends: Array) -> Array:
    straight: Array = samples.tight[ends].any(axis=0) & (ends[1] - ends[0] == 1)
    return straight


def _handles(samples: Samples, ends: Array) -> tuple[Array, Array]:
    (start, stop), (leaving, arriving) = samples.points[ends], samples.tangents[ends]
    straight = _straight(samples, ends)
    leaving, arriving = (
        np.where(straight[:, None], unit(stop - start), t) for t in (leaving, arriving)
    )
    # The length that makes a cubic follow a circular arc.
    bend = dots(leaving - arriving, leaving - arriving)
    reach = (np.diff(samples.along[ends], axis=0)[0] / 3 * (1 + bend / 42))[:, None]
    return start + reach * leaving, stop - reach * arriving


def _off_cubic(samples: Samples, ends: Array, inner: Array) -> Array:
    (span, index), (first, last) = inner, samples.along[ends]
    controls = [samples.points[ends[0]], *_handles(samples, ends), samples.points[ends[1]]]
    t = ((samples.along[index] - first[span]) / (last - first + 1e-30)[span])[:, None]
    weights = (1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3
    fitted = sum(weight * control[span] for weight, control in zip(weights, controls, strict=True))
    return norms(fitted - samples.points[index])


def cubics(strokes: Sequence[Array], tolerance: float) -> list[Array]:
    """For each smooth stroke, rows of two handles and an end. Row 0 only gives the start."""
    samples = _sampled(strokes, tolerance)
    knots = _knots(samples, samples.turns / 1.1, _off_cubic)
    handles = _handles(samples, np.array([np.roll(knots, 1), knots]))
    return _by_stroke(samples, knots, np.stack([*handles, samples.points[knots]], axis=1))


def _biarcs(samples: Samples, ends: Array) -> tuple[Array, Array, Array]:
    """The start, joint and end, with the tangents there, and the two curvatures; as complex."""
    (start, stop), (leaving, arriving) = (
        samples.points[ends] @ [1, 1j],
        samples.tangents[ends] @ [1, 1j],
    )
    chord = stop - start + 1e-30
    before, after = np.angle(leaving / chord), np.angle(arriving / chord)
    # The joint on the chord's perpendicular bisector keeps the two arcs alike in length.
    joint = start + chord / 2 * (1 + 1j * np.tan((before - after) / 4))
    middle = chord / abs(chord) * np.exp(-0.5j * (before + after))
    curvatures = [
        2 * ((end - begin) / heading).imag / (abs(end - begin) ** 2 + 1e-30)
        for begin, end, heading in ((start, joint, leaving + 1e-30), (joint, stop, middle))
    ]
    return np.array([start, joint, stop]), np.array([leaving, middle]), np.array(curvatures)


def _off_biarc(samples: Samples, ends: Array, inner: Array) -> Array:
    (span, index), (places, headings, curvatures) = inner, _biarcs(samples, ends)
    points = samples.points[index] @ [1, 1j]
    half = (((points - places[1, span]) / headings[1, span]).real > 0).astype(int)
    local = (points - places[half, span]) * headings[half, span].conj()
    curvature = curvatures[half, span]
    # The distance to a circle, in a form that holds for a straight line too.
    errors: Array = abs(curvature * abs(local) ** 2 - 2 * local.imag) / (
        1 + abs(curvature * local - 1j)
    )
    return errors


def _leaves(box: Array, places: Array, headings: Array, curvatures: Array) -> Array:
    """Which biarcs reach past the box, at their joint or where they run along an axis."""
    sweeps = 2 * np.angle((places[1:] - places[:-1]) * headings.conj())
    over = np.zeros(places.shape[1], bool)
    for outwards, edge in ((1, box[1, 0]), (1j, box[1, 1]), (-1, -box[0, 0]), (-1j, -box[0, 1])):
        slopes = np.angle(headings / outwards)  # 0 heads straight out, and ±π/2 along the edge
        turns_back = (abs(slopes) < np.pi / 2) & (abs(slopes + sweeps) > np.pi / 2)
        rise = (1 - np.sign(curvatures) * np.sin(slopes)) / np.maximum(abs(curvatures), 1e-12)
        reach = (places[:-1] / outwards).real + np.where(turns_back, rise, 0)
        over |= (reach > edge + 1e-9).any(axis=0)
    return over


def arcs(strokes: Sequence[Array], tolerance: float, box: Array) -> list[Array]:
    """For each smooth stroke, rows of x, y and the curvature of the arc that ends there.

    Neighbouring arcs share their tangent, so a machine need not slow down between them.
    """
    samples = _sampled(strokes, tolerance)
    # An arc must not bulge over the edge, which may be the end of the machine's travel.
    to_edge = np.minimum(samples.points - box[0], box[1] - samples.points).min(axis=1)
    samples = replace(samples, leeway=np.minimum(samples.leeway, to_edge))
    knots = _knots(samples, samples.turns / 2, _off_biarc)
    while True:
        ends = np.array([np.roll(knots, 1), knots])
        places, headings, curvatures = _biarcs(samples, ends)
        straight = _straight(samples, ends) | np.isin(knots, samples.firsts)
        over = np.flatnonzero(~straight & _leaves(box, places, headings, curvatures))
        if not len(over):
            break
        starts, stops = ends[:, over]
        samples.tight[stops[stops - starts == 1]] = True
        knots = np.union1d(knots, (starts + stops) // 2)
    rows = np.stack([places[1:].real, places[1:].imag, curvatures * ~straight], axis=2)
    keep = np.column_stack([~straight, np.ones(len(knots), bool)]).ravel()
    return _by_stroke(
        samples, np.repeat(knots, 2)[keep], rows.transpose(1, 0, 2).reshape(-1, 3)[keep]
    )
