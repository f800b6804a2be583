"""Typed quantities. Inside the program, lengths are in mm and feeds in mm/min."""

import math
import re
from collections.abc import Callable

from stippler.errors import StipplerError

LENGTHS = {
    "mm": 1.0,
    "cm": 10.0,
    "m": 1000.0,
    "in": 25.4,
    "inch": 25.4,
    "inches": 25.4,
    "ft": 304.8,
}
LENGTHS |= {'"': 25.4, "″": 25.4, "”": 25.4}
FEEDS = {"mm/min": 1.0, "mm/s": 60.0, "m/min": 1000.0, "in/min": 25.4, "in/s": 1524.0}
UNITS = {"mm": LENGTHS, "mm/min": FEEDS, "%": {"%": 1.0}}
SHEETS = {
    "a0": (841.0, 1189.0),
    "a1": (594.0, 841.0),
    "a2": (420.0, 594.0),
    "a3": (297.0, 420.0),
    "a4": (210.0, 297.0),
    "a5": (148.0, 210.0),
    "a6": (105.0, 148.0),
    "letter": (215.9, 279.4),
    "legal": (215.9, 355.6),
    "tabloid": (279.4, 431.8),
}
QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(.*)", re.ASCII | re.DOTALL)


class Sheet(tuple[float, ...]):
    """A named paper size, which may be turned to suit the picture."""


def _split(text: str) -> tuple[float, str]:
    if re.search(r"\d,\d", text):
        raise StipplerError(f"{text!r} has a comma. Write a decimal point, and no separators.")
    match = QUANTITY.fullmatch(" ".join(text.lower().split()))
    if not match or not math.isfinite(float(match[1])):
        raise StipplerError(f"{text!r} is not a number. Write one such as 150 or 0.3.")
    return float(match[1]), match[2]


def _factor(text: str, written: str, unit: str | None) -> float:
    known = UNITS.get(unit or "", {})
    if written and written not in known:
        cure = f"Use {', '.join(filter(str.isascii, known))}" if known else "Write a bare number"
        raise StipplerError(f"{text!r} has the unknown unit {written!r}. {cure}.")
    return known.get(written, 1.0)


def quantity(text: str, unit: str | None) -> float:
    """A number in `unit`, which is also what a bare number means."""
    number, written = _split(text)
    return number * _factor(text, written, unit)


def sides(text: str) -> tuple[float, ...]:
    """Lengths in mm from `150`, `200x150mm` or `a4`. One unit at the end serves all of them."""
    if sheet := SHEETS.get(text.strip().lower()):
        return Sheet(sheet)
    if re.search(r"\d,\d", text):
        raise StipplerError(
            f"{text!r} has a comma. Write a decimal point, and an x between sides, as in 45x30.5."
        )
    try:
        parts = [_split(part) for part in re.split("[xX×*]", text)]
    except StipplerError:
        raise StipplerError(
            f"{text!r} is not a size. Write one such as 150mm, 6in, 200x150mm or a4."
        ) from None
    return tuple(number * _factor(text, unit or parts[-1][1], "mm") for number, unit in parts)


def _digits(number: float) -> str:
    """Four, or as many as it takes to write no exponent."""
    return f"{number:.4g}" if number < 9999 else f"{number:.0f}"


def length_text(mm: float) -> str:
    """A length as it would be typed, such as 14.4m or 0.3mm."""
    return f"{_digits(mm / 1000)}m" if mm >= 1000 else f"{_digits(mm)}mm"


def size_text(size: tuple[float, ...]) -> str:
    """Sides in mm, as in 200 x 150 mm."""
    return " x ".join(map(_digits, size)) + " mm"


def widths_text(least: float, most: float | None) -> str:
    return " to ".join(f"{each:.3g}" for each in (least, most) if each) + "mm"


def _time_text(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    if hours:
        return f"about {hours}h {minutes:02}min"
    return f"about {minutes}min" if seconds >= 90 else f"about {seconds:.0f}s"


def figure_words(name: str, value: float | str) -> tuple[str, str]:
    """The label and the text of one of an `Output`'s figures, whose name ends in its unit."""
    words, _, unit = name.rpartition("_")
    writers: dict[str, Callable[[float], str]] = {"s": _time_text, "mm": length_text}
    writers["percent"] = "{:.0f}%".format
    if isinstance(value, str) or unit not in writers:
        return name.replace("_", " "), str(value)
    return words.replace("_", " "), writers[unit](value)
