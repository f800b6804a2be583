"""Weighted samples: a CSV with a manifold's columns and an optional `weight`."""

import csv
import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from stippler.plugin import Reader, Samples, Source, StipplerError, Wanted

# The start of a table that has no suffix, as from a pipe: a name, a delimiter and plain text.
HEAD = re.compile(rb"""(\xef\xbb\xbf)?[#\s"]*[a-zA-Z]+"?[,;\t| ][ -~\s]*""")
SEARCHED = 1 << 16  # characters within which a table has a row of numbers
NUMBERS = re.compile(r"(?m)^[-+.\deE\s\"]*\d[\"\s,;|]+[-+.]*\d[-+.\deE\s\",;|]*$")


class Table(Reader):
    name = "csv"
    suffixes = (".csv", ".tsv")
    default_for = ("text",)

    def recognises(self, source: Source) -> bool:
        if source.suffix in self.suffixes:
            return bool(re.match(rb'[#"\w][ -~]*[,;\t]', source.data[:200]))
        # Not among the suffixes, or the notes in a ZIP file would be taken for samples.
        if source.suffix:
            return source.suffix == ".txt"
        return bool(HEAD.fullmatch(source.data[:200]))

    def read(self, source: Source, wanted: Wanted) -> Samples:
        if source.suffix not in self.suffixes and not NUMBERS.search(source.text()[:SEARCHED]):
            raise StipplerError(
                f"{source.name} is text, and no picture, mesh or table of points. "
                "To draw its words, save them as PDF or PNG."
            )
        return _samples(source, wanted.columns or [("x", "y"), ("x", "y", "z")])


def _with_header(lines: list[str], delimiter: str) -> list[str]:
    """NumPy writes the header as the last comment before the numbers."""
    used = [place for place, line in enumerate(lines[:200]) if line.strip("# \t")]
    for above, place in zip(used, used[1:], strict=False):
        if not lines[above].startswith("#"):
            break
        if re.match(r"\s*[-+.\d]", lines[place]):
            names = re.findall(r"[^#,;|\s]+", lines[above])
            return [*lines[:above], delimiter.join(names), *lines[above + 1 :]]
    return lines


def _rows(source: Source) -> list[tuple[int, list[str]]]:
    """The rows that hold anything, with their line numbers."""
    lines = source.text().split("\n")
    if lines[0].lower().startswith("sep="):  # as Excel marks its delimiter
        lines[0] = ""
    filled = [line for line in lines[:50] if line.strip() and not line.startswith("#")]
    # Semicolons and tabs go first: beside them, a comma is part of a number. Spaces go last.
    delimiter = next(
        (d for d in ";\t|, " if 2 * sum(d in line for line in filled) > len(filled)), ","
    )
    lines = _with_header(lines, delimiter)
    if delimiter == " ":
        # A header may have commas all the same.
        lines = [re.sub(r"(?<=[a-zA-Z]),", " ", line.strip()) for line in lines]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise StipplerError(f"{source.name} is not a table ({error}). Save it as CSV.") from None
    # A comment has a space after its #, unlike the spreadsheet errors #DIV/0! and #N/A.
    return [(number, row) for number, row in rows if any(row) and row[0][:2] not in ("#", "# ")]


def _header(
    rows: Iterator[tuple[int, list[str]]], candidates: Sequence[tuple[str, ...]], name: str
) -> tuple[list[str], tuple[str, ...]]:
    """The first row that has a manifold's columns, and the most of those that it has."""
    for _, row in rows:
        header = [cell.lower() for cell in row]
        fitting = [each for each in candidates if {c.lower() for c in each} <= set(header)]
        if fitting:
            return header, max(fitting, key=len)
    raise StipplerError(
        f"{name} is no picture or mesh, and has no header with the columns "
        f"{', '.join(candidates[0])}. If it is a table of points, add one{_other(candidates)}."
    )


def _other(candidates: Sequence[tuple[str, ...]]) -> str:
    """With no manifold named, the columns of all have been tried."""
    return ", or choose the --manifold that its columns belong to" * (len(candidates) == 1)


def _samples(source: Source, candidates: Sequence[tuple[str, ...]]) -> Samples:
    rows = iter(_rows(source))
    header, columns = _header(rows, candidates, source.name)
    wanted = [*map(str.lower, columns), *(["weight"] if "weight" in header else [])]
    strays = [name for name in header if name and (name not in wanted or header.count(name) > 1)]
    if strays:
        raise StipplerError(
            f"{source.name} has the extra column {strays[0]!r}. Keep only one each of "
            f"{', '.join(columns)} and weight{_other(candidates)}."
        )
    table = []
    for number, row in rows:
        if any(row[len(header) :]):
            raise StipplerError(
                f"{source.name}, line {number}, has more values than the header has columns. "
                "Write numbers with a decimal point, and no separators."
            )
        cells = dict(zip(header, row, strict=False))
        table.append([_number(cells.get(name, ""), name, source, number) for name in wanted])
    values = np.array(table).reshape(-1, len(wanted))
    weights = values[:, -1] if "weight" in wanted else np.ones(len(values))
    return Samples(values[:, : len(columns)], weights, columns)


def _number(cell: str, column: str, source: Source, line: int) -> float:
    try:
        value = float(cell.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        value = math.nan
    if not abs(value) < 1e100:
        raise StipplerError(
            f"{source.name}, line {line}: {column} is {cell!r}. "
            "Write a finite number with a decimal point, not a comma."
        )
    return value
