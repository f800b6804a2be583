"""From the user's millimetres to the engine's request: line width and length."""

import math
from dataclasses import dataclass, replace

from stippler import limits, units
from stippler.engine.request import Paper, Request
from stippler.engine.solve import degree_needed
from stippler.errors import StipplerError
from stippler.formats import Format
from stippler.manifold import Manifold
from stippler.order import Order
from stippler.placing import SIZE
from stippler.settings import Settings

WIDTH, WIRE_WIDTH, FLAT_WIRE_WIDTH = 0.3, 2.0, 1.2
COVERAGE, WIRE_COVERAGE = 0.8, 0.4
WIRE_ROOM = 1.5  # diameters between centre lines, below which no wire can wind
SHORTEST_LOOP = 7  # bend radii: a circle of wire, and a little more
BEAD_CLEARANCE = 0.9  # of its width: round-sided beads touch at about this distance
FINEST_GLOBE = 1 / 170  # of the diameter: the default line, below which a globe takes minutes
VIEW_SPACINGS = 800  # the default length of a line that is only looked at


@dataclass(frozen=True)
class Stock:
    """What the line is made of, in mm."""

    kind: str  # as `Needs.stock`
    width: float
    spacing: float  # between stretches in black, when no length is given
    bend_radius: float
    width_is_free: bool  # nobody asked for this width, and no machine depends on it

    @property
    def shortest(self) -> float:
        return 8 * max(self.width, self.bend_radius)

    def thinned_for(self, spacing: float) -> "Stock":
        """A wire that is only looked at gives way to the length that was asked."""
        width = float(f"{WIRE_COVERAGE * spacing:.2g}")
        if self.kind != "wire" or not self.width_is_free or width >= self.width:
            return self
        return replace(self, width=width, bend_radius=width, spacing=spacing)


def choose_stock(
    order: Order, formats: list[Format], manifold: type[Manifold], width: float | None = None
) -> Stock:
    """`width` is for asking what these formats would get at a width that is already settled."""
    settings, needs = order.settings, [each.needs for each in formats]
    kinds = {each.stock for each in needs}
    kind = next((each for each in ("wire", "bead", "ink") if each in kinds), "none")
    machines = [order.machine, *(each.machine for each in formats)]
    widths = [width, settings.line_width, *(each.line_width for each in machines if each)]
    width = next(filter(None, widths), None)
    free = width is None and kind == "none"
    if settings.bend_radius or (manifold.layouts == (3,) and manifold.makeable):
        kind = "wire"
    if width is None and kind == "wire":
        width = WIRE_WIDTH if 3 in manifold.layouts else FLAT_WIRE_WIDTH
    elif width is None:
        size = max(settings.size or (SIZE,))
        width = max(WIDTH, FINEST_GLOBE * size) if manifold.layouts[0] == 3 else WIDTH
    radius = max(settings.bend_radius or width, *(each.bend_radius for each in needs), 0)
    spacing = width / (settings.coverage or (WIRE_COVERAGE if kind == "wire" else COVERAGE))
    if kind != "wire":
        return Stock(kind, width, spacing, 0.0, free)
    if radius < 0.55 * width:
        raise StipplerError(
            f"A wire of {width:g}mm cannot bend that tightly without folding into itself. "
            f"Use --bend-radius {0.55 * width:.3g}mm or more."
        )
    spacing = max(spacing, 2.5 * radius, *(each.spacing for each in needs))
    return Stock(kind, width, spacing, radius, free and not settings.bend_radius)


@dataclass(frozen=True)
class Ruler:
    """Converts between a manifold's own unit and the lengths that users type."""

    manifold: Manifold
    scale: float  # mm to a unit

    @property
    def typed(self) -> float:
        return self.scale if self.manifold.physical else 1.0

    def text(self, length: float) -> str:
        """Rounded down, so that a length that is said to fit does."""
        typed = length * self.typed
        digit = 10.0 ** (math.floor(math.log10(typed)) - 2)
        typed = math.floor(typed / digit) * digit
        return units.length_text(typed) if self.manifold.physical else f"{typed:g}"

    def natural_length(self, stock: Stock, darkest: float) -> float:
        manifold = self.manifold
        if not manifold.makeable:
            share = manifold.support_volume / VIEW_SPACINGS
            return manifold.length_at(share ** (1 / manifold.support_dimension))
        # Wire that fills a solid hides itself unless it lies far more loosely than on a surface.
        spacing = stock.spacing * (manifold.support_dimension - 1) ** 0.75
        return manifold.length_at(spacing / self.scale / darkest)


