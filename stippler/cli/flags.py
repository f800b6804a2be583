"""The flags, made from the settings and from every exporter's options."""

import inspect
import typing
from collections.abc import Iterator
from importlib.metadata import version
from typing import Any

import typer

from stippler.host import installed
from stippler.options import Spec, declared, flag
from stippler.settings import Settings

HELP = """\b
Turn a picture, a mesh, a CSV of samples or a saved .npz into one closed line.
  stippler photo.jpg --to svg,png          stippler head.obj --to stl
  stippler photo.jpg --machine grbl-laser  stippler machines | plugins"""
COMMON, RUNNING = "Common", "Running"
# Each setting that starts a group of the help.
GROUPS = {"size": COMMON, "page": "Page and tone", "open": "Line", "density": "Meshes and wire"}


def _parameter(name: str, kind: Any, declaration: Any) -> inspect.Parameter:
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=declaration, annotation=kind
    )


def _flag(
    name: str, spelled: list[str], text: str, group: str, value: str | None
) -> inspect.Parameter:
    """Values stay text, so that flags, profiles and Python all get the same checks."""
    declaration = typer.Option(
        None, *spelled, help=text, metavar=value, rich_help_panel=group, show_default=False
    )
    return _parameter(name, str | None if value else bool | None, declaration)


def _field_flag(
    words: list[str], kind: Any, default: Any, spec: Spec, group: str, has_machines: bool
) -> inspect.Parameter:
    # An exporter's name may start with a digit or hold a hyphen, which a parameter's may not.
    name = words[0] if len(words) == 1 else f"to_{words[0].encode().hex()}__{words[1]}"
    spelled, text = flag(*words), spec.help
    if kind is bool:
        negative = f"/{flag('no', *words)}" if default or len(words) > 1 else ""
        return _flag(name, [spelled + negative], text, group, None)
    if choices := typing.get_args(kind) if typing.get_origin(kind) is typing.Literal else ():
        text += f" One of {', '.join(choices)}."
    if default not in (None, "") and not has_machines:
        text += f" Default: {default:g}." if isinstance(default, float) else f" Default: {default}."
    value = "NAME" if choices else "TEXT" if kind is str else (spec.unit or "N").upper()
    return _flag(name, [spelled], text, group, value)


def _parameters() -> Iterator[inspect.Parameter]:
    exporters = installed().exporters.usable()
    yield _parameter("inputs", list[str], typer.Argument(None, metavar="INPUT..."))
    yield _flag("to", ["--to"], f"Any of {', '.join(exporters)}.", COMMON, "A,B")
    yield _flag(
        "output", ["--output", "-o"], "File or folder. Default: NAME-line.svg", COMMON, "PATH"
    )
    yield _flag(
        "machine", ["--machine"], "A machine's name, or your own .toml file.", COMMON, "NAME"
    )
    group = COMMON
    for name, field in declared(Settings).items():
        group = GROUPS.get(name, group)
        yield _field_flag([name], *field, group, False)
    yield _flag("jobs", ["--jobs"], "Inputs to draw at once. Default: one a core.", RUNNING, "N")
    yield _flag(
        "cluster", ["--cluster"], "Send the jobs to this Dask scheduler.", RUNNING, "ADDRESS"
    )
    yield _flag("json", ["--json"], "Print the summary as JSON.", RUNNING, None)
    yield _flag("quiet", ["--quiet"], "No progress and no summary.", RUNNING, None)
    yield _flag("version", ["--version"], "Print the version.", RUNNING, None)
    for exporter in exporters.values():
        group = f"--to {exporter.name}" + " (defaults: the machine's)" * bool(exporter.machines)
        for name, field in declared(exporter.options).items():
            yield _field_flag([exporter.name, name], *field, group, bool(exporter.machines))


def application() -> typer.Typer:
    def command(**values: Any) -> int:
        given = {name: value for name, value in values.items() if value is not None}
        options: dict[str, dict[str, Any]] = {}
        for key in [key for key in given if "__" in key]:
            exporter, _, field = key.removeprefix("to_").partition("__")
            options.setdefault(bytes.fromhex(exporter).decode(), {})[field] = given.pop(key)
        if given.get("version"):
            print(f"stippler {version('stippler-toolpath')}")
            return 0
        from stippler.cli.drawing import draw_all  # slow to import, and --help needs none of it

        return draw_all(given, options)

    parameters = list(_parameters())
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command(
        help=HELP, cls=GroupedHelp, context_settings={"help_option_names": ["--help", "-h"]}
    )(command)
    return app


class GroupedHelp(typer.core.TyperCommand):
    """Plain help in groups. Rich's panels would take longer to import than all the rest."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.params:
            if isinstance(parameter, typer.core.TyperOption):
                names = ", ".join([*parameter.opts, *parameter.secondary_opts])
                row = f"{names} {parameter.metavar or ''}".strip(), parameter.help or ""
                groups.setdefault(parameter.rich_help_panel or RUNNING, []).append(row)
        for title, rows in groups.items():
            with formatter.section(title):
                formatter.write_dl(rows)
