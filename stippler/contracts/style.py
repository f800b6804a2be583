"""The contract between the engine and a style plugin."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np

from stippler.common.arrays import Array
from stippler.contracts.exporter import NoOptions
from stippler.contracts.manifold import Manifold, Start


@dataclass(frozen=True, eq=False)
class Guide:
    """What a style may know of a flat picture. Its longest side is 1, and y is up.

    Attributes:
        frame: The least and the greatest corner of the picture itself, without any caption.
            If the style's `target` leaves the picture's sides blank, they lie beyond the drawing.
        faces: A row for each, the widest first: the x and y of its middle, its width, and the x
            and y of its nose.
        swells: Whether the line's widths will carry the tones.
        closed: Whether the line is a loop. If not, a start's last point is not joined to its first.
    """

    frame: Array
    faces: Array
    swells: bool
    closed: bool


class Style(ABC):
    """The look of a line: the curve that descent starts from, and the forces that shape it.

    Attributes:
        name: For `--style`.
        description: A sentence for the help, which says what the style looks like.
        stiffness: How strongly the line resists bending. At 0.004 it crumples, and at 0.3 it
            sweeps.
        alignment: How strongly strokes keep to the directions of `Start.across`; about 1.
        detail: A factor on the number of points. Tight folds need more than 1.
        corners: Whether the line is a short tour of straight segments through dots. The start
            then gives only their first order.
        parallel: Whether, on a picture, it starts as parallel strokes of the right tones. They
            then cover black more fully, and keep some line in the palest tones.
        traces: What of a flat picture is followed as curves, and so left out of the target that
            `start` sees: "nothing"; its thin "strokes" and the edge of a mask; or its "contours",
            in which case only line that is left over draws tones, and a mesh gets its outlines.
        default_for: When it is used without being named: for a "drawing", which is a flat picture
            in ink or plastic, for a "shape" in flat wire, bent wire or sand, or for any other
            "line".
        options: A frozen dataclass whose fields are made with `option`. A job gets a copy of the
            style, in which this is an instance with the user's values.
        guide: In a job's copy of the style, the `Guide` to its flat picture, if it has one.
        thread_safe: Whether several inks may be solved with it at once.
    """

    name: ClassVar[str]
    description: ClassVar[str] = ""
    stiffness: ClassVar[float] = 0.12
    alignment: ClassVar[float] = 0.9
    detail: ClassVar[float] = 1.0
    corners: ClassVar[bool] = False
    parallel: ClassVar[bool] = False
    traces: ClassVar[Literal["nothing", "strokes", "contours"]] = "nothing"
    default_for: ClassVar[tuple[str, ...]] = ()
    options: Any = NoOptions
    guide: Guide | None = None
    thread_safe: ClassVar[bool] = False

    def check(self, manifold: type[Manifold]) -> None:  # noqa: B027
        """Raise `StipplerError` if this style cannot be drawn on such a manifold."""

    def for_ink(self, rank: int) -> "Style":
        """The style for one of several inks that lie over each other, the darkest being 0."""
        return self

    def target(self, darkness: Array) -> Array:
        """The line's density on a flat picture, if this style cannot follow the one given.

        Both are as in `Picture`. The line's length follows from it. What it leaves blank at the
        sides of a black picture is cut off, so that the size is that of the rest.
        """
        return darkness

    @abstractmethod
    def start(self, manifold: Manifold, length: float, rng: np.random.Generator) -> Start:
        """A closed curve of about this length, or a shorter one for the engine to grow."""
