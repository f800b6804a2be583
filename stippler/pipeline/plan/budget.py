"""As much of the contours as a --length allows, the most telling first."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from stippler.common.arrays import Array
from stippler.common.polylines import length_of
from stippler.engine.problem import Tracing
from stippler.engine.tracing import traced_length
from stippler.errors import StipplerError
from stippler.pipeline.data import Density, Job, Pen
from stippler.pipeline.plan.refusals import ROUNDING_ROOM

TRIES, NEAR_ENOUGH = 10, 0.01  # of finding the share that fits; and of the length
MOST_OF_A_FIGURE = 0.9  # of its contours, which must fit if nobody asked for them
MOST_FOR_A_CAPTION = 0.8  # of the length


@dataclass(frozen=True)
class Fit:
    tracings: dict[Pen, Tracing]
    lengths: dict[Pen, float]  # with their bridges and what is retraced
    kept: float  # the share of the contours; each pen keeps its first in any case
    filled: float  # the share of the length that they take


def within_length(length: float, tracings: dict[Pen, Tracing], closed: bool) -> Fit:
    def fit_of(kept: float) -> Fit:
        some = {pen: _first(each, kept) for pen, each in tracings.items()}
        lengths = {pen: traced_length(each, closed) for pen, each in some.items()}
        return Fit(some, lengths, kept, sum(lengths.values()) / length)

    high = fit_of(1)
    if high.filled <= 1:
        return high
    low = fit_of(0)
    for _ in range(TRIES):
        if low.filled > 1 - NEAR_ENOUGH:
            break
        # By false position, kept from the ends, as each new bridge makes the length jump.
        share = np.clip((1 - NEAR_ENOUGH / 2 - low.filled) / (high.filled - low.filled), 0.15, 0.85)
        middle = fit_of(low.kept + float(share) * (high.kept - low.kept))
        low, high = (middle, high) if middle.filled <= 1 else (low, middle)
    return low


def _first(tracing: Tracing, share: float) -> Tracing:
    left, kept = share * length_of(tracing.contours), list[Array]()
    for contour in tracing.contours:
        own = length_of([contour])
        count = round(len(contour) * min(left / own, 1)) if kept else len(contour)
        if count < 2:
            break
        kept.append(contour[:count])
        left -= own
    return replace(tracing, contours=tuple(kept))


def check_fit(fit: Fit, density: Density, job: Job, as_typed: Callable[[float], str]) -> None:
    needed = sum(fit.lengths.values())
    if not density.contours and fit.filled > MOST_FOR_A_CAPTION:
        raise StipplerError(
            f"The caption takes {as_typed(needed)}, which leaves too little for the picture. Use a "
            "longer --length or a smaller --caption-size."
        )
    is_spoilt = job.in_tone and density.is_figure and fit.kept < MOST_OF_A_FIGURE
    if fit.filled > 1 or is_spoilt:
        raise StipplerError(
            f"--length is too short for the main contour of {job.name}. Use --length "
            f"{as_typed(ROUNDING_ROOM * needed)} or more, or a smaller --size."
        )
