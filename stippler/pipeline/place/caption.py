"""A caption in strokes of its own, after the line, for a tool that can lift."""

from dataclasses import replace

import numpy as np

from stippler.common.polylines import in_steps
from stippler.contracts.toolpath import Layer
from stippler.engine.problem import Tracing
from stippler.engine.tracing import lifted_strokes, step_of
from stippler.pipeline.data import Plan, PlannedLine
from stippler.pipeline.plan.contours import BEAD_GAP
from stippler.pipeline.scale import stretch_of

DOT_PITCH = 1.15  # line widths between the dots of a stipple's letters
BOLDNESS = 0.1  # of the letters' height: the width in which a line that swells writes them


def is_apart(plan: Plan) -> bool:
    return bool(plan.density.caption) and plan.medium.can_lift


def with_caption(layer: Layer, line: PlannedLine, plan: Plan) -> Layer:
    """The layer is in its manifold's own unit, and its widths in mm."""
    medium, scale, manifold = plan.medium, plan.placement.scale, line.manifold
    if not (is_apart(plan) and line.pen in plan.density.caption):
        return layer
    width = medium.width / scale
    letters = tuple(plan.density.caption[line.pen])
    height = float(np.median([np.ptp(each[:, :2], axis=0).max() for each in letters]))
    bold = float(np.clip(BOLDNESS * height * scale, medium.width, medium.max_width or medium.width))
    tracing = Tracing((), width, letters, clearance=BEAD_GAP * bold / scale * medium.is_solid)
    strokes = lifted_strokes(tracing)
    if plan.job.settings.dots:
        dots = np.concatenate([in_steps(each, DOT_PITCH * width) for each in strokes])
        strokes, way = list(dots[:, None]), dots
    else:
        way = in_steps(np.concatenate(strokes), step_of(tracing))
    layer = replace(
        layer,
        strokes=(*layer.strokes, *strokes),
        curve=np.vstack([layer.curve, manifold.table(way / stretch_of(manifold))]),
    )
    if layer.widths is None or layer.curve_widths is None:
        return layer
    widths = (*layer.widths, *(np.full(len(each), bold) for each in strokes))
    return replace(layer, widths=widths, curve_widths=np.r_[layer.curve_widths, [bold] * len(way)])
