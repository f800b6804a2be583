"""What a line should approximate, as the host hands it to a manifold."""

from dataclasses import dataclass

from stippler.common.arrays import Array
from stippler.contracts.content import Mesh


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
    `mesh` has the triangles in the same coordinates, unless there are none or very many.
    """

    points: Array
    weights: Array
    extent: tuple[float, ...]
    dimension: int
    volume: float
    mesh: Mesh | None = None


@dataclass(frozen=True, eq=False)
class Samples:
    """Weighted points, as the user gave them.

    A reader names the `columns` of `points`, by which the host picks the manifold. A manifold
    receives them in the order of its own columns.
    """

    points: Array
    weights: Array
    columns: tuple[str, ...] = ()


# A string names a built-in target, such as "uniform".
Target = Picture | Shape | Samples | str

# The kinds of input in `Manifold.inputs`, as messages call them. Any other word there is the name
# of a built-in target.
INPUT_KINDS = {
    "picture": "a picture",
    "shape": "a mesh or a volume",
    "samples": "a CSV of samples",
    "top view": "a mesh seen from above",
}
