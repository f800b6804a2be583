"""Where a line goes: its scale, its page, and its place on a round table."""

import math
from dataclasses import dataclass, replace

import numpy as np

from stippler import units
from stippler.arrays import Array, norms
from stippler.errors import StipplerError
from stippler.host import installed
from stippler.settings import Settings
from stippler.toolpath import Toolpath, extent_of, margin_of, placed

SIZE, PAGE_MARGIN = 150.0, 10.0
RIM = 1.01  # a round table's radius over the ink's, since the line strays a little past the ink


@dataclass(frozen=True, eq=False)
class Disc:
    """A circle round all the ink, before scaling."""

    centre: Array
    radius: float

    @classmethod
    def around(cls, points: Array) -> "Disc":
        centre = (points.min(axis=0) + points.max(axis=0)) / 2
        return cls(centre, RIM * float(norms(points - centre).max()))

    def framing(self, toolpath: Toolpath) -> Toolpath:
        """The toolpath with this disc's square for its picture."""

        def moved(points: Array) -> Array:
            offsets = points - self.centre
            inside = self.radius / np.maximum(norms(offsets), self.radius)
            return np.asarray(self.radius + offsets * inside[:, None])

        rows_move = toolpath.physical and len(toolpath.columns) == 2
        layers = tuple(
            replace(
                layer,
                strokes=tuple(map(moved, layer.strokes)),
                curve=moved(layer.curve) if rows_move else layer.curve,
            )
            for layer in toolpath.layers
        )
        relief = toolpath.relief
        if relief is not None:
            across = np.linspace(-self.radius, self.radius, 2 * max(relief.shape))[:, None]
            shares = (self.centre + across - margin_of(toolpath)) / extent_of(toolpath)
            x, y = (
                (np.clip(shares, 0, 1) * np.subtract(relief.shape[::-1], 1)).round().astype(int).T
            )
            relief = relief[::-1][np.ix_(y, x)][::-1]
        size = (2 * self.radius,) * 2
        return replace(toolpath, layers=layers, size=size, margin=(), relief=relief)


def lies_on_its_disc(toolpath: Toolpath) -> bool:
    """Whether the picture is a square, and the line is within the circle that fills it."""
    width, height = extent_of(toolpath)
    reach = norms(np.concatenate(toolpath.strokes) - np.divide(toolpath.size, 2)).max()
    return math.isclose(width, height, rel_tol=1e-6) and bool(reach <= width / 2 * (1 + 1e-6))


@dataclass(frozen=True)
class Placement:
    scale: float
    page: tuple[float, ...] | None = None
    disc: Disc | None = None
    warnings: tuple[str, ...] = ()

    def applied(self, toolpath: Toolpath) -> Toolpath:
        """In mm. A line on a sphere has its map on the page."""
        if toolpath.flat:
            on_page = placed(toolpath.flat, self.scale, self.page)
            return replace(placed(toolpath, self.scale), flat=on_page)
        return placed(self.disc.framing(toolpath) if self.disc else toolpath, self.scale, self.page)


def _goes_round(toolpath: Toolpath) -> bool:
    kind = installed().manifolds.usable().get(toolpath.manifold)
    return kind is not None and kind.layouts == (2,) and kind.wraps == (True, False)


def measured_side(toolpath: Toolpath) -> float:
    """What a --size of one number sets: the way round a cylinder, or else the longest side."""
    extent = extent_of(toolpath)
    return float(extent[0] if _goes_round(toolpath) else extent.max())


def placement_for(
    toolpath: Toolpath, settings: Settings, disc: Disc | None = None, longest: float = SIZE
) -> Placement:
    """What brings a toolpath to the size and page asked, or else to the `longest` side."""
    if toolpath.flat:
        # A globe's size is its diameter, and its page is that of its map.
        scale = _scale_to_size(toolpath, settings.size or (longest,))
        return Placement(*_on_page(toolpath.flat, scale, settings, measured_side(toolpath)))
    framed = disc.framing(toolpath) if disc else toolpath
    sides = extent_of(framed)
    scale = _scale_to_size(framed, settings.size) if settings.size else longest / sides.max()
    scale, page = _on_page(framed, float(scale), settings, measured_side(framed))
    warnings = []
    if settings.size and len(settings.size) == 2 and _goes_round(framed):
        way_round = _turned(settings.size, sides)[0]
        if sides[0] * scale < way_round - 0.05:
            warnings.append(
                f"The picture is too tall to fill this box, so it is {sides[0] * scale:.1f} mm "
                f"round and its seam will not meet on {way_round:g} mm. Crop the picture, or "
                f"use --size {way_round:g}mm."
            )
    return Placement(scale, page, disc, tuple(warnings))


def _scale_to_size(toolpath: Toolpath, size: tuple[float, ...]) -> float:
    if len(size) == 1:
        return size[0] / measured_side(toolpath)
    return _scale_into(extent_of(toolpath), size)


def _on_page(
    toolpath: Toolpath, scale: float, settings: Settings, measured: float
) -> tuple[float, tuple[float, ...] | None]:
    """The scale, which a page sets unless a size was asked, and the page."""
    sides = extent_of(toolpath)
    if len(sides) == 3 and (settings.page or settings.margin):
        raise StipplerError("A 3D line has no page. Use --size in place of --page and --margin.")
    if settings.page is None:
        if not settings.margin:
            return scale, None
        return scale, tuple((sides * scale + 2 * settings.margin).tolist())
    if len(settings.page) != 2:
        raise StipplerError("--page needs two sides or a name, such as 300x200mm or a4.")
    page = _turned(settings.page, sides)
    room = np.subtract(page, 2 * (PAGE_MARGIN if settings.margin is None else settings.margin))
    if room.min() < 1:
        raise StipplerError("The margin leaves nothing of the page. Use a smaller --margin.")
    most = _scale_into(sides, tuple(room.tolist()))
    if settings.size and scale > most * (1 + 1e-9):
        raise StipplerError(
            f"That size does not fit within the page's margin. Use --size "
            f"{math.floor(most * measured)}mm or less, or a smaller --margin."
        )
    return scale if settings.size else most, page


def _turned(box: tuple[float, ...], sides: Array) -> tuple[float, ...]:
    return box[::-1] if isinstance(box, units.Sheet) and sides[0] > sides[1] else tuple(box)


def _scale_into(sides: Array, box: tuple[float, ...]) -> float:
    if len(box) > len(sides):
        raise StipplerError("--size has three sides, and a drawing has two. Leave one out.")
    if len(box) < len(sides):
        raise StipplerError("--size of a 3D line takes one side or three, as in 100x100x150mm.")
    return float(np.min(np.divide(_turned(box, sides), np.maximum(sides, 1e-12))))
