"""The help: the common case in one screen, and the rest by topic."""

import difflib
import textwrap
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

from stippler.cli.flags import RUNNING, STYLES, all_flags
from stippler.common.text import listed
from stippler.contracts.exporter import Exporter
from stippler.contracts.targets import INPUT_KINDS
from stippler.errors import StipplerError, unknown
from stippler.host.profiles import usable_machines
from stippler.host.registry import installed
from stippler.host.settings import LINE, MAKE, MESH, PAGE, TONE
from stippler.host.things import load_thing
from stippler.pipeline.scale import USUAL_SIZE
from stippler.studio import USUAL_PORT

WIDTH = 79
WIDEST_NAME = 26  # characters; a longer flag gets a line of its own
NEAR = 0.75  # the likeness from which a word is taken for another; one slip in four letters
FIRST_PAGE = """\
Usage: stippler INPUT... [--make THING] [--to FORMAT] [-o PATH] [more flags]
Turn a picture or a mesh into one closed line, and write it for a machine.
To do that on a page in your browser, type `stippler studio`.

  stippler photo.jpg --make coaster
  stippler photo.jpg --machine grbl-laser --gcode-feed 20mm/s
  stippler head.obj --make hand-bent-wire
"""
INTRODUCTIONS = {
    PAGE: "These flags size and place the drawing. A bare number is in mm; cm, m, in and ft work "
    "too.",
    TONE: "These flags decide how a picture's tones and colours become line.",
    LINE: "These flags shape the line itself.",
    MESH: "These flags are for meshes and wire.",
    RUNNING: "These flags say where the files go, and how the command runs.",
}
CALIBRATING = (
    "`stippler calibrate --machine NAME` writes a small test card, NAME-card.gcode or the like. It "
    "takes --to, -o, --line-width, the format's own flags, and the --size of a mug or an egg.",
    "Each patch is labelled with the spacing of its lines in mm. The widest spacing that leaves no "
    "gaps is your tool's --line-width, or 0.9 of it on a printer. If all patches have gaps, or "
    "none, make the card again with another --line-width.",
    "A laser's card also has a grid of powers against feeds. Choose the patch that you like, and "
    "make the card again with that --gcode-power and --gcode-feed to read the width. With "
    "both flags, the grid is left out.",
)
STUDIO = (
    "`stippler studio [FILE]` opens a page in your browser, on which you can adjust a drawing "
    "while you watch it, and download its files. Only this computer can reach the page. Ctrl-C "
    "stops it."
)
STUDIO_FLAGS = (
    (
        "--port N",
        f"The port to listen on; 0 takes any free one. Default: {USUAL_PORT}, if it is free.",
    ),
    ("--no-browser", "Only print the page's address."),
)

Row = tuple[str, str]  # a name and its text


def topics() -> dict[str, Callable[[], str]]:
    """Each topic's page. A format that has the name of another topic is shown with it."""
    pages: dict[str, Callable[[], str]] = {
        name: partial(_flags_page, name, text) for name, text in INTRODUCTIONS.items()
    }
    pages |= {
        MAKE: _things,
        STYLES: _styles,
        "manifolds": _manifolds,
        "inputs": _inputs,
        "formats": _formats,
    }
    pages["calibrate"] = lambda: "\n\n".join(map(_paragraph, CALIBRATING))
    pages["studio"] = lambda: f"{_paragraph(STUDIO)}\n\n{table(STUDIO_FLAGS)}"
    for name, exporter in installed().exporters.usable().items():
        pages.setdefault(name.lower(), partial(_flags_page, name, _introduction(exporter)))
    every = list(pages.values())
    return pages | {"all": lambda: "\n\n".join(page() for page in every)}


def show(words: Sequence[str]) -> int:
    pages = topics()
    wanted = dict.fromkeys(_topic_meant(word, pages) for word in words)
    print("\n\n".join(pages[name]() for name in wanted) or _first_page())
    return 0


def _topic_meant(word: str, pages: Collection[str]) -> str:
    """The topic of this name, or the one that holds this flag or machine, or the nearest."""
    if word in pages:  # the search below reads every machine's profile
        return word
    meanings = {name: name for name in pages}
    for each in all_flags():
        for name in (each.key.replace("_", "-"), *each.spellings):
            meanings.setdefault(name.lstrip("-").lower(), each.topic.lower())
    for machine in usable_machines():
        words = [each for each in map(str, machine.options.values()) if each.islower()]
        for part in (machine.name, *machine.name.split("-"), *words):
            meanings.setdefault(part.lower(), machine.exporter.lower())
    typed = word.lower().strip("-.")
    for near in (f"{typed}s", typed, *difflib.get_close_matches(typed, meanings, 1, NEAR)):
        if meanings.get(near) in pages:
            return meanings[near]
    raise unknown("topic", word, pages)


