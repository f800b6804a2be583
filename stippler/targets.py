"""What a line should approximate, as the readers hand it to a manifold."""

from dataclasses import dataclass

from stippler.arrays import Array


@dataclass(frozen=True, eq=False)
class Picture:
    """Darkness, top row first. 0 is blank and 1 is black; thin strokes may be darker still."""

    darkness: Array
    size: tuple[int, ...] = ()  # width and height before any resizing, which rounds the aspect


@dataclass(frozen=True, eq=False)
class Shape:
    """Weighted points of a surface (`dimension` 2) or a solid (3).

    The bounding box runs from the origin to `extent`, whose longest side is 1. `volume` is the
    area or volume that the weight would fill if all of it were as dense as its densest part.
    """

    points: Array
    weights: Array
    extent: tuple[float, ...]
    dimension: int
    volume: float


@dataclass(frozen=True, eq=False)
class Samples:
    """Weighted points in the manifold's own columns, as the user gave them."""

    points: Array
    weights: Array


# A string names a built-in target, such as "uniform".
Target = Picture | Shape | Samples | str
