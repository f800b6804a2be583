"""The `stippler` command."""

import difflib
import gc
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any, NoReturn

import typer

from stippler.cli import flags, listings, report
from stippler.cli import help as help_pages
from stippler.cli.report import complain
from stippler.cli.studio import studio
from stippler.common.process import tune_process
from stippler.common.signals import tidy_exit
from stippler.errors import explained
from stippler.host.registry import DISTRIBUTION, failures, installed
from stippler.pipeline.read.sources import built_in_targets

LISTINGS = ("machines", "plugins")
COMMANDS = ("help", "version", "calibrate", "studio", *LISTINGS)


@tidy_exit()
def run(arguments: Sequence[str]) -> int:
    """The exit code: 0, 2 for a bad input or option, 130 on Ctrl-C, 143 on SIGTERM."""
    debug = "--debug" in arguments
    try:
        for plugin in installed().plugins if debug else ():
            if plugin.failure:
                report.trace(plugin.failure)
        return _dispatch(list(arguments))
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except Exception as error:
        if debug:
            report.trace(error)
        if hasattr(error, "format_message"):  # Typer's usage errors have no public base class
            broken = failures(installed().plugins)
            complain(f"{error.format_message().rstrip('.')}. See stippler --help.{broken}")
        else:
            complain(str(explained(error)))
    return 2


def _dispatch(arguments: list[str]) -> int:
    """Typer cannot mix subcommands with a bare argument, so the first word decides."""
    first, *rest = [each for each in arguments if each != "--debug"] or ["help"]
    command = _command_meant(first, rest)
    if command is None:
        return flags.with_flags(_draw, arguments)
    if command not in COMMANDS:
        return help_pages.show([command])
    if command != first:
        complain(f"There is no file {first}, so this is `stippler {command}`.", "note")
    if command == "help" and rest and (listing := _nearest(rest[0], LISTINGS)):
        command, rest = listing, []
    if command == "help":
        return help_pages.show([each for each in rest if each not in ("--help", "-h")])
    if command == "calibrate":
        return flags.with_flags(_calibrate, rest)
    if command == "studio":
        return studio(rest, "--debug" in arguments)
    if command == "version":
        return _print_version()
    return listings.plugins() if command == "plugins" else listings.machines(rest)


def _command_meant(word: str, rest: list[str]) -> str | None:
    """A command or a topic of the help, unless the word may name an input."""
    if word in LISTINGS:
        return word
    if not word.isalnum() or os.path.isfile(word) or word in built_in_targets():  # noqa: PTH113
        return None
    if word in ("help", "calibrate", "studio"):
        return word
    if not rest and word.lower() in help_pages.topics():
        return word.lower()
    # With flags it is a job whose file is missing, and a script must see that fail.
    return None if any(each.startswith("-") for each in rest) else _nearest(word, COMMANDS)


def _nearest(word: str, commands: Sequence[str]) -> str | None:
    return next(iter(difflib.get_close_matches(word.lower(), commands, 1, help_pages.NEAR)), None)


def _print_version() -> int:
    print(f"stippler {version(DISTRIBUTION)}")
    return 0


def _draw(given: dict[str, Any], options: dict[str, dict[str, Any]]) -> int:
    if given.get("help"):
        # With a whole command before it, this asks about the formats in that command.
        words = [*given.get("inputs", ()), *given.get("to", "").split(",")]
        topics = help_pages.topics()
        return help_pages.show([word for word in words if word.lower() in topics])
    if given.get("version"):
        return _print_version()
    from stippler.cli.drawing import draw_all  # slow to import, and the help needs none of it

    return draw_all(given, options)


def _calibrate(given: dict[str, Any], options: dict[str, dict[str, Any]]) -> int:
    if given.get("help"):
        return help_pages.show(["calibrate"])
    from stippler.cli.drawing import calibrate

    return calibrate(given, options)


def main() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        # A file's name may hold letters that the terminal's encoding lacks.
        getattr(stream, "reconfigure", lambda errors: None)(errors="backslashreplace")
    tune_process()
    code = run(sys.argv[1:])
    gc.freeze()  # spares a last search for garbage through every library
    sys.exit(code)
