"""The plotters that take SVG: their options, and how far an AxiDraw travels."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from stippler.plugin import (
    Array,
    StipplerError,
    Toolpath,
    bounds_of,
    extent_of,
    margin_of,
    option,
    size_setting,
    size_text,
)
from stippler_plugins.exporters import pauses

PLOTTERS = "Plotters"  # a heading of the help
SLACK = 0.1  # mm; the AxiDraw's own figures are rounded to hundredths of an inch


@dataclass(frozen=True, kw_only=True)
class PlotterOptions:
    plotter: Literal["axidraw", "eggbot"] | None = option(
        None, "The driver that will read the file. --machine sets it.", group=PLOTTERS
    )
    bed: tuple[float, ...] | None = option(
        None,
        "How far an AxiDraw moves, such as 430x297mm.",
        unit="mm", low=1, high=1e5, group=PLOTTERS,
    )  # fmt: skip
    pause_every: float | None = pauses.pause_option(PLOTTERS)
    egg: float = option(
        1.45,
        "How much flatter an EggBot's object is from end to end than round its middle: 1 for a "
        "ball, and about 1.45 for a hen's egg.",
        low=0.5, high=2, group=PLOTTERS,
    )  # fmt: skip


def bed_corners(toolpath: Toolpath, options: PlotterOptions) -> Array | None:
    """As `check_travel` lays the page on an AxiDraw."""
    if options.plotter != "axidraw" or not options.bed:
        return None
    (width, height), (across, down) = toolpath.size, options.bed
    if height > width:
        return np.array([[width - down, height - across], [width, height]])
    return np.array([[0, height - down], [across, height]])


def check_travel(toolpath: Toolpath, bed: tuple[float, ...]) -> None:
    """The driver starts at the page's top left, and first turns an upright page anticlockwise."""
    if len(bed) != 2:
        raise StipplerError("--svg-bed needs two sides, such as 430x297mm.")
    (left, bottom), (right, _), (width, height) = *bounds_of(toolpath), toolpath.size
    is_upright = height > width
    far = np.array([height - bottom, width - left] if is_upright else [right, height - bottom])
    if (far <= np.add(bed, SLACK)).all():
        return
    extent = extent_of(toolpath)[:: -1 if is_upright else 1]
    most = math.floor(float((bed / extent).min()) * size_setting(toolpath))
    cure = "a smaller --page or --margin" if margin_of(toolpath).any() else f"--size {most}mm"
    raise StipplerError(
        f"The drawing reaches {size_text(tuple(far))} from its page's corner, and the plotter "
        f"moves {size_text(bed)}. Use {cure}, or --svg-bed for a larger model.",
        about=["--size", "--page", "--svg-bed"],
    )
