"""Few cubic Bézier curves in place of a finely sampled smooth line."""

from collections.abc import Sequence

import numpy as np

from stippler.plugin import Array, dots, norms
from stippler_plugins.exporters.fitting.knots import (
    Sampled,
    by_stroke,
    choose_knots,
    is_straight,
    sampled,
)

TURN = 1.1  # radians in one cubic, as a first guess; it follows a circle well up to there


def _handles(samples: Sampled, ends: Array) -> tuple[Array, Array]:
    (start, stop), (leaving, arriving) = samples.points[ends], samples.tangents[ends]
    # The length that makes a cubic follow a circular arc, to second order in its turn.
    bend = dots(leaving - arriving, leaving - arriving)
    reach = (np.diff(samples.along[ends], axis=0)[0] / 3 * (1 + bend / 42))[:, None]
    # Handles on the ends stay exactly straight when they are rounded, even beside a sharp tip.
    reach[is_straight(samples, ends)] = 0
    return start + reach * leaving, stop - reach * arriving


def _off_cubic(samples: Sampled, ends: Array, inner: Array) -> Array:
    (span, index), (first, last) = inner, samples.along[ends]
    controls = [samples.points[ends[0]], *_handles(samples, ends), samples.points[ends[1]]]
    t = ((samples.along[index] - first[span]) / (last - first + 1e-30)[span])[:, None]
    weights = (1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3
    fitted = sum(weight * control[span] for weight, control in zip(weights, controls, strict=True))
    return norms(fitted - samples.points[index])


def fit_cubics(strokes: Sequence[Array], tolerance: float) -> list[Array]:
    """For each smooth stroke, rows of two handles and an end. Row 0 only gives the start."""
    samples = sampled(strokes, tolerance)
    knots = choose_knots(samples, samples.turns / TURN, _off_cubic)
    handles = _handles(samples, np.array([np.roll(knots, 1), knots]))
    return by_stroke(samples, knots, np.stack([*handles, samples.points[knots]], axis=1))
