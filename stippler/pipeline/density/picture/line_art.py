"""`--tone drawing`: the strokes of handwriting or line art, without the paper that they are on.

The paper may be shaded or blotched in any way that is broader than a stroke. Ink is the share of
the paper's light that a pixel lacks.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from stippler.common.arrays import Array
from stippler.common.images import fitted, resized

# The paper:
PAPER_PIXELS = 384  # the longest side on which it is found; averaging takes out its grain
WIDEST_STROKE = 13  # of those pixels; anything wider is paper, unless it is very dark
WIDEST_FILL = 97  # likewise on a sheet that has patches of colour
DEEPEST_SHADE = 0.36  # of the lightest paper; what is darker still is solid ink
LIGHT_PERCENTILE = 95  # of the paper: its lightest part

# The ink:
GRAIN_PERCENTILES = (5, 40)  # the light side of the paper's grain, and its middle
GRAIN_FACTOR = 2.5  # from the distance between those to nearly all of the grain
LEAST_GRAIN = 0.05  # paler marks are never meant
STROKE_PERCENTILE = 90  # of the marks: the ink of a full stroke
FAINT, FULL = 0.22, 0.85  # of that ink: what is left blank, and what becomes black
STAIN = 4  # times the grain: on clean paper, a faint mark beyond this is meant

# A picture is plainly a drawing if all of these hold:
LEAST_LIGHT = 0.4  # the paper's usual lightness
MARKED = (0.004, 0.35)  # the least and the most of the picture that differs from the paper
CLEAR_INK, CLEAR_OF_GRAIN = 0.25, 3.5  # the ink of a full stroke; and that over the grain
CRISP = 0.25  # of a stroke's ink: the usual step from one of its pixels to the next
EDGE, MOST_EDGES = 1.8, 0.0015  # grains of step that are a shape's edge, and their share of paper
FILL_EDGE = 0.16  # of the paper's light: the step at the edge of a patch of colour


@dataclass(frozen=True, eq=False)
class Strokes:
    darkness: Array
    ink: Array  # the picture's darkness, as it would be on white paper
    has_strokes: bool = False  # that are crisp and clear of light paper
    is_plain: bool = False  # that the picture is a drawing, as it has nothing else
    has_fills: bool = False  # whose edges are stronger than those of creases and shadows


def strokes_on_sheet(darkness: Array) -> Strokes | None:
    """The strokes of a picture that is known to show paper, or None if it has none."""
    strokes = find_strokes(darkness)
    if not strokes.has_strokes:
        return None
    return find_strokes(darkness, WIDEST_FILL) if strokes.has_fills else strokes


def find_strokes(darkness: Array, widest: int = WIDEST_STROKE) -> Strokes:
    light, nothing = 1 - darkness, Strokes(np.zeros_like(darkness), darkness)
    small = resized(light, fitted(light.shape, min(max(light.shape), PAPER_PIXELS)))
    width = max(round(widest * max(small.shape) / PAPER_PIXELS), 3) | 1
    closed = scipy.ndimage.grey_closing(small, width, mode="nearest")
    deepest = DEEPEST_SHADE * float(np.percentile(closed, LIGHT_PERCENTILE))
    if not deepest > 0:
        return nothing
    paper = np.maximum(scipy.ndimage.uniform_filter(closed, width // 2 | 1), deepest)
    ink = 1 - light / resized(paper, light.shape)
    # The closing follows the light side of the grain, so the paper's own tone is found apart.
    unmarked = ink[ink < max(FAINT, float(ink.min())) + FAINT]
    light_side, middle = np.percentile(unmarked, GRAIN_PERCENTILES).tolist()
    ink -= middle
    measured = GRAIN_FACTOR * (middle - light_side)
    grain = max(measured, LEAST_GRAIN)
    marks = ink[ink > grain]
    if not len(marks):
        return nothing
    stroke = float(np.percentile(marks, STROKE_PERCENTILE))
    faint = min(max(grain, min(FAINT * stroke, STAIN * measured)), stroke / 2)
    strokes = np.clip((ink - faint) / (FULL * stroke - faint), 0, 1)

    steps = scipy.ndimage.morphological_gradient(small / paper, 3)
    crispness = np.average(steps, weights=resized(strokes, small.shape) + 1e-12)
    shape_steps = scipy.ndimage.morphological_gradient(closed, 2) / paper
    has_strokes = bool(
        np.median(paper) > LEAST_LIGHT
        and MARKED[0] < len(marks) / ink.size < MARKED[1]
        and stroke > max(CLEAR_INK, CLEAR_OF_GRAIN * grain)
        and crispness > CRISP * stroke
    )
    is_plain = has_strokes and np.mean(shape_steps > EDGE * grain) < MOST_EDGES
    has_fills = np.mean(shape_steps > FILL_EDGE) > MOST_EDGES
    return Strokes(strokes, ink, has_strokes, bool(is_plain), bool(has_fills))


def is_negative(darkness: Array) -> bool:
    """Whether it shows light strokes on dark ground, as a blackboard does."""
    low, usual, high = np.percentile(darkness[::2, ::2], (1, 50, 99)).tolist()
    return bool(usual > 1 - LEAST_LIGHT and usual - low > 2 * (high - usual) + CLEAR_INK / 2)