def check_room(ruler: Ruler, natural_length: float, stock: Stock, settings: Settings) -> None:
    sides = sorted(side * ruler.scale for side in ruler.manifold.extent)
    if sides[-2] < 2 * stock.width:
        cause = f"is only {sides[-2]:.2g} mm across"
    elif natural_length * ruler.scale < stock.shortest / 2 and not (
        settings.length or settings.dots
    ):
        cause = "has almost nothing to draw"
    else:
        return
    raise StipplerError(
        f"For a line of {stock.width:g}mm, the input {cause} at this size. "
        "Crop it, or use a larger --size or a thinner --line-width."
    )


def make_request(
    ruler: Ruler, length: float, dots: int | None, stock: Stock, order: Order
) -> Request:
    """The engine's request, or the reason why it is too much."""
    manifold, settings = ruler.manifold, order.settings
    request = Request(
        length,
        closed=not settings.open,
        quality=settings.quality,
        style=settings.style,
        paper=order.paper or (Paper() if settings.method == "paper" else None),
        dots=dots,
        seed=settings.seed,
    )
    excess = degree_needed(manifold, request) / manifold.max_degree
    if dots and excess > 1:
        most = int(dots / excess**manifold.support_dimension)
        raise StipplerError(f"{dots} dots are too dense to solve here. Use --dots {most} or fewer.")
    if dots:
        return request
    spacing, dimension = manifold.spacing(length), manifold.support_dimension
    excess = max(excess, (length / spacing / limits.SPACINGS) ** (1 / dimension))
    room = max(WIRE_ROOM * stock.width, stock.bend_radius) / ruler.scale
    if stock.kind == "wire" and (
        spacing < room or length * ruler.scale < SHORTEST_LOOP * stock.bend_radius
    ):
        raise wire_misfit(ruler, length, stock)
    if excess > 1:
        longest = min(length / excess ** (dimension - 1), limits.LENGTH_MM / ruler.typed)
        cure = "" if settings.length else ", a wider --line-width or a smaller --size"
        raise StipplerError(
            f"A line of {ruler.text(length)} is too fine to solve for this input. "
            f"Use --length {ruler.text(longest)} or less{cure}."
        )
    if stock.kind == "wire":
        width, radius = stock.width / ruler.scale, stock.bend_radius / ruler.scale
        return replace(request, clearance=width, bend_radius=radius)
    if stock.kind == "bead" and spacing * ruler.scale > 1.15 * stock.width:
        return replace(request, clearance=BEAD_CLEARANCE * stock.width / ruler.scale)
    return request


def wire_misfit(ruler: Ruler, length: float, stock: Stock) -> StipplerError:
    easy = max(ruler.natural_length(stock, 1.0), 1.02 * stock.shortest / ruler.scale)
    if length * ruler.scale >= SHORTEST_LOOP * stock.bend_radius:
        easy = min(easy, 0.7 * length)
    return StipplerError(
        f"{ruler.text(length)} of {stock.width:g}mm wire with bends of {stock.bend_radius:g}mm "
        f"does not fit this shape. Use --length {ruler.text(easy)}, a thinner --line-width or a "
        "larger --size."
    )


def over_inking(
    ruler: Ruler, length: float, stock: Stock, darkest: float, share: float
) -> tuple[str, ...]:
    """`share` is this ink's part of the length that the user types."""
    manifold = ruler.manifold
    covered = stock.width / (manifold.spacing(length) * ruler.scale) / max(darkest, 1)
    if covered < 1.005 or not manifold.makeable:
        return ()
    return (
        f"This length covers the darkest parts to {covered:.0%}, so strokes pile up. "
        f"--length {ruler.text(length / share * COVERAGE / covered)} or --line-width "
        f"{stock.width * COVERAGE / covered:.2g}mm would fit.",
    )
