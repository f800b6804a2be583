"""The flags, made from the settings and from the options of every style and format."""

import inspect
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import typer

from stippler.common.text import listed, spelled_as
from stippler.contracts.options import as_typed
from stippler.host.fields import Field
from stippler.host.registry import installed
from stippler.host.settings import INK_FILES_HELP
from stippler.host.things import usable_things

RUNNING, STYLES = "running", "styles"  # topics of the help
TO = "--to"

Action = Callable[[dict[str, Any], dict[str, dict[str, Any]]], int]


@dataclass(frozen=True)
class Flag:
    spellings: tuple[str, ...]  # a switch's second spelling turns it off, if it begins --no-
    value: str | None  # what the help calls its value; a switch has none
    text: str
    topic: str
    heading: str = ""
    format: str | None = None  # the exporter whose option it is
    key: str = ""  # that option, or the setting


def _own(spellings: str, value: str | None, text: str) -> Flag:
    return Flag(tuple(spellings.split()), value, text, RUNNING, key=spellings.split()[0][2:])


OWN_FLAGS = [
    _own(
        TO,
        "A,B",
        "The formats to write; the flag may also be repeated. Default: that of the suffix after "
        "-o, or else all of --make, or the machine's, or svg for a picture and stl for a mesh.",
    ),
    _own("--output -o", "PATH", "The file or folder to write. Default: NAME-line.svg and so on."),
    _own("--machine", "NAME", "A machine from `stippler machines`, or your own .toml profile."),
    _own("--ink-files", None, INK_FILES_HELP),
    _own("--jobs", "N", "How many inputs to draw at once. Default: one for each core."),
    _own("--cluster", "ADDRESS", "Send the inputs to the Dask scheduler at this address."),
    _own("--json", None, "Print the summary as JSON."),
    _own("--quiet", None, "Print only warnings and errors."),
    _own("--debug", None, "Print the traceback of an error, and of any plugin that did not load."),
    _own("--version", None, "Print the version."),
    _own("--help -h", None, "Print the most used flags."),
]


def _declared_flag(field: Field, switched_on: Collection[str]) -> Flag:
    """`switched_on` are the settings that a thing turns on, which then need a flag for off."""
    host, about = installed(), field.about
    text, value = about.help, (about.unit or "N").upper() if about.is_number else "TEXT"
    if about.choices:
        text, value = f"{text} Choose {listed(map(str, about.choices))}.", "NAME"
    if named := host.named_by(field.flag):
        more = f"see `stippler help {named.kind}s`"
        text, value = f"{text} Choose {listed(named.usable())}; {more}.", "NAME"
    is_up_to_machine = field.format and host.exporters[field.format].default_machines
    if not is_up_to_machine and about.kind is not bool and about.default not in (None, ""):
        text += f" Default: {as_typed(about.default)}{about.unit or ''}."
    return Flag(
        (field.flag, field.off_flag) if field.key in switched_on else field.flags,
        None if about.kind is bool else value,
        text.strip(),
        topic=field.format or (STYLES if field.style else about.group),
        heading=about.group if field.format else "",
        format=field.format,
        key=field.key,
    )


def all_flags() -> list[Flag]:
    on = {key for thing in usable_things() for key, each in thing.settings.items() if each is True}
    fields = (each for each in installed().fields.values() if each.about.can_be_typed)
    return [_declared_flag(each, () if each.format else on) for each in fields] + OWN_FLAGS


def _parameter(name: str, kind: Any, declaration: Any) -> inspect.Parameter:
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=declaration, annotation=kind
    )


def with_flags(act: Action, arguments: list[str]) -> int:
    """`act` gets the settings and other flags that were given, and the options by format.

    Values stay text, so that flags, profiles and Python all get the same checks.
    """
    flags = tuple(all_flags())
    known = [spelled for each in flags for spelled in each.spellings]
    words = (word.partition("=") for word in arguments)
    arguments = [(spelled_as(known, a) if a.startswith("--") else a) + b + c for a, b, c in words]
    return _command(act, flags)(arguments)


def parser(function: Callable[..., int]) -> Callable[[list[str]], int]:
    """Calls the function with Typer's parsing, but none of its help or its handling of errors."""
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command(add_help_option=False)(function)
    return partial(typer.main.get_command(app).main, prog_name="stippler", standalone_mode=False)


@lru_cache(maxsize=2)  # Typer is slow to build a command of so many flags
def _command(act: Action, declared_flags: tuple[Flag, ...]) -> Callable[[list[str]], int]:
    # A flag may start with a digit or hold a hyphen, which a parameter's name may not.
    flags = {f"flag{number}": each for number, each in enumerate(declared_flags)}
    parameters = [_parameter("inputs", list[str], typer.Argument(None))]
    for name, each in flags.items():
        is_pair = each.spellings[-1].startswith("--no-")
        spellings = ["/".join(each.spellings)] if is_pair else each.spellings
        kind: Any = str | None if each.value else bool | None
        kind = list[str] | None if each.spellings == (TO,) else kind
        parameters.append(_parameter(name, kind, typer.Option(None, *spellings)))

    def command(inputs: list[str] | None, **values: Any) -> int:
        given: dict[str, Any] = {"inputs": inputs} if inputs else {}
        options: dict[str, dict[str, Any]] = {}
        for name, each in flags.items():
            value = values[name]
            if each.spellings == (TO,):  # it may be repeated
                value = ",".join(value) if value else None
            if value is not None:
                owner = options.setdefault(each.format, {}) if each.format else given
                owner[each.key] = value
        return act(given, options)

    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    return parser(command)
