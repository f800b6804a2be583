"""Newer CSS in an SVG, restated for resvg, which draws what it cannot parse black or not at all."""

import re
from typing import Any

DEFINITION = re.compile(r"(?<![\w-])(--[\w-]+)\s*:\s*([^;{}]+)")
USE = re.compile(r"var\(\s*(--[\w-]+)\s*(?:,([^()]*(?:\([^()]*\))?)\s*)?\)")
WITH_ALPHA = re.compile(r"(rgb|hsl)a?\(([^()/]+)/\s*([\d.]+)(%?)\s*\)")
UNREAD = re.compile(r"(?<![\w-])(color|color-mix|oklab|oklch|lab|lch|hwb|calc|var)\(")
# Design programs follow a plain colour with a wide one, for the browsers that know it.
SECOND_CHOICE = re.compile(r"(([\w-]+):[^;{}]+);\s*\2:\s*(?:color|oklch|oklab)\([^()]*\)")
NESTING = 4  # variables that are defined by others


def _with_commas(found: re.Match[str]) -> str:
    alpha = float(found[3]) / (100 if found[4] else 1)
    return f"{found[1]}a({', '.join(found[2].split())}, {alpha:g})"


def restate(root: Any, warnings: list[str]) -> None:
    """A variable has one value for the whole drawing: the last that it is given."""
    sheets = list(root.iter("{*}style"))
    styles = [each.text or "" for each in sheets] + [e.get("style", "") for e in root.iter("*")]
    values: dict[str, str] = dict(DEFINITION.findall(";".join(styles)))

    def plain(text: str) -> str:
        text = re.sub(f"{DEFINITION.pattern};?", "", text)
        for _ in range(NESTING):
            text = USE.sub(lambda use: str(values.get(use[1]) or use[2] or use[0]).strip(), text)
        text = SECOND_CHOICE.sub(r"\1", WITH_ALPHA.sub(_with_commas, text))
        warnings.extend(
            f"It uses the CSS function {name}(), so some of it may be drawn wrongly. "
            "Export it as plain SVG, PDF or PNG."
            for name in UNREAD.findall(text)
        )
        return text

    for sheet in sheets:
        sheet.text = plain(sheet.text or "")
    for element in root.iter("*"):
        for name, text in element.items():
            if "(" in text and not name.endswith(("href", "id", "label")):
                element.set(name, plain(text))
