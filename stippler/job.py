"""One input's way to a toolpath. Everything that can be refused is refused before solving."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from stippler import layout, sizing
from stippler.arrays import Array
from stippler.engine.request import Progress
from stippler.engine.solve import solve
from stippler.errors import StipplerError
from stippler.formats import Format
from stippler.inputs.inks import Pen
from stippler.inputs.picture import Pixels, read_picture
from stippler.inputs.plates import plates
from stippler.inputs.reading import read_content
from stippler.inputs.source import Source
from stippler.manifold import Manifold
from stippler.order import Order, choose_manifold
from stippler.resize import resized_result
from stippler.saved import read_saved
from stippler.support import peak
from stippler.targets import Picture, Target
from stippler.toolpath import Toolpath

PLAIN = Pen("line", "#000000")


@dataclass(frozen=True)
class Job:
    formats: list[Format]
    solve: Callable[[Progress], Toolpath]


def prepare(source: Source, order: Order) -> Job:
    if source.kind == "saved":
        saved = read_saved(source)
        formats = order.formats_for(
            saved.dimension, _usual(saved.flat is None and saved.dimension == 3 and saved.makeable)
        )
        toolpath = resized_result(saved, order, formats)
        for each in formats:
            each.view_of(toolpath)
        return Job(formats, lambda _: toolpath)

    settings, kind = order.settings, choose_manifold(source, order)
    formats = order.formats_for(kind.layouts[0], _usual(kind.layouts == (3,) and kind.makeable))
    for each in formats:
        each.dimension_among(kind.layouts, kind.makeable, kind.name)
    stock = sizing.choose_stock(order, formats, kind, max(settings.size or (sizing.SIZE,)))
    _refuse_clashes(order, kind, stock)
    content, relief = read_content(source, kind, settings)
    pens, targets = _targets(content, source.name, kind, stock, order)
    manifolds = [kind(target) for target in targets]

    blank = layout.blank_toolpath(manifolds[0], source.name, stock.width, settings.invert)
    scale, page = sizing.fit_layouts(blank, settings)
    rulers = [sizing.Ruler(manifold, scale) for manifold in manifolds]
    lengths = [
        ruler.natural_length(stock, _darkest(t)) for ruler, t in zip(rulers, targets, strict=True)
    ]
    sizing.check_room(rulers[0], sum(lengths), stock, settings)
    shares = np.divide(lengths, sum(lengths)).tolist()
    if order.paper and order.paper.lipschitz:
        lengths = [order.paper.lipschitz * share for share in shares]
    elif settings.length:
        lengths = [settings.length / rulers[0].typed * share for share in shares]
        stock = stock.thinned_for(manifolds[0].spacing(lengths[0]) * scale)
    else:
        # A line must be long enough to close without a kink.
        lengths = [max(length, stock.shortest / scale) for length in lengths]
    dots = [settings.dots and max(round(settings.dots * share), 1) for share in shares]
    requests = [
        sizing.make_request(*each, stock, order) for each in zip(rulers, lengths, dots, strict=True)
    ]
    warnings = (
        []
        if settings.dots
        else list(sizing.over_inking(rulers[0], lengths[0], stock, _darkest(targets[0])))
    )
    radius = (settings.bend_radius or stock.width) / scale if stock.kind == "wire" else 0.0
    blank = replace(blank, line_width=stock.width, bend_radius=radius, relief=relief)
    pieces = settings.lift or (any(kind.wraps) and not blank.flat)
    outline = layout.stand_in(blank, pens, bool(settings.dots), pieces)
    for each in formats:
        each.view_of(layout.on_page(outline, scale, page))

    def run(progress: Progress) -> Toolpath:
        solved, done = [], 0.0
        for pen, ruler, request, share in zip(pens, rulers, requests, shares, strict=True):
            solution = solve(ruler.manifold, request, _part_of(progress, done, share))
            if not solution.within_limits and stock.kind == "wire":
                raise sizing.wire_misfit(ruler, request.length, stock)
            if stock.kind == "bead" and not (solution.within_limits and solution.smooth):
                warnings.append("Beads may touch in places. A lower --coverage gives them room.")
            solved.append((pen, solution))
            done += share
        toolpath = layout.lay_out(solved, blank, bool(settings.dots), settings.lift)
        return replace(
            layout.on_page(toolpath, scale, page), warnings=tuple(dict.fromkeys(warnings))
        )

    return Job(formats, run)


def _usual(sculpture: bool) -> str:
    return "stl" if sculpture else "svg"


def _part_of(progress: Progress, done: float, share: float) -> Progress:
    return lambda fraction: progress(min(done + share * fraction, 1.0))


def _darkest(target: Target) -> float:
    return peak(target.darkness) if isinstance(target, Picture) else 1.0


def _refuse_clashes(order: Order, kind: type[Manifold], stock: sizing.Stock) -> None:
    settings = order.settings
    if settings.dots:
        order.refuse_if_set(
            ("length", "style", "open", "lift", "method"), "does not go with --dots"
        )
    if settings.method == "paper":
        order.refuse_if_set(("style",), "does not go with --method paper")
    if settings.style == "flow" and (kind.layouts != (2,)):
        raise StipplerError("--style flow follows the edges of a flat picture. Use maze or coral.")
    if settings.style == "tsp" and (kind.dimension != 2 or stock.kind == "wire"):
        raise StipplerError(
            "--style tsp has corners, so it is for drawings only. Use maze or coral."
        )


def _targets(
    content: Pixels | Target, name: str, kind: type[Manifold], stock: sizing.Stock, order: Order
) -> tuple[list[Pen], list[Target]]:
    if not isinstance(content, Pixels):
        return [PLAIN], [content]
    settings = order.settings

    def spacing_of(darkness: Array) -> float:
        manifold = kind(Picture(darkness))
        blank = layout.blank_toolpath(manifold, name, stock.width, invert=False)
        ruler = sizing.Ruler(manifold, sizing.fit_layouts(blank, settings)[0])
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
    return [pen for pen, _ in inked], [
        Picture(np.minimum(each, most), content.size) for _, each in inked
    ]
