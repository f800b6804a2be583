"""Fonts for the text of an SVG.

resvg drops text whose font is missing, and looks for each generic family under one fixed name. It
cannot list fonts either, so what is installed is found by drawing a letter in each.
"""

import io
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import resvg_py
from PIL import Image, ImageFont

from stippler.plugin import Array

# The usual fonts of each generic family on Windows, macOS and Linux.
USUAL = {
    "sans-serif": ("Arial", "Helvetica", "Liberation Sans", "DejaVu Sans", "Noto Sans"),
    "serif": ("Times New Roman", "Times", "Liberation Serif", "DejaVu Serif", "Noto Serif"),
    "monospace": ("Courier New", "Menlo", "Liberation Mono", "DejaVu Sans Mono", "Noto Mono"),
    "cursive": ("Comic Sans MS", "Apple Chancery", "Z003"),
    "fantasy": ("Impact", "Papyrus"),
}
# What a font's name tells of its family. The first match counts.
HINTS = {
    "monospace": "mono|courier|consol|menlo|monaco|code|typewriter",
    "sans-serif": "sans",
    "serif": "serif|times|georgia|garamond|palatino|cambria|baskerville|bodoni|didot|caslon|minion"
    "|roman|slab|bookman|antiqua|schoolbook|playfair|merriweather|lora",
    "cursive": "script|comic|hand|chancery",
}
ALIASES = ("sans", "system-ui", "ui-sans-serif", "ui-serif", "ui-monospace", "-apple-system")
# In a style: the families of `font-family`, or those after the size in `font`.
DECLARATION = re.compile(
    r"(?<![\w-])(font-family\s*:|font\s*:[^;{}]*?\d(?:px|pt|em|rem|%|mm|cm|in)(?:\s*/\s*\S+)?\s)"
    r"([^;{}!]+)"
)
CELL = 32  # pixels for each trial letter
MOST_TRIALS = 500
UNASSIGNED = "\U0010fffd"  # no font has it, so it shows what a missing letter looks like


def _families(text: str) -> list[str]:
    return [name for each in text.split(",") if (name := each.strip().strip("'\"").strip())]


def _generic(families: list[str]) -> str:
    named = [name.lower() for name in families if name.lower() in USUAL]
    hinted = (kind for kind, hint in HINTS.items() if re.search(hint, families[0].lower()))
    return named[0] if named else next(hinted, "sans-serif")


def _drawn(trials: list[tuple[str, str]], options: dict[str, Any]) -> Array:
    """The rendered alpha of each trial, which is a list of font families and a letter."""
    rows = "".join(
        f'<text x="4" y="{CELL * place + 22}" font-size="16" font-family={quoteattr(families)}>'
        f"{escape(letter)}</text>"
        for place, (families, letter) in enumerate(trials)
    )
    size = f'width="{CELL}" height="{CELL * len(trials)}"'
    sheet = f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{rows}</svg>'
    png = bytes(resvg_py.svg_to_bytes(svg_string=sheet, **options))
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGBA"))[:, :, 3].reshape(len(trials), -1)


def _as_options(families: dict[str, str]) -> dict[str, Any]:
    options = {f"{kind.replace('-', '_')}_family": name for kind, name in families.items()}
    return options | {"font_family": families["serif"]}


def _installed(names: list[str]) -> set[str]:
    names = list(dict.fromkeys(names))[:MOST_TRIALS]
    nowhere = _as_options(dict.fromkeys(USUAL, "no such font"))
    inks = _drawn([(f"'{name}'", "H") for name in names], nowhere)
    return {name for name, ink in zip(names, inks, strict=True) if ink.any()}


