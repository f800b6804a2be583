"""The flags of `stippler studio`."""

from typing import Annotated

import typer

from stippler.cli import help as help_pages
from stippler.cli.flags import parser
from stippler.contracts.options import Option, checked, flag

PORT = {"port": Option(int, low=0, high=65535)}


def studio(arguments: list[str], debug: bool) -> int:
    def command(
        file: Annotated[str | None, typer.Argument()] = None,
        port: Annotated[str | None, typer.Option("--port")] = None,
        no_browser: Annotated[bool, typer.Option("--no-browser")] = False,
        asks: Annotated[bool, typer.Option("--help", "-h")] = False,
    ) -> int:
        if asks:
            return help_pages.show(["studio"])
        from stippler.studio.server import serve

        serve(file, checked(PORT, {"port": port}, flag).get("port"), not no_browser, debug)
        return 0

    return parser(command)(arguments)
