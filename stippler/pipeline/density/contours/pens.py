"""Which of several pens draws each contour."""

import numpy as np

from stippler.common.arrays import Array, norms
from stippler.common.images import luma, rgb
from stippler.pipeline.data import Pen
from stippler.pipeline.density.picture.inks import absorptions_of
from stippler.pipeline.density.picture.tones import Tones

AROUND = np.array([[0, 0], [2, 0], [-2, 0], [0, 2], [0, -2]])  # pixels at which a colour is sought
MOST_GAIN, GAIN_COST = 3, 0.15  # a colour may be strengthened, as a thin mark is paler than its ink


def strongest(pens: list[Pen], invert: bool) -> Pen:
    lightness = luma(np.array([[rgb(pen.colour) for pen in pens]]))[0]
    return pens[int(lightness.argmax() if invert else lightness.argmin())]


def contours_by_ink(tones: Tones, pens: list[Pen], invert: bool) -> dict[Pen, list[Array]]:
    """A figure's get the pen nearest to their colour, and a photograph's the strongest."""
    lines = list(tones.contours.lines)
    if not tones.contours.is_figure:
        return {strongest(pens, invert): lines}
    absorbed = np.broadcast_to(tones.absorbed, (*tones.absorbed.shape[:2], 3))
    inks = absorptions_of(pens, invert)
    found: dict[Pen, list[Array]] = {}
    for line in lines:
        # A boundary has its colour on one side, and a hairline only in its middle.
        near = (line[:, None, 1::-1] * max(absorbed.shape[:2]) + AROUND).astype(int)
        rows, columns = np.clip(near, 0, np.subtract(absorbed.shape[:2], 1)).T
        colours = absorbed[rows, columns]
        colour = np.median(
            colours[colours.sum(axis=2).argmax(axis=0), np.arange(len(line))], axis=0
        )
        gains = np.clip(inks @ colour / (colour @ colour + 1e-9), 1, MOST_GAIN)
        misfits = norms(inks - gains[:, None] * colour) + GAIN_COST * gains
        found.setdefault(pens[int(misfits.argmin())], []).append(line)
    return found
