"""Few chords, arcs or cubics in place of a finely sampled smooth line.

Each fit picks knots among the points and halves every span that strays too far. Where two
stretches nearly touch, the original points are kept, so a fit can never add a crossing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from stippler.arrays import Array, dots, norms, unit
from stippler.engine.tour import neighbour_tree
from stippler.toolpath import is_closed

LONGEST_SPAN = 400  # points
STRIDE = 3  # points to a probe when looking for stretches that nearly touch


@dataclass(frozen=True, eq=False)
class Samples:
    """Several strokes end to end."""

    points: Array
    tangents: Array
    along: Array
    turns: Array  # the angle at each point
    firsts: Array  # the index at which each stroke starts
    tight: Array  # points that must be kept, and joined by straight lines
    tolerance: float


def _nearly_touching(points: Array, firsts: Array, closed: Array, gap: float, step: float) -> Array:
    """Marks the points round every place where two stretches come within `gap`."""
    tree, last = neighbour_tree(points[::STRIDE]), len(points) - 1
    one, other = STRIDE * tree.query_pairs(gap + 0.75 * STRIDE * step, output_type="ndarray").T
    stroke = np.searchsorted(firsts, one, "right") - 1
    count, apart = np.diff(firsts, append=len(points))[stroke], other - one
    # The two ends of a closed stroke are neighbours too.
    ends = closed[stroke] & (apart > count - 3 * STRIDE) & (other < firsts[stroke] + count)
    pairs = np.array([one, other])[:, (apart > STRIDE) & ~ends]
    around = (points @ [1, 1j])[np.clip(pairs[:, :, None] + np.arange(-2, 3), 0, last)]
    least = abs(around[0, :, :, None] - around[1, :, None]).min(axis=(1, 2), initial=np.inf)
    marked = pairs[:, least < np.hypot(gap, step / 2)].ravel()
    tight = np.zeros(len(points), bool)
    tight[np.clip(marked[:, None] + np.arange(-STRIDE, STRIDE + 1), 0, last)] = True
    return tight


def _sampled(strokes: Sequence[Array], tolerance: float, smooth: bool) -> Samples:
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
    tight = np.full(len(points), not smooth)
    step = float(np.median(steps))
    tolerance = min(tolerance, step / 2)
    if smooth and points.shape[1] == 2:
        tight = _nearly_touching(points, firsts, closed, 2.5 * tolerance, float(steps.max()))
    along = np.cumsum(steps) - steps
    return Samples(points, unit(ahead + behind), along, turns, firsts, tight, tolerance)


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
        failed = ~(np.maximum.reduceat(errors, offsets) <= samples.tolerance)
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


def _doubled(stroke: Array) -> Array:
    """With a point between each two, by the four-point rule."""
    if len(stroke) < 4:
        return stroke
    ends = stroke[[-2, 1]] if is_closed(stroke) else 2 * stroke[[0, -1]] - stroke[[1, -2]]
    padded = np.vstack([ends[0], stroke, ends[1]])
    middles = (9 * (padded[1:-2] + padded[2:-1]) - padded[:-3] - padded[3:]) / 16
    return np.insert(stroke, np.arange(1, len(stroke)), middles, axis=0)


def chords(
    strokes: Sequence[Array], tolerance: float, smooth: bool, box: Sequence[float]
) -> list[Array]:
    """Polylines inside `box`, as long as the curves that they stand for."""
    if not smooth:
        return list(strokes)
    samples = _sampled(strokes, tolerance, smooth)
    for _ in range(2):
        steps = np.diff(samples.along, prepend=0)
        if np.percentile(samples.turns * steps / 8, 98) <= tolerance or samples.tight.any():
            break
        strokes = [np.clip(_doubled(stroke), 0, box) for stroke in strokes]
        samples = _sampled(strokes, tolerance, smooth)
    # A chord of length s strays κs²/8 from a bend of curvature κ.
    steps = np.diff(samples.along, prepend=0)
    knots = _knots(
        samples, np.sqrt(samples.turns * steps / (6 * samples.tolerance + 1e-30)), _off_chord
    )
    lines = _by_stroke(samples, knots, samples.points[knots])
    for line, tight in zip(lines, _by_stroke(samples, knots, samples.tight[knots]), strict=True):
        # Chords cut bends short, which would lighten the dark tones. Moving out makes up for it.
        sides = np.diff(line, axis=0)
        inwards = np.diff(unit(sides), axis=0) * ~tight[1:-1, None]
        moves = inwards * (norms(sides[1:]) + norms(sides[:-1]))[:, None] / 48
        moves *= np.minimum(0.25 * samples.tolerance / (norms(moves) + 1e-30), 1)[:, None]
        line[1:-1] = np.clip(line[1:-1] - moves, 0, box)
    return lines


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
    samples = _sampled(strokes, tolerance, smooth=True)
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


def arcs(strokes: Sequence[Array], tolerance: float, box: Sequence[float]) -> list[Array]:
    """For each smooth stroke, rows of x, y and the curvature of the arc that ends there.

    Neighbouring arcs share their tangent, so a machine need not slow down between them.
    """
    samples = _sampled(strokes, tolerance, smooth=True)
    # An arc could bulge over the edge, which may be the end of the machine's travel.
    samples.tight[np.minimum(samples.points, box - samples.points).min(axis=1) < 2 * tolerance] = (
        True
    )
    knots = _knots(samples, samples.turns / 2, _off_biarc)
    ends = np.array([np.roll(knots, 1), knots])
    places, _, curvatures = _biarcs(samples, ends)
    straight = _straight(samples, ends) | np.isin(knots, samples.firsts)
    rows = np.stack([places[1:].real, places[1:].imag, curvatures * ~straight], axis=2)
    keep = np.column_stack([~straight, np.ones(len(knots), bool)]).ravel()
    return _by_stroke(
        samples, np.repeat(knots, 2)[keep], rows.transpose(1, 0, 2).reshape(-1, 3)[keep]
    )
