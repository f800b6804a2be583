"""Lines of lettering, under a rectangle or round the foot of an oval.

The picture's longest side is the unit, and y is up. Other lengths are in heights of a capital.
"""

import numpy as np

from stippler.common.arrays import Array, unit
from stippler.common.lettering import Glyph, glyphs_of
from stippler.common.polylines import distances_along, in_steps
from stippler.errors import StipplerError
from stippler.pipeline.data import Job
from stippler.pipeline.scale import disc_around, is_on_table

USUAL, USUAL_ROUND = 0.045, 0.06  # the height that nobody asked for, as a share of the picture
ABOVE, LEADING, BELOW, BESIDE = 0.8, 1.65, 0.45, 0.2  # the blank above the capitals, and so on
RAIL, RAIL_WIDTHS = 0.3, 2.6  # below the letters that it joins; and in line widths, at the least
DOT, RING = 0.2, 1.7  # the most that a dot measures; and in line widths, the radius of its ring
USUAL_ARC, LONGEST_ARC = 0.5, 0.85  # of the way round
SPREAD = 1.25  # by which that share grows when the picture rises and the ring shrinks
FINE = 0.04  # the step in which a straight stroke is bent round an arc


class Text:
    """Lines of strokes, each centred on x = 0 with its foot on y = 0."""

    def __init__(self, lines: list[str], boldness: float, is_joined: bool) -> None:
        """`boldness` is the line's width, which letters must keep clear of each other by."""
        rail = max(RAIL, RAIL_WIDTHS * boldness) * is_joined
        glyphs = [glyphs_of(each, boldness * (1 + is_joined)) for each in lines]
        if is_joined:
            glyphs = [[_with_rings(each, rail, boldness) for each in own] for own in glyphs]
        self.lines = [
            [np.pad(each, ((0, 0), (0, 1)), constant_values=1) for glyph in own for each in glyph]
            + (_rail(own, rail) if rail and own else [])
            for own in glyphs
        ]
        if not any(self.lines):
            raise StipplerError("--caption has no letters. Give it some words, or leave it out.")
        self.widths = np.array(
            [2 * max([0.1, *(e[:, 0].max() for e in own)]) for own in self.lines]
        )
        self.feet = ABOVE + 1 + (LEADING + rail / 2) * np.arange(len(lines))  # below the picture
        self.depth = self.feet[-1] + max(BELOW, rail + 2 * boldness)


def _with_rings(glyph: Glyph, rail: float, boldness: float) -> Glyph:
    """A dot that is joined to its letter would only make that taller, so it becomes a ring."""
    if max(np.ptp(np.concatenate(glyph), axis=0)) < DOT:  # a full stop, which lies on the underline
        return [each - [0, rail * (each[:, 1].min() < DOT)] for each in glyph]
    radius = min(RING * boldness, DOT)
    ring = radius * np.exp(2j * np.pi * (np.arange(17) % 16) / 16)[:, None].view(float)
    is_dot = [
        max(np.ptp(e, axis=0)) < DOT and np.ptp(e[:, 0]) < FINE and e[:, 1].min() > 0.9
        for e in glyph
    ]
    if sum(is_dot) != 1 or len(glyph) == 1:  # two rings would be wider than their letter
        return glyph
    return [
        ring + [e[0, 0], e[:, 1].min() + radius / 2] if dot else e
        for e, dot in zip(glyph, is_dot, strict=True)
    ]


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


class Block:
    """Under a rectangle, which is widened if the words are wider."""

    def __init__(self, sides: Array) -> None:
        self.sides = sides

    def usual(self, text: Text) -> float:
        return float(min(USUAL, self.sides[0] / (text.widths.max() + 2 * BESIDE)))

    def fits(self, text: Text, height: float) -> bool:
        return True

    def is_tight(self, text: Text, height: float) -> bool:
        return bool(self.margins(text, height)[0, 0] > 1e-6)

    def margins(self, text: Text, height: float) -> Array:
        beside = max(height * (text.widths.max() + 2 * BESIDE) - self.sides[0], 0) / 2
        return np.array([[beside, height * text.depth], [beside, 0]])

    def strokes(self, text: Text, height: float) -> list[Array]:
        top = np.r_[self.margins(text, height)[0] + [self.sides[0] / 2, 0], 0]
        lines = zip(text.lines, text.feet, strict=True)
        return [
            top + [height, height, 1] * (each - [0, foot, 0])
            for line, foot in lines
            for each in line
        ]


class Arc:
    """Round the foot of a circle or an oval, in a ring that is added to it."""

    def __init__(self, sides: Array, ink: Array, job: Job) -> None:
        self.sides, self.centre, self.radii = sides, sides / 2, sides / 2
        self.may_rise = job.settings.shape != "circle" and is_on_table(job)
        if self.may_rise:
            disc = disc_around(ink)
            self.centre, self.radii = disc.centre, np.full(2, disc.radius)

    def _longest(self, text: Text, height: float) -> float:
        """The share of the way round that the longest line takes."""
        rounds = 2 * np.pi * (self.radii.mean() + height * (text.feet - 0.5))
        return float((height * text.widths / rounds).max())

    def usual(self, text: Text) -> float:
        usual = USUAL_ROUND * 2 * float(self.radii.max())
        return usual * min(USUAL_ARC / self._longest(text, usual), 1)

    def fits(self, text: Text, height: float) -> bool:
        return self._longest(text, height) < LONGEST_ARC

    def is_tight(self, text: Text, height: float) -> bool:
        return False

    def margins(self, text: Text, height: float) -> Array:
        outer, rise = self._ring(text, height)
        centre = self.centre - [0, rise]
        return np.array([outer - centre, outer - (self.sides - centre)])

    def _ring(self, text: Text, height: float) -> tuple[Array, float]:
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

    def strokes(self, text: Text, height: float) -> list[Array]:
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
