"""Which formats are written, and which of them the line must suit."""

from stippler.contracts.toolpath import Toolpath
from stippler.host.registry import installed
from stippler.pipeline.choose.options import choose_format, formats_named, refuse_stray_options
from stippler.pipeline.choose.views import check_holds, formats_of_thing
from stippler.pipeline.data import Format, Formats, Request
from stippler.pipeline.export import dimension_taken
from stippler.pipeline.medium import Bead


def choose_formats(
    request: Request,
    layouts: tuple[int, ...],
    makeable: bool,
    manifold: str,
    earlier: Toolpath | None = None,
) -> Formats:
    """The formats for a line on such a manifold, or for an `earlier` one that is solved."""
    if thing := request.thing:
        formats = formats_of_thing(thing, request, layouts, earlier)
    else:
        formats = _formats_of_no_thing(request, layouts, makeable, earlier)
    for each in formats.suited + formats.written:
        dimension_taken(each, layouts, makeable, manifold, thing)
        if thing:
            check_holds(each, formats.suited, thing, request, earlier)
    return formats


def _formats_of_no_thing(
    request: Request, layouts: tuple[int, ...], makeable: bool, earlier: Toolpath | None
) -> Formats:
    written, unwritten = formats_asked(request, layouts[0], earlier)
    shown = unwritten if earlier or _shows_the_machine(written) else []
    # A bender's options cut the pieces that a preview shows.
    benders = [each for each in shown if each.medium.is_wire]
    refuse_stray_options(request, [each.exporter.name for each in written + benders])
    if not written:
        usual = installed().exporters.default_for(default_use(layouts, makeable))
        written = [choose_format(usual, {}, None, layouts[0], earlier)]
    able = [each for each in shown if makeable and set(each.needs.dimensions) & set(layouts)]
    return Formats(written, unwritten, written + able)


def formats_asked(
    request: Request, dimension: int, earlier: Toolpath | None = None
) -> tuple[list[Format], list[Format]]:
    """The formats to write, and apart from them the machine's format if --to leaves it out."""
    own = [request.machine.exporter] if request.machine else []
    names = request.formats or own
    unwritten = [name for name in own if name not in names]
    return (
        formats_named(names, request, dimension, earlier),
        formats_named(unwritten, request, dimension, earlier),
    )


def default_use(layouts: tuple[int, ...], makeable: bool) -> str:
    """The word in `Exporter.default_for` that picks the format for such a line."""
    return "sculpture" if layouts == (3,) and makeable else "drawing"


def is_seen_from_above(request: Request) -> bool:
    """Whether a mesh is meant for a tool that cannot draw in the air."""
    if request.thing:
        return "wire" not in request.thing.media
    written, unwritten = formats_asked(request, 3)
    suited = written + unwritten * _shows_the_machine(written)
    return any(each.medium is Bead for each in suited)


def _shows_the_machine(written: list[Format]) -> bool:
    """Whether these files stand for the named machine's job, as previews and saved results do."""
    if any(each.exporter.keeps_choices for each in written):
        return not any(each.medium.is_wire for each in written)
    return bool(written) and all(each.is_view for each in written)
