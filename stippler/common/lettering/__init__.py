"""Text in single strokes, which any tool can draw. Lengths are in heights of a capital."""

import functools
import re
import unicodedata
from pathlib import Path

import numpy as np

from stippler.common.arrays import Array
from stippler.common.text import listed
from stippler.errors import StipplerError

UNIT = 1000  # of the font's table
HEADER = 3  # its lines of comment
CURVE_STEPS = 16
ALIKE = str.maketrans({"♡": "♥", "❤": "♥", "‐": "-", "‑": "-", "ʼ": "’", "μ": "µ", "\ufe0f": None})
MOST_NAMED = 5  # characters that a message lists

Glyph = list[Array]  # its strokes


def lettered(text: str, height: float) -> list[Array]:
    """The strokes of one line of text whose capitals are so high, centred on the origin."""
    return [(stroke - [0, 0.5]) * height for glyph in glyphs_of(text) for stroke in glyph]


def glyphs_of(text: str, tracking: float = 0) -> list[Glyph]:
    """In a row on y = 0, and centred on x = 0. `tracking` is added between them."""
    font = _font()
    text = "".join(" " if c.isspace() else c for c in unicodedata.normalize("NFC", text))
    text = text.translate(ALIKE)
    if missing := list(dict.fromkeys(c for c in text if c not in font)):
        names = [_named(each) for each in missing[:MOST_NAMED]]
        raise StipplerError(
            f"The lettering has no {listed(names + ['others'] * (len(missing) > MOST_NAMED))}. It "
            "has the Latin letters of Europe, digits and common signs. Use those in --caption."
        )
    glyphs, left = [], 0.0
    for character in text:
        advance, path = font[character]
        glyphs += [[stroke + [left, 0] for stroke in _strokes(path)]] * bool(path)
        left += advance + tracking
    across = np.concatenate([stroke[:, 0] for glyph in glyphs for stroke in glyph] or [np.zeros(1)])
    middle = [(across.min() + across.max()) / 2, 0]
    return [[stroke - middle for stroke in glyph] for glyph in glyphs]


def _named(character: str) -> str:
    code = f"U+{ord(character):04X} {unicodedata.name(character, '')}".strip()
    return f"'{character}' ({code})" if character.isprintable() else code


@functools.cache
def _font() -> dict[str, tuple[float, str]]:
    lines = Path(__file__).with_name("glyphs.txt").read_text("utf-8").splitlines()[HEADER:]
    rows = (f"{line}\t".split("\t") for line in lines)
    return {row[0]: (int(row[1]) / UNIT, row[2]) for row in rows}


def _strokes(path: str) -> Glyph:
    t = np.linspace(0, 1, CURVE_STEPS + 1)[1:, None]
    weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    strokes: list[list[Array]] = []
    for command, numbers in re.findall(r"([MLC])([^MLC]+)", path):
        points = np.array(re.findall(r"-?\d+", numbers), float).reshape(-1, 2) / UNIT
        if command == "M":
            strokes.append([])
        if command == "C":
            points = weights @ np.vstack([strokes[-1][-1][-1], points])
        strokes[-1].append(points)
    return [np.concatenate(parts) for parts in strokes if len(parts) > 1]
