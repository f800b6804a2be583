"""The style of each of several inks."""

import numpy as np

from stippler.common.images import luma, rgb
from stippler.contracts.style import Style
from stippler.contracts.targets import Picture
from stippler.errors import blaming
from stippler.pipeline.data import Density

OVERLAP = 0.15  # of an ink: with less of it over darker inks, it keeps to its own parts


def styles_by_ink(density: Density, style: Style) -> list[Style]:
    """Inks that lie over each other are ranked from the darkest, so that they can differ."""
    maps = [each.darkness for each in density.targets if isinstance(each, Picture)]
    if len(maps) < 2:
        return [style]
    lightness = luma(np.array([[rgb(pen.colour) for pen in density.pens]]))[0]
    ranks, taken = [0] * len(maps), np.zeros(maps[0].shape, bool)
    for ink in np.argsort(lightness, kind="stable").tolist():
        if maps[ink][taken].sum() > OVERLAP * maps[ink].sum():
            ranks[ink] = max(ranks) + 1
        taken |= maps[ink] > 0
    with blaming(f"The {style.name} style"):
        return [style.for_ink(rank) for rank in ranks]
