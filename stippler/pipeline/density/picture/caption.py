"""`--caption`: its strokes, and the blank that a picture needs round it to make room for them.

The picture's longest side is the unit, and y is up. Other lengths are in heights of a capital.
"""

import re
from dataclasses import dataclass

import numpy as np

from stippler.common.arrays import Array, unit
from stippler.common.lettering import Glyph, glyphs_of
from stippler.common.polylines import distances_along, in_steps
from stippler.contracts.targets import Picture
from stippler.errors import StipplerError, blaming
from stippler.pipeline.data import Disc, Job
from stippler.pipeline.density.picture.band import share_of_turn
from stippler.pipeline.scale import disc_around, is_on_table, placement_of_target, sleeve_band
from stippler.pipeline.turning import Turn

USUAL, USUAL_ROUND = 0.045, 0.06  # the height that nobody asked for, as a share of the picture
LEGIBLE, LEGIBLE_WIRE = 8, 14  # line widths: its least
ILLEGIBLE = 0.6  # of that: a smaller height gets a warning
ABOVE, LEADING, BELOW, BESIDE = 0.8, 1.65, 0.45, 0.2  # the blank above the capitals, and so on
RAIL, RAIL_WIDTHS = 0.3, 2.6  # below the letters that it joins; and in line widths, at the least
USUAL_ARC, LONGEST_ARC = 0.5, 0.85  # of the way round
SPREAD = 1.25  # by which that share grows when the picture rises and the ring shrinks
SMALLEST_PICTURE = 0.3  # of the whole
ROUNDS = 30  # at most, to find the scale, which depends on the room that the caption takes
FINE = 0.04  # the step in which a straight stroke is bent round an arc


@dataclass(frozen=True, eq=False)
class Caption:
    strokes: list[Array]  # as in `Tracing.lettering`, on the picture with its margins
    margins: Array  # the left and bottom ones, and then the right and top
    disc: Disc | None = None
    warnings: tuple[str, ...] = ()


def lay_out(text: str, sides: Array, ink: Array, job: Job) -> Caption:
    """For a picture of these sides, as it is drawn. `ink` holds points of it."""
    lines = [each.strip() for each in re.split(r"\\n|\r\n|[\n\r]", text.strip())]
    medium, turn = job.medium, Turn.of(job.settings)
    # It is written under the picture as that was before it was turned, and then turns with it.
    upright = np.array(turn.sides(tuple(sides)))
    ink = turn.undone().points(ink, tuple(sides))
    width, asked = medium.max_width or medium.width, job.settings.caption_size
    least = medium.width * (LEGIBLE_WIRE if medium.is_wire else LEGIBLE)
    is_round = job.settings.shape != "rectangle" or is_on_table(job)
    layout = _Arc(upright, ink, job) if is_round else _Block(upright)

    scale = _scale(sides, job)
    first, height = scale, 0.0
    for _ in range(ROUNDS):
        boldness = medium.width / (asked or max(height * scale, least))
        text_of = _Text(lines, boldness, not medium.can_lift)
        before, height = height, (asked or max(layout.usual(text_of) * scale, least)) / scale
        margins = layout.margins(text_of, height)
        scale = _scale(np.array(turn.sides(tuple(upright + margins.sum(axis=0)))), job)
        if abs(height - before) < 1e-4 * height or scale < SMALLEST_PICTURE * first:
            break
    if scale < SMALLEST_PICTURE * first or not layout.fits(text_of, height):
        cure = "a smaller --caption-size" if asked else "a thinner --line-width"
        raise StipplerError(
            f"In capitals of {asked or least:.3g}mm, the caption leaves no room for the picture. "
            f"Break it into lines with \\n, or use {cure} or a larger --size.",
            about=["--caption", "--caption-size", "--size"],
        )
    whole = upright + margins.sum(axis=0)
    strokes = [turn.points(each, tuple(whole)) for each in layout.strokes(text_of, height)]
    corners = turn.points(np.array([margins[0], margins[0] + upright]), tuple(whole))
    margins = np.array([corners.min(axis=0), turn.sides(tuple(whole)) - corners.max(axis=0)])
    disc = Disc(np.full(2, 0.5), 0.5) if is_on_table(job) and np.allclose(*whole) else None
    blurred = (
        f"Capitals of {asked or least:.3g}mm are hard to read in a line of {width:g}mm. "
        f"--caption-size {least:.3g}mm would be clear."
    )
    warnings = (blurred,) * bool(asked and asked < ILLEGIBLE * least)
    return Caption(strokes, margins, disc, warnings)


def _scale(sides: Array, job: Job) -> float:
    """The mm in a unit, for a sheet of these sides."""
    shape = tuple(np.rint(sides[::-1] / sides.max() * 1e6).astype(int).tolist())
    around = round(shape[1] / share_of_turn(shape, sleeve_band(job, shape)))
    with blaming(f"The manifold {job.manifold.name}"):
        manifold = job.manifold(Picture(np.ones((2, 2)), (around, shape[0])))
    disc = Disc(np.full(2, 0.5), 0.5) if is_on_table(job) else None
    return float(placement_of_target(manifold, job, disc).scale * manifold.extent[1] / sides[1])


