"""One input's way to a toolpath. Everything that can be refused is refused before solving."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from stippler import advice, layout, saved, sizing
from stippler.engine.request import Progress
from stippler.errors import StipplerError
from stippler.formats import Format
from stippler.inputs.reading import read_content
from stippler.inputs.source import Source
from stippler.lines import ink_targets, plan_lines
from stippler.manifold import Manifold
from stippler.order import Order, choose_manifold, meant_for, suited
from stippler.remembering import with_choices
from stippler.resize import resized_result
from stippler.toolpath import Toolpath, layouts_of

TOUCHING = "Beads may touch in places. A lower --coverage gives them room."


@dataclass(frozen=True)
class Job:
    formats: list[Format]
    solve: Callable[[Progress], Toolpath]
    warnings: list[str]  # about this run; those about the line itself are in the toolpath


def prepare(source: Source, order: Order) -> Job:
    try:
        return (_export_again if source.kind == "saved" else _draw_anew)(source, order)
    except StipplerError as error:
        # What a reader had to leave out is often why there is nothing to draw.
        raise StipplerError(
            " ".join([str(error), *dict.fromkeys(source.warnings)])
        ) from error.__cause__


def _export_again(source: Source, order: Order) -> Job:
    stored = saved.read_saved(source)
    sculpture = stored.dimension == 3 and stored.makeable and not stored.flat
    formats = order.formats_for(stored.dimension, "stl" if sculpture else "svg", stored)
    unwritten = order.unwritten(stored.dimension, stored)
    meant = formats + suited(unwritten, layouts_of(stored), stored.makeable)
    toolpath, warnings = resized_result(stored, order, meant)
    kept_width = stored.choices.width_was_chosen and toolpath.line_width == stored.line_width
    toolpath = with_choices(
        toolpath,
        formats + unwritten,
        order.later,
        order.machine,
        kept_width or order.is_set("line_width"),
    )
    for each in formats:
        each.view_of(toolpath)
    return Job(formats, lambda _: toolpath, warnings + advice.misfits(unwritten, formats, toolpath))


def _draw_anew(source: Source, order: Order) -> Job:
    settings, kind = order.settings, choose_manifold(source, order)
    sculpture = kind.layouts == (3,) and kind.makeable
    formats = order.formats_for(kind.layouts[0], "stl" if sculpture else "svg")
    for each in formats:
        each.dimension_among(kind.layouts, kind.makeable, kind.name)
    unwritten = order.unwritten(kind.layouts[0])
    meant = meant_for(formats, unwritten, kind.layouts, kind.makeable)
    stock, round_table = sizing.choose_stock(order, meant, kind), any(e.needs.disc for e in meant)
    _refuse_clashes(order, kind, stock)

    content, relief = read_content(source, kind, settings)
    pens, targets = ink_targets(content, source.name, kind, stock, order, round_table)
    manifolds = [kind(target) for target in targets]
    placement = layout.placement_of(manifolds[0], settings, round_table)
    rulers = [sizing.Ruler(manifold, placement.scale) for manifold in manifolds]
    lines, stock = plan_lines(rulers, targets, stock, order)
    blank = replace(
        layout.blank_toolpath(manifolds[0], source.name, stock.width, settings.invert),
        bend_radius=(settings.bend_radius or stock.width)
        / placement.scale
        * (stock.kind == "wire"),
        relief=relief,
    )
    blank = with_choices(
        blank, formats + unwritten, order.later, order.machine, order.is_set("line_width")
    )
    pieces = settings.lift or (any(kind.wraps) and not blank.flat)
    outline = placement.applied(layout.stand_in(blank, pens, bool(settings.dots), pieces))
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
        return replace(placement.applied(toolpath), warnings=tuple(dict.fromkeys(warnings)))

    warnings = [
        *source.warnings,
        *(order.mask.warnings if order.mask else ()),
        *placement.warnings,
        *advice.unused_inks(settings.inks, pens),
        *advice.stretched_map(targets[0], blank),
        *advice.idle_settings(order, kind, targets[0], stock, source.kind == "mesh"),
        *advice.shared_line(order, meant, manifolds[0], stock),
        *advice.shared_table(formats, placement),
        *advice.misfits(unwritten, formats, outline),
    ]
    return Job(formats, run, warnings)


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