def _first_page() -> str:
    host = installed()
    rows = [
        ("--make NAME", "What you are making; `stippler help things` lists them."),
        ("--to A,B", f"The formats to write: {listed(host.exporters.usable())}."),
        ("-o PATH", "The file or folder to write. Default: NAME-line.svg."),
        ("--machine NAME", "Your machine; `stippler machines` lists them."),
        ("--size MM", f"The longest side, such as 6in. Default: {USUAL_SIZE:g}mm."),
        ("--page NAME", "Fit the drawing on a sheet, such as a4."),
        ("--line-width MM", "The width of the mark of your pen, laser or nozzle."),
        ("--style NAME", f"Its look: {listed(host.styles.usable())}."),
        ("--quality NAME", "How long to work: draft, normal or fine."),
    ]
    general = [name for name in topics() if name not in map(str.lower, host.exporters.claims)]
    rest = (
        "For a format's own flags, type `stippler help gcode` and so on. The other topics are "
        f"{listed(general, 'and')}. `stippler plugins` shows what is installed."
    )
    return "\n".join([FIRST_PAGE, table(rows), "", _paragraph(rest)])


def _introduction(exporter: Exporter[Any]) -> str:
    text = f"--to {exporter.name} writes NAME-line{exporter.suffix}. {exporter.description}".strip()
    if exporter.default_machines:
        usual = [f"{name} for a {d}D line" for d, name in exporter.default_machines.items()]
        text += (
            f" The machine is {listed(usual, 'and')}, unless you name another with --machine. "
            "Its profile gives the defaults, and `stippler machines NAME` shows them."
        )
    return text


def _flags_page(topic: str, introduction: str) -> str:
    sections: dict[str, list[Row]] = {"": []}
    for each in all_flags():
        if each.topic.lower() == topic.lower():
            name = " ".join([", ".join(each.spellings), each.value or ""]).strip()
            sections.setdefault(each.heading, []).append((name, each.text))
    parts = [f"{name}:\n" * bool(name) + table(rows) for name, rows in sections.items() if rows]
    return "\n\n".join([_paragraph(introduction), *parts])


def _styles() -> str:
    styles = installed().styles
    defaults = {
        styles.default_for("line"): " It is the default for printed sculptures and globes.",
        styles.default_for(
            "shape"
        ): " It is the default for most flat or bent wires and sand tables.",
        styles.default_for("drawing"): " It is the default for pictures.",
    }
    rows = [
        (name, style.description + defaults.get(style, ""))
        for name, style in styles.usable().items()
    ]
    flags = _flags_page(STYLES, "These flags each belong to one style.")
    return f"--style chooses the look of the line.\n\n{table(rows)}\n\n{flags}"


def _things() -> str:
    rows = []
    for name in installed().things.claims:
        try:
            thing = load_thing(name)
            files = f"From a {listed(thing.inputs, 'or a')}, as {listed(thing.formats, 'and')}."
            rows.append((name, f"{thing.description} {files}"))
        except StipplerError as error:
            rows.append((name, f"BROKEN: {error}"))
    introduction = (
        "With --make, --to only chooses among views of one line. A --machine's file takes the "
        "place of the thing's first. Your own flags replace its defaults."
    )
    return f"{_flags_page(MAKE, introduction)}\n\n{table(rows)}"


def _manifolds() -> str:
    rows = []
    for name, manifold in installed().manifolds.usable().items():
        takes = listed(INPUT_KINDS.get(each, f"the word {each}") for each in manifold.inputs)
        summary = (manifold.__doc__ or "").strip().partition("\n")[0]
        rows.append((name, f"{summary} It takes {takes}.".strip()))
    introduction = "--manifold chooses where the line is drawn. The input decides it otherwise."
    return f"{introduction}\n\n{table(rows)}"


def _inputs() -> str:
    readers = installed().readers.everything
    rows = [
        (label, " ".join(s for each in readers if each.gives_meshes == kind for s in each.suffixes))
        for label, kind in (("Pictures and data", False), ("Meshes", True))
    ]
    introduction = (
        "These files are read. One may be gzipped, or the only such file in a ZIP. The input - is "
        "standard input."
    )
    return f"{_paragraph(introduction)}\n\n{table(rows)}"


def _formats() -> str:
    rows = [(name, each.description) for name, each in installed().exporters.usable().items()]
    introduction = "--to takes any of these, with commas between. Each is a topic of the help too."
    return f"{introduction}\n\n{table(rows)}"


def _paragraph(text: str, first: str = "", rest: str = "") -> str:
    filled = textwrap.fill(
        text, WIDTH, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
    )
    return filled or first.rstrip()


def table(rows: Sequence[Row]) -> str:
    column = max((len(name) for name, _ in rows if len(name) <= WIDEST_NAME), default=0)
    indent, lines = " " * (column + 4), []
    for name, text in rows:
        if len(name) > column:
            lines += [f"  {name}", _paragraph(str(text), indent, indent)]
        else:
            lines.append(_paragraph(str(text), f"  {name:{column}}  ", indent))
    return "\n".join(lines)
