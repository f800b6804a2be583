"""What the user may choose about a line. Each field is a flag, and an argument of `draw`."""

from dataclasses import dataclass
from typing import Literal

from stippler import limits
from stippler.options import option

LARGEST = limits.SIZE_MM


@dataclass(frozen=True)
class Settings:
    size: tuple[float, ...] | None = option(
        None, "Longest side (150mm, 6in) or a box (200x150mm).", unit="mm", low=1, high=LARGEST
    )
    line_width: float | None = option(
        None, "Pen, kerf, bead or wire. Default: the machine's, or 0.3mm; wire 2mm, flat 1.2mm.",
        unit="mm", low=0.005, high=1000,
    )  # fmt: skip
    length: float | None = option(
        None, "Of the line (14.4m). Default: what gives the picture's tones.",
        unit="mm", low=0.1, high=limits.LENGTH_MM,
    )  # fmt: skip
    style: Literal["maze", "coral", "flow", "tsp"] = option("maze", "The look of the line.")
    quality: Literal["draft", "normal", "fine"] = option("normal", "How long to work.")

    page: tuple[float, ...] | None = option(
        None, "Fit and centre on a sheet (a4, letter, 300x200mm).", unit="mm", low=1, high=LARGEST
    )
    margin: float | None = option(
        None, "Blank round the picture. Default: 10mm on a page.", unit="mm", low=0, high=LARGEST
    )
    tone: Literal["auto", "linear"] = option(
        "auto", "auto sets levels, cleans the background and sharpens; linear changes nothing."
    )
    gamma: float = option(1.0, "Above 1 lightens the middle tones.", low=0.1, high=10)
    white: float | None = option(
        None, "Lightness from 0 to 1 above which nothing is drawn.", low=0.01, high=1
    )
    invert: bool = option(False, "A light line on dark stock.")
    coverage: float | None = option(
        None, "Share of black that the line covers. Default: 0.8; 0.4 for wire.", low=0.01, high=1
    )
    mask: str | None = option(None, "A picture that is white where to draw.")
    inks: str | None = option(None, "cmyk, or pen colours (black,red,#0050a0): a line for each.")

    open: bool = option(False, "A line with two ends.")
    lift: bool = option(False, "Drop the bridges over white, for a machine that can lift.")
    dots: int | None = option(None, "So many dots in place of a line.", low=1, high=limits.DOTS)
    seed: int = option(0, "Another seed gives another line.", low=0, high=2**32)
    manifold: str | None = option(
        None, "Where the line lives; see `stippler plugins`. Default: plane, or space for a mesh."
    )
    method: Literal["ink", "paper"] = option("ink", "paper is the slow, original algorithm.")

    density: Literal["surface", "colour", "curvature", "volume"] = option(
        "surface", "What draws the wire."
    )
    up: Literal["x", "y", "z", "-x", "-y", "-z"] | None = option(
        None, "The file's upward axis. Default: z, or y for glTF."
    )
    bend_radius: float | None = option(
        None, "The wire's tightest bend. Default: its diameter.", unit="mm", low=0.005, high=LARGEST
    )
