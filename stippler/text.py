"""Keeping the user's text from acting as anything but text."""

import re
import unicodedata


def plain_text(text: str, limit: int = 60) -> str:
    """The user's text, reduced to characters that no firmware acts on, even in a comment."""
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
    )
    return re.sub(r"[^A-Za-z0-9 _.,+-]", "_", letters)[:limit]


def printable(text: str) -> str:
    """Without control characters, which terminals act on and XML forbids."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "_" for c in text)