class Fonts:
    """`options` are for resvg. `folder` must last until it has drawn."""

    def __init__(self, folder: Path, warnings: list[str]) -> None:
        self.folder, self.warnings = folder, warnings
        self.options: dict[str, Any] = {}
        self.generics: dict[str, str] = {}

    def _choose_generics(self) -> None:
        usual = [name for names in USUAL.values() for name in names]
        present = _installed(usual)
        spare = [name for name in usual if name in present]
        if not spare:  # as in a bare container; Pillow brings one font with it
            font: Any = ImageFont.load_default(10)
            (self.folder / "spare.ttf").write_bytes(font.font_bytes)
            self.options["font_files"] = [str(self.folder / "spare.ttf")]
            spare = [font.getname()[0]]
            self.warnings.append(
                f"No usual font is installed, so its text is in {spare[0]}. Convert the text to "
                "paths, or install its fonts."
            )
        for kind, names in USUAL.items():
            self.generics[kind] = next((name for name in names if name in present), spare[0])
        self.options |= _as_options(self.generics)

    def settle(self, root: Any) -> None:
        """Give every list of fonts one that is installed, and warn of those that are replaced."""
        texts = [each for each in root.iter("{*}text") if "".join(each.itertext()).strip()]
        if not texts:
            return
        if not self.generics:
            self._choose_generics()
        # Outlines that were once text keep its font in their style, and that is no loss.
        lettered = {e for text in texts for e in (*text.iter("*"), *text.iterancestors())}
        lists = [
            _families(found) for e in (*lettered, *root.iter("{*}style")) for found in _lists(e)
        ]
        lists = sorted(filter(None, lists))
        present = _installed(["-", *(name for families in lists for name in families)])
        for families in lists:
            is_plain = families[0].lower() in (*USUAL, *ALIASES, "inherit", "initial")
            if not is_plain and not present & set(families):
                stand_in = self.generics[_generic(families)]
                self.warnings.append(
                    f"The font {families[0]} is not installed, so its text is in {stand_in}. "
                    "Install it, or convert the text to paths."
                )
        for element in root.iter("*"):
            _add_generics(element)
        self._check_letters("".join(part for text in texts for part in text.itertext()))

    def _check_letters(self, text: str) -> None:
        rare = [
            c
            for c in dict.fromkeys(text)
            if not c.isascii() and unicodedata.category(c)[0] in "LNS"
        ]
        if not rare:
            return
        letters = [UNASSIGNED, *rare[:MOST_TRIALS]]
        box, *inks = _drawn([("sans-serif", letter) for letter in letters], self.options)
        lacking = [c for c, ink in zip(rare, inks, strict=False) if np.array_equal(ink, box)]
        if lacking:
            self.warnings.append(
                f"No installed font has the letters {''.join(lacking[:10])}. Install one that has, "
                "or convert the text to paths."
            )


def _style_of(element: Any) -> str:
    is_sheet = element.tag.rpartition("}")[2] == "style"
    return str((element.text if is_sheet else element.get("style")) or "")


def _lists(element: Any) -> Iterator[str]:
    yield element.get("font-family", "")
    yield from (found[2] for found in DECLARATION.finditer(_style_of(element)))


def _with_generic(text: str) -> str:
    families = _families(text)
    if not families or families[0] in ("inherit", "initial"):
        return text
    # Quoted, as resvg cannot parse a bare name that has a number in it.
    named = [f"'{name}'" for name in families if name.lower() not in USUAL and "'" not in name]
    first = [families[0].lower()] * (families[0].lower() in USUAL)
    return ", ".join([*first, *named, _generic(families)])


def _restated(found: re.Match[str]) -> str:
    # resvg drops the whole of `font` if it has a line height, which SVG text does not use.
    return re.sub(r"\s*/\s*\S+", "", found[1]) + _with_generic(found[2])


def _add_generics(element: Any) -> None:
    if "font-family" in element.attrib:
        element.set("font-family", _with_generic(element.get("font-family")))
    style = DECLARATION.sub(_restated, _style_of(element))
    if element.tag.rpartition("}")[2] == "style":
        element.text = style
    elif style:
        element.set("style", style)