class _Text:
    """Lines of strokes, each centred on x = 0 with its foot on y = 0."""

    def __init__(self, lines: list[str], boldness: float, is_joined: bool) -> None:
        """`boldness` is the line's width, which letters must keep clear of each other by."""
        rail = max(RAIL, RAIL_WIDTHS * boldness) * is_joined
        glyphs = [glyphs_of(each, boldness * (1 + is_joined)) for each in lines]
        self.lines = [
            [np.pad(each, ((0, 0), (0, 1)), constant_values=1) for glyph in own for each in glyph]
            + (_rail(own, rail) if rail and own else [])
            for own in glyphs
        ]
        if not any(self.lines):
            raise StipplerError("--caption has no letters. Give it some words, or leave it out.")
        self.widths = np.array(
            [2 * max((e[:, 0].max() for e in own), default=0) for own in self.lines]
        )
        self.feet = ABOVE + 1 + (LEADING + rail / 2) * np.arange(len(lines))  # below the picture
        self.depth = self.feet[-1] + max(BELOW, rail + 2 * boldness)


def _rail(glyphs: list[Glyph], rail: float) -> list[Array]:
    """For a line that cannot lift: each letter stands on an underline, by a stem from its foot."""
    stems = []
    for glyph in glyphs:
        points = np.concatenate([in_steps(stroke, FINE) for stroke in glyph])
        lowest = points[points[:, 1] < points[:, 1].min() + FINE / 8]
        x, y = lowest[lowest[:, 0].argmin()]
        if -rail < y < rail:  # a comma or a tail may cross it, and a quote hangs on its neighbour
            stems.append(np.array([[x, y, 1], [x, -rail, 1]]))
    end = rail + max(stroke[:, 0].max() for glyph in glyphs for stroke in glyph)
    return [*stems, np.array([[-end, -rail, 0], [end, -rail, 0]])]


class _Block:
    """Under a rectangle, which is widened if the words are wider."""

    def __init__(self, sides: Array) -> None:
        self.sides = sides

    def usual(self, text: _Text) -> float:
        return float(min(USUAL, self.sides[0] / (text.widths.max() + 2 * BESIDE)))

    def fits(self, text: _Text, height: float) -> bool:
        return True

    def margins(self, text: _Text, height: float) -> Array:
        beside = max(height * (text.widths.max() + 2 * BESIDE) - self.sides[0], 0) / 2
        return np.array([[beside, height * text.depth], [beside, 0]])

    def strokes(self, text: _Text, height: float) -> list[Array]:
        top = np.r_[self.margins(text, height)[0] + [self.sides[0] / 2, 0], 0]
        lines = zip(text.lines, text.feet, strict=True)
        return [
            top + [height, height, 1] * (each - [0, foot, 0])
            for line, foot in lines
            for each in line
        ]


class _Arc:
    """Round the foot of a circle or an oval, in a ring that is added to it."""

    def __init__(self, sides: Array, ink: Array, job: Job) -> None:
        self.sides, self.centre, self.radii = sides, sides / 2, sides / 2
        self.may_rise = job.settings.shape != "circle" and is_on_table(job)
        if self.may_rise:
            disc = disc_around(ink)
            self.centre, self.radii = disc.centre, np.full(2, disc.radius)

    def _longest(self, text: _Text, height: float) -> float:
        """The share of the way round that the longest line takes."""
        rounds = 2 * np.pi * (self.radii.mean() + height * (text.feet - 0.5))
        return float((height * text.widths / rounds).max())

    def usual(self, text: _Text) -> float:
        usual = USUAL_ROUND * 2 * float(self.radii.max())
        return usual * min(USUAL_ARC / self._longest(text, usual), 1)

    def fits(self, text: _Text, height: float) -> bool:
        return self._longest(text, height) < LONGEST_ARC

    def margins(self, text: _Text, height: float) -> Array:
        outer, rise = self._ring(text, height)
        centre = self.centre - [0, rise]
        return np.array([outer - centre, outer - (self.sides - centre)])

    def _ring(self, text: _Text, height: float) -> tuple[Array, float]:
        """Its outer radii, and how far above its centre the picture's is.

        A picture that is not round rises towards the top, which short words leave free.
        """
        depth, free = (
            height * text.depth,
            np.cos(np.pi * min(SPREAD * self._longest(text, height), 1)),
        )
        if not (self.may_rise and free > 0):
            return self.radii + depth, 0
        return self.radii + depth / (1 + free), depth / (1 + free)

    def strokes(self, text: _Text, height: float) -> list[Array]:
        angles, strokes = np.linspace(-np.pi, np.pi, 1441), []
        outer = self._ring(text, height)[0]
        rim = outer * np.column_stack([np.sin(angles), -np.cos(angles)])
        inwards = -unit(rim / outer**2)
        for line, foot in zip(text.lines, text.feet, strict=True):
            middle = rim + inwards * height * (text.depth - foot + 0.5)
            along = distances_along(middle)
            table = np.column_stack([middle, inwards]).T
            for stroke in line:
                rows = in_steps(stroke, FINE / 4)
                x, y = (rows[:, :2] - [0, 0.5]).T * height
                found = np.column_stack([np.interp(x, along - along[-1] / 2, e) for e in table])
                rows[:, :2] = outer + found[:, :2] + y[:, None] * found[:, 2:]
                strokes.append(rows)
        return strokes
