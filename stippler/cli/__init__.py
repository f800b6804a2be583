"""The `stippler` command."""

import sys
from collections.abc import Sequence
from typing import NoReturn

import typer

from stippler.cli import flags, listings
from stippler.cli.report import complain
from stippler.errors import StipplerError, explained
from stippler.signals import tidy_exit


@tidy_exit()
def run(arguments: Sequence[str]) -> int:
    """The exit code: 0, 2 for a bad input or option, 130 on Ctrl-C, 143 on SIGTERM."""
    try:
        # Typer cannot mix subcommands with a bare argument, so the first word decides.
        if list(arguments[:1]) == ["plugins"]:
            return listings.plugins()
        if arguments and arguments[0] == "machines":
            return listings.machines(arguments[1:])
        command = typer.main.get_command(flags.application())
        return int(
            command.main(list(arguments) or ["--help"], "stippler", standalone_mode=False) or 0
        )
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except StipplerError as error:
        complain(str(error))
    except Exception as error:
        if hasattr(error, "format_message"):  # Typer's usage errors have no public base class
            complain(f"{error.format_message()} See stippler --help.")
        else:
            complain(str(explained(error)))
    return 2


def main() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        # A file's name may hold letters that the terminal's encoding lacks.
        getattr(stream, "reconfigure", lambda errors: None)(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))
