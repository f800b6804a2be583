"""What the command says: progress, summary, warnings and failures."""

import json
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from stippler.common.progress import showing_downloads, unheard
from stippler.common.text import listed, printable
from stippler.common.units import figure_words, length_text, size_text, widths_text
from stippler.pipeline.export import strokes_made

UNSHOWN = ("path", "format", "strokes")  # of a file's figures, as they stand elsewhere


def complain(text: str, kind: str = "error") -> None:
    print(f"stippler: {kind}: {printable(text)}", file=sys.stderr)


def trace(error: BaseException) -> None:
    """Prints the traceback, for --debug."""
    lines = "".join(traceback.format_exception(error)).splitlines()
    print(*map(printable, lines), sep="\n", file=sys.stderr)


@contextmanager
def progress_bar(title: str, quiet: bool) -> Iterator[Callable[[float], None]]:
    if quiet or not sys.stderr.isatty():
        with showing_downloads(partial(_announced, quiet)):
            yield lambda _: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    # Summaries go above the bar on a terminal, and must stay on standard output otherwise.
    with Progress(
        console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()
    ) as bar:

        def row(title: str) -> Callable[[float], None]:
            task = bar.add_task(escape(printable(title)), total=1)
            return lambda share: bar.update(task, completed=share)

        with showing_downloads(row):
            yield row(title)


def _announced(quiet: bool, title: str) -> Callable[[float], None]:
    if not quiet:
        complain(f"{title}.", "note")
    return unheard


def _headline(summary: dict[str, Any]) -> str:
    strokes = strokes_made(summary["strokes"], summary["files"])
    parts = [size_text(summary["size_mm"]), f"{strokes} dots"]
    if summary["length_mm"]:
        parts[1:] = [
            f"{strokes} strokes" if strokes > 1 else "one line",
            length_text(summary["length_mm"]),
        ]
        if not summary["physical"]:
            parts[-1] += f" ({summary['native_length']:.4g} on {summary['manifold']})"
    widths = widths_text(summary["line_width_mm"], summary["max_width_mm"])
    parts.append(f"{widths} wide")
    if pens := summary.get("chosen_pens"):
        parts.append(f"in {listed(pens, 'and')}")
    return ", ".join(filter(None, [printable(summary["thing"]), *parts]))


def show(summary: dict[str, Any], silent: bool) -> None:
    """Warnings are shown even when the summary is not: they may save material."""
    if not silent:
        print(f"{printable(summary['input'])}: {_headline(summary)}")
        for file in summary["files"]:
            figures = [" ".join(figure_words(*e)) for e in file.items() if e[0] not in UNSHOWN]
            print(printable(f"  {file['path']}" + (f": {', '.join(figures)}" if figures else "")))
        sys.stdout.flush()
    for text in summary["warnings"]:
        complain(f"{summary['input']}: {text}", "warning")


def close(summaries: list[dict[str, Any]], as_json: bool) -> int:
    if as_json:
        print(json.dumps(summaries if len(summaries) > 1 else summaries[0], indent=2))
    failures = [each for each in summaries if "error" in each]
    if failures:
        complain(f"{len(failures)} of {len(summaries)} inputs failed:")
    for each in failures:
        print("  " + printable(f"{each['input']}: {each['error']}"), file=sys.stderr)
    return 2 if failures else 0
