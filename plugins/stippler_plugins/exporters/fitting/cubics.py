"""Few cubic Bézier curves in place of a finely sampled smooth line."""

from collections.abc import Sequence

import numpy as np

from stippler.plugin import Array
from stippler_plugins.exporters.fitting.knots import (
    Sampled,
    by_stroke,
    choose_knots,
    is_straight,
    sampled,
)

TURN = 1.1  # radians in one cubic, as a first guess; it follows a circle well up to there


def _controls(samples: Sampled, ends: Array) -> Array:
    """The start, the two handles and the end, as complex numbers."""
    (start, stop), (leaving, arriving) = (
        each[:, 0][ends] + 1j * each[:, 1][ends] for each in (samples.points, samples.tangents)
    )
    # The length that makes a cubic follow a circular arc, to second order in its turn.
    bend = abs(leaving - arriving) ** 2
    reach = np.diff(samples.along[ends], axis=0)[0] / 3 * (1 + bend / 42)
    # Handles on the ends stay exactly straight when they are rounded, even beside a sharp tip.
    reach[is_straight(samples, ends)] = 0
    return np.array([start, start + reach * leaving, stop - reach * arriving, stop])


def _off_cubic(samples: Sampled, ends: Array, inner: Array) -> Array:
    (span, index), (first, last) = inner, samples.along[ends]
    start, one, other, stop = _controls(samples, ends)
    t = (samples.along[index] - first[span]) / (last - first + 1e-30)[span]
    fitted = (stop - start + 3 * (one - other))[span]
    for coefficient in (3 * (start - 2 * one + other), 3 * (one - start), start):  # Horner's rule
        fitted *= t
        fitted += coefficient[span]
    fitted.real -= samples.points[:, 0][index]
    fitted.imag -= samples.points[:, 1][index]
    return np.asarray(abs(fitted))


def fit_cubics(strokes: Sequence[Array], tolerance: float) -> list[Array]:
    """For each smooth, flat stroke, rows of two handles and an end. Row 0 only gives the start."""
    samples = sampled(strokes, tolerance)
    knots = choose_knots(samples, samples.turns / TURN, _off_cubic)
    controls = _controls(samples, np.array([np.roll(knots, 1), knots]))[1:].T
    return by_stroke(samples, knots, np.stack([controls.real, controls.imag], axis=2))
