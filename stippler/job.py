"""One input's way to a toolpath. Everything that can be refused is refused before solving."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from stippler import layout, sizing
from stippler.engine.request import Progress
from stippler.errors import StipplerError
from stippler.formats import Format
from stippler.inputs.reading import read_content
from stippler.inputs.source import Source
from stippler.lines import ink_targets, plan_lines
from stippler.manifold import Manifold
from stippler.order import Order, choose_manifold
from stippler.resize import resized_result
from stippler.saved import read_saved
from stippler.toolpath import Toolpath

TOUCHING = "Beads may touch in places. A lower --coverage gives them room."


@dataclass(frozen=True)
class Job:
    formats: list[Format]
    solve: Callable[[Progress], Toolpath]


def prepare(source: Source, order: Order) -> Job:
    return _export_again(source, order) if source.kind == "saved" else _draw_anew(source, order)


def _export_again(source: Source, order: Order) -> Job:
    saved = read_saved(source)
    sculpture = saved.dimension == 3 and saved.makeable and not saved.flat
    formats = order.formats_for(saved.dimension, "stl" if sculpture else "svg", saved.machine)
    toolpath = resized_result(saved, order, formats)
    for each in formats:
        each.view_of(toolpath)
    return Job(formats, lambda _: toolpath)


def _draw_anew(source: Source, order: Order) -> Job:
    settings, kind = order.settings, choose_manifold(source, order)
    sculpture = kind.layouts == (3,) and kind.makeable
    formats = order.formats_for(kind.layouts[0], "stl" if sculpture else "svg")
    for each in formats:
        each.dimension_among(kind.layouts, kind.makeable, kind.name)
    stock = sizing.choose_stock(order, formats, kind, max(settings.size or (sizing.SIZE,)))
    _refuse_clashes(order, kind, stock)

    content, relief = read_content(source, kind, settings)
    pens, targets = ink_targets(content, source.name, kind, stock, order)
    manifolds = [kind(target) for target in targets]
    blank = layout.blank_toolpath(manifolds[0], source.name, stock.width, settings.invert)
    scale, page = sizing.fit_layouts(blank, settings)
    rulers = [sizing.Ruler(manifold, scale) for manifold in manifolds]
    lines, stock = plan_lines(rulers, targets, stock, order)
    blank = replace(
        blank,
        line_width=stock.width,
        bend_radius=(settings.bend_radius or stock.width) / scale * (stock.kind == "wire"),
        relief=relief,
        machine=order.machine.name if order.machine else "",
    )
    pieces = settings.lift or (any(kind.wraps) and not blank.flat)
    outline = layout.on_page(layout.stand_in(blank, pens, bool(settings.dots), pieces), scale, page)
    for each in formats:
        each.view_of(outline)

    def run(progress: Progress) -> Toolpath:
        solved, done = [], 0.0
        warnings = [text for line in lines for text in line.warnings]
        for pen, line in zip(pens, lines, strict=True):
            solution = line.solved(stock, not settings.length, _part_of(progress, done, line.share))
            if stock.kind == "bead" and not (solution.within_limits and solution.smooth):
                warnings.append(TOUCHING)
            solved.append((pen, solution))
            done += line.share
        toolpath = layout.lay_out(solved, blank, bool(settings.dots), settings.lift)
        return replace(
            layout.on_page(toolpath, scale, page), warnings=tuple(dict.fromkeys(warnings))
        )

    return Job(formats, run)


def _part_of(progress: Progress, done: float, share: float) -> Progress:
    return lambda fraction: progress(min(done + share * fraction, 1.0))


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
    if order.length_has_unit and not kind.physical:
        raise StipplerError(
            f"On {kind.name}, --length is in the manifold's own unit. Write a bare number."
        )
    start = order.paper.start if order.paper else None
    if start is not None and start.shape[1] != len(kind.columns):
        raise StipplerError(f"Paper.start needs the columns {', '.join(kind.columns)}.")
