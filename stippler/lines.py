"""The lines that an input asks for: one for each ink, with its target and its length."""

from dataclasses import dataclass, replace

import numpy as np

from stippler import layout, sizing
from stippler.arrays import Array
from stippler.engine.request import Progress, Request, Solution
from stippler.engine.solve import solve
from stippler.inputs.inks import Pen
from stippler.inputs.picture import Pixels, read_picture
from stippler.inputs.plates import plates
from stippler.manifold import Manifold
from stippler.order import Order
from stippler.support import peak
from stippler.targets import Picture, Samples, Target

PLAIN = Pen("line", "#000000")
SHORTER = (1, 0.75, 0.55, 0.4)  # shares of a length that nobody asked for, tried until a wire fits


@dataclass(frozen=True)
class Line:
    ruler: sizing.Ruler
    request: Request
    share: float  # of the work
    warnings: tuple[str, ...]

    def solved(self, stock: sizing.Stock, may_shorten: bool, progress: Progress) -> Solution:
        for share in SHORTER if may_shorten else SHORTER[:1]:
            request = replace(self.request, length=share * self.request.length)
            solution = solve(self.ruler.manifold, request, progress)
            if solution.within_limits or stock.kind != "wire":
                return solution
        raise sizing.wire_misfit(self.ruler, request.length, stock)


def ink_targets(
    content: Pixels | Target,
    name: str,
    kind: type[Manifold],
    stock: sizing.Stock,
    order: Order,
    round_table: bool,
) -> tuple[list[Pen], list[Target]]:
    if not isinstance(content, Pixels):
        return [PLAIN], [content]
    settings = order.settings

    def spacing_of(darkness: Array) -> float:
        manifold = kind(Picture(darkness))
        blank = layout.blank_toolpath(manifold, name, stock.width, invert=False)
        ruler = sizing.Ruler(manifold, layout.placement_of(manifold, settings, round_table).scale)
        if settings.dots:
            spacing = (manifold.support_volume / settings.dots) ** 0.5
        elif settings.length:
            spacing = manifold.spacing(settings.length / ruler.typed)
        else:
            spacing = stock.spacing / ruler.scale
        return float(spacing / max((blank.flat or blank).size))

    mask = read_picture(order.mask) if order.mask else None
    inked = plates(content, mask, settings, name, spacing_of, kind.wraps)
    # Only a flat line of ink can be laid over itself to be darker than black.
    overlaps = stock.kind in ("ink", "none") and kind.layouts == (2,) and not settings.dots
    most = np.inf if overlaps else 1
    pictures: list[Target] = [Picture(np.minimum(each, most), content.size) for _, each in inked]
    return [pen for pen, _ in inked], pictures


def _darkest(target: Target) -> float:
    return peak(target.darkness) if isinstance(target, Picture) else 1.0


def _natural_length(ruler: sizing.Ruler, target: Target, stock: sizing.Stock) -> float:
    length, manifold = ruler.natural_length(stock, _darkest(target)), ruler.manifold
    if not isinstance(target, Samples):
        return length
    # A line finer than the samples lie would only crumple round each of them.
    apart = (manifold.support_volume / len(target.points)) ** (1 / manifold.support_dimension)
    return min(length, manifold.length_at(apart))


def plan_lines(
    rulers: list[sizing.Ruler], targets: list[Target], stock: sizing.Stock, order: Order
) -> tuple[list[Line], sizing.Stock]:
    """The lines, and the stock, which a length that was asked for may have made thinner."""
    settings, first = order.settings, rulers[0]
    naturals = np.array(
        [_natural_length(*each, stock) for each in zip(rulers, targets, strict=True)]
    )
    sizing.check_room(first, naturals.sum(), stock, settings)
    shares = naturals / naturals.sum()
    # A line must be long enough to close without a kink.
    lengths = np.maximum(naturals, stock.shortest / first.scale)
    slip: tuple[str, ...] = ()
    if order.paper and order.paper.lipschitz:
        lengths = shares * order.paper.lipschitz
    elif settings.length:
        lengths = shares * settings.length / first.typed
        stock = stock.thinned_for(first.manifold.spacing(lengths[0]) * first.scale)
        if (
            first.manifold.physical
            and not order.length_has_unit
            and naturals.sum() > 200 * lengths.sum()
        ):
            slip = (f"A bare --length is in mm. For metres, write {settings.length:g}m.",)
    lines: list[Line] = []
    for ruler, target, length, share in zip(
        rulers, targets, lengths.tolist(), shares.tolist(), strict=True
    ):
        dots = settings.dots and max(round(settings.dots * share), 1)
        request = sizing.make_request(ruler, length, dots, stock, order)
        crowding = (
            ()
            if dots or lines
            else sizing.over_inking(ruler, length, stock, _darkest(target), share)
        )
        lines.append(Line(ruler, request, share, crowding + slip))
    return lines, stock
