"""Few circular arcs, in pairs that share a tangent, in place of a finely sampled smooth line."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stippler.plugin import Array
from stippler_plugins.exporters.fitting.knots import (
    Sampled,
    by_stroke,
    choose_knots,
    is_straight,
    sampled,
)

TURN = 2  # radians in one pair, as a first guess; each arc then stays well under half a circle


def _biarcs(samples: Sampled, ends: Array) -> tuple[Array, Array, Array]:
    """The start, joint and end, with the tangents there, and the two curvatures; as complex."""
    start, stop = samples.points[ends] @ [1, 1j]
    leaving, arriving = samples.tangents[ends] @ [1, 1j]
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


def _off_biarc(samples: Sampled, ends: Array, inner: Array) -> Array:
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


def arcs_within(
    strokes: Sequence[Array], tolerance: float, box: Array, widths: Sequence[Array] | None = None
) -> list[Array]:
    """For each smooth stroke, rows of x, y and the curvature of the arc that ends there.

    Neighbouring arcs share their tangent, so a machine need not slow down between them.
    """
    samples = sampled(strokes, tolerance, widths)
    # An arc must not bulge over the edge, which may be the end of the machine's travel.
    to_edge = np.minimum(samples.points - box[0], box[1] - samples.points).min(axis=1)
    samples = replace(samples, leeway=np.minimum(samples.leeway, to_edge))
    knots = choose_knots(samples, samples.turns / TURN, _off_biarc, moves=2)
    while True:
        ends = np.array([np.roll(knots, 1), knots])
        places, headings, curvatures = _biarcs(samples, ends)
        straight = is_straight(samples, ends) | np.isin(knots, samples.firsts)
        over = np.flatnonzero(~straight & _leaves(box, places, headings, curvatures))
        if not len(over):
            break
        starts, stops = ends[:, over]
        samples.tight[stops[stops - starts == 1]] = True
        knots = np.union1d(knots, (starts + stops) // 2)
    columns = [places[1:].real, places[1:].imag, curvatures * ~straight]
    if samples.widths is not None:
        at_joints = np.interp(samples.along[ends].mean(axis=0), samples.along, samples.widths)
        columns.append(np.array([at_joints, samples.widths[knots]]))
    rows = np.stack(columns, axis=2).transpose(1, 0, 2).reshape(-1, len(columns))
    keep = np.column_stack([~straight, np.ones(len(knots), bool)]).ravel()
    return by_stroke(samples, np.repeat(knots, 2)[keep], rows[keep])
