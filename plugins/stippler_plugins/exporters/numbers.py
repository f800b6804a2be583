"""Numbers as text: fixed point, whatever the locale."""

import numpy as np

from stippler.plugin import Array, still_working


def rounded(values: Array, decimals: int) -> Array:
    without_minus_zero: Array = np.round(values, decimals) + 0.0
    return without_minus_zero


def without_repeats(line: Array) -> Array:
    """Of a flat line. Columns beyond x and y are carried along."""
    kept: Array = line[np.r_[True, np.diff(line[:, :2], axis=0).any(axis=1)]]
    return kept


def each_row(pattern: str, rows: Array) -> str:
    """A %-pattern filled in for every row at once, which is far faster than a loop."""
    still_working()
    return pattern * len(rows) % tuple(rows.ravel().tolist())


def number(value: float, decimals: int = 3) -> str:
    text = f"{round(value, decimals) + 0.0:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text
