"""The user's text: decoding it, and keeping it from acting as anything but text."""

import codecs
import re
import unicodedata
from collections.abc import Iterable

from stippler.errors import StipplerError

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
BRITISH = {"aluminum": "aluminium", "center": "centre", "color": "colour", "gray": "grey"}


def decoded(data: bytes, name: str) -> str:
    """Text as editors save it, with plain line ends and spaces."""
    encoding = next(
        (each for mark, each in BYTE_ORDER_MARKS.items() if data.startswith(mark)), None
    )
    is_marked = encoding is not None
    if not is_marked and b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            cause = f"is not whole {encoding} text" if is_marked else "is no text"
            raise StipplerError(f"{name} is cut short, or {cause}. Save it as UTF-8.") from None
        # Keywords and numbers are ASCII in every code page; only names and comments can suffer.
        text = data.decode("cp1252", "replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").replace("\xa0", " ").rstrip("\x1a")


def plain_text(text: str, limit: int = 60) -> str:
    """The user's text, reduced to characters that no firmware acts on, even in a comment."""
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
    )
    return re.sub(r"[^A-Za-z0-9 _.,+-]", "_", letters)[:limit]


def printable(text: str) -> str:
    """Replaces control characters, which terminals act on and XML forbids."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "_" for c in text)


def listed(names: Iterable[str], last: str = "or") -> str:
    """The names as in a sentence: a, b or c."""
    *others, final = list(names) or ["none"]
    return f"{', '.join(others)} {last} {final}" if others else final


def spelled_as(names: Iterable[str], word: str) -> str:
    """The name that is this word in British or American spelling, or else the word."""

    def british(text: str) -> str:
        return re.sub("[a-z]+", lambda found: BRITISH.get(found[0], found[0]), text)

    names, meant = list(names), british(word)
    return word if word in names else next((e for e in names if british(e) == meant), word)
