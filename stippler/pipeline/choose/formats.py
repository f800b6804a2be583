"""Which formats are written, and which of them the line must suit."""

import contextlib

from stippler.contracts.toolpath import Toolpath
from stippler.errors import StipplerError
from stippler.host.registry import installed
from stippler.pipeline.choose.options import choose_format
from stippler.pipeline.data import Format, Request
from stippler.pipeline.export import dimension_taken


def formats_to_write(
    request: Request, dimension: int, use: str | None, earlier: Toolpath | None = None
) -> list[Format]:
    """Those that were named, or else the machine's, or else the default for this `use`."""
    exporters = installed().exporters
    wanted = [(exporters[name], options) for name, options in request.formats.items()]
    if not wanted and request.machine:
        wanted = [(exporters[request.machine.exporter], {})]
    elif not wanted and use:
        wanted = [(exporters.default_for(use), {})]
    return [choose_format(*each, request.machine, dimension, earlier) for each in wanted]


def default_use(layouts: tuple[int, ...], makeable: bool) -> str:
    """In the words of `Exporter.default_for`."""
    return "sculpture" if layouts == (3,) and makeable else "drawing"


def unwritten_formats(
    request: Request, dimension: int, earlier: Toolpath | None = None
) -> list[Format]:
    """The named machine's format, if the line is only shown or saved now."""
    if not (request.machine and request.formats) or request.machine.exporter in request.formats:
        return []
    exporter = installed().exporters[request.machine.exporter]
    options = request.later.get(exporter.name, {})
    return [choose_format(exporter, options, request.machine, dimension, earlier)]


def is_printed(request: Request) -> bool:
    """Whether a mesh is meant for a nozzle, which cannot draw in the air."""
    written, unwritten = formats_to_write(request, 3, None), unwritten_formats(request, 3)
    suited = formats_to_suit(written, unwritten, (2, 3), makeable=True)
    return any(each.needs.stock == "bead" for each in suited)


def formats_to_suit(
    written: list[Format], unwritten: list[Format], layouts: tuple[int, ...], makeable: bool
) -> list[Format]:
    """The formats that a new line must suit.

    A preview or a saved result shows what the machine will get. To a file for another kind of
    machine, it lends only its line width.
    """
    media = {each.needs.stock for each in written}
    is_saved = any(each.exporter.keeps_choices for each in written)
    if media == {"none"} or (is_saved and "wire" not in media):
        return written + able_to_take(unwritten, layouts, makeable)
    return written


def able_to_take(formats: list[Format], layouts: tuple[int, ...], makeable: bool) -> list[Format]:
    found = []
    for each in formats:
        with contextlib.suppress(StipplerError):
            dimension_taken(each, layouts, makeable, "")
            found.append(each)
    return found
