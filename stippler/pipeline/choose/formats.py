"""Which formats are written, and which of them the line must suit."""

import contextlib
from dataclasses import replace
from functools import partial
from typing import cast

from stippler.common.text import listed
from stippler.contracts.choices import Machine
from stippler.contracts.options import checked, declared, flag
from stippler.contracts.toolpath import Toolpath
from stippler.errors import StipplerError
from stippler.host.registry import installed
from stippler.host.things import Thing
from stippler.pipeline.choose.medium import strictest
from stippler.pipeline.choose.options import choose_format, drawn_for, refuse_stray_options
from stippler.pipeline.data import Format, Formats, Request
from stippler.pipeline.export import dimension_taken
from stippler.pipeline.medium import MEDIA


def choose_formats(
    request: Request,
    layouts: tuple[int, ...],
    makeable: bool,
    manifold: str,
    earlier: Toolpath | None = None,
) -> Formats:
    """For a line on such a manifold, or for an `earlier` one that is already solved."""
    thing, dimension = request.thing, layouts[0]
    if thing:
        names = _own_names(thing, request.machine, earlier)
        request = _with_shared_options(request, names)
        refuse_stray_options(request, [*request.formats, *names])
        first, *others = formats_named(names, request, dimension, earlier)
        suited = [first, *_able_to_take(others, layouts, makeable)]
        written = formats_named(request.formats, request, dimension, earlier, names) or suited
        asked = {each.exporter.name for each in written}
        unwritten = [each for each in suited if each.exporter.name not in asked]
    else:
        written, unwritten = formats_asked(request, dimension, earlier)
        # A bender's options cut the pieces that a preview shows.
        benders = [e for e in unwritten if e.needs.stock == "wire" and _shows_the_machine(written)]
        refuse_stray_options(request, [each.exporter.name for each in written + benders])
        if not written:
            usual = installed().exporters.default_for(default_use(layouts, makeable))
            written = [choose_format(usual, {}, None, dimension, earlier)]
        is_for_machine = earlier or _shows_the_machine(written)
        suited = written + _able_to_take(unwritten if is_for_machine else [], layouts, makeable)
    for each in [*suited, *written]:
        dimension_taken(each, layouts, makeable, manifold, thing)
    for each in written if thing else ():
        _check_holds(each, suited, request, earlier)
    return Formats(written, unwritten, suited)


def _own_names(thing: Thing, named: Machine | None, earlier: Toolpath | None) -> list[str]:
    machine = named or (drawn_for(earlier) if earlier else None)
    return thing.formats_on(machine.exporter if machine else None)


def formats_asked(
    request: Request, dimension: int, earlier: Toolpath | None = None
) -> tuple[list[Format], list[Format]]:
    """Those that were named, or else the machine's; and the machine's, if it is not among them."""
    own = [request.machine.exporter] if request.machine else []
    names = request.formats or own
    unwritten = [name for name in own if name not in names]
    return (
        formats_named(names, request, dimension, earlier),
        formats_named(unwritten, request, dimension, earlier),
    )


def formats_named(
    names: list[str] | tuple[str, ...],
    request: Request,
    dimension: int,
    earlier: Toolpath | None = None,
    beside: list[str] | tuple[str, ...] = (),
) -> list[Format]:
    """`beside` names the job's other formats, which one of these may follow."""
    machines = [request.machine, *(earlier.choices.machines if earlier else ())]
    present = {*names, *beside, *(each.exporter for each in machines if each)}

    def chosen(name: str, follows: bool = True) -> Format:
        exporter = installed().exporters[name]
        presets = dict(request.thing.options.get(name, {})) if request.thing else {}
        if follows and exporter.follows in present:
            with contextlib.suppress(StipplerError):  # the named machine takes another format
                shared = vars(chosen(exporter.follows, follows=False).options)
                presets |= {key: shared[key] for key in shared.keys() & declared(exporter.options)}
        options = request.options.get(name, {})
        return choose_format(exporter, options, request.machine, dimension, earlier, presets)

    return [chosen(name) for name in names]


def _with_shared_options(request: Request, names: list[str]) -> Request:
    """A thing has one machine, so an option of a format that follows another goes to that one."""
    exporters, options = installed().exporters, dict(request.options)
    for name, typed in request.options.items():
        if (leader := exporters[name].follows) not in names:
            continue
        kind, own = exporters[leader].options, options.get(leader, {})
        shared = {key: each for key, each in typed.items() if key in declared(kind)}
        values = checked(kind, shared, partial(flag, name))
        for key, each in checked(kind, own, partial(flag, leader)).items():
            if values.get(key, each) != each:
                raise StipplerError(
                    f"{flag(name, key)} and {flag(leader, key)} differ, and both describe one "
                    "machine. Leave one out."
                )
        options[leader] = {**shared, **own}
        options[name] = {key: each for key, each in typed.items() if key not in shared}
    return replace(request, options={name: each for name, each in options.items() if each})


def _check_holds(
    view: Format, suited: list[Format], request: Request, earlier: Toolpath | None
) -> None:
    """A format may only show the thing's line. It may ask nothing of it that the thing does not."""
    thing, needs = cast(Thing, request.thing), view.needs
    if earlier and request.machine:  # the line stays what it was made for
        names = _own_names(thing, None, earlier)
        drawn = formats_named(names, replace(request, machine=None), earlier.dimension, earlier)
    else:
        drawn = suited
    medium, is_own = strictest(drawn), any(needs == each.needs for each in suited)
    if MEDIA[needs.stock].strictness > medium.strictness:
        reason = f"it needs a line for {needs.stock}, and this one is for {medium.name}"
    elif (needs.spacing or needs.bend_radius) and not is_own:
        reason = "it bends the wire in its own way, which needs another line"
    elif (needs.disc or needs.band) and not is_own:
        reason = "it needs a line that is fitted to its own round shape"
    else:
        return
    cure = f"Use --to {listed(each.exporter.name for each in drawn)}"
    if earlier:
        cure += ", or draw it anew"
    elif view.machine and thing.machine and not request.machine:
        cure += ", or name your machine with --machine"
    else:
        cure += ", or --make something else"
    raise StipplerError(
        f"{view.label} cannot hold the line of --make {thing.name}: {reason}. {cure}.",
        about=["--to", "--machine"],
    )


def default_use(layouts: tuple[int, ...], makeable: bool) -> str:
    """In the words of `Exporter.default_for`."""
    return "sculpture" if layouts == (3,) and makeable else "drawing"


def is_seen_from_above(request: Request) -> bool:
    """Whether a mesh is meant for a tool that cannot draw in the air."""
    if request.thing:
        return "wire" not in request.thing.media
    written, unwritten = formats_asked(request, 3)
    suited = written + unwritten * _shows_the_machine(written)
    return any(each.needs.stock == "bead" for each in suited)


def _shows_the_machine(written: list[Format]) -> bool:
    """Previews and saved results do. To a file for another machine, it lends only its width."""
    media = {each.needs.stock for each in written}
    is_saved = any(each.exporter.keeps_choices for each in written)
    return media == {"none"} or (is_saved and "wire" not in media)


def _able_to_take(formats: list[Format], layouts: tuple[int, ...], makeable: bool) -> list[Format]:
    return [
        each
        for each in formats
        if set(each.needs.dimensions) & set(layouts) and (makeable or each.needs.stock == "none")
    ]
