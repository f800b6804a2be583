"""Weighted samples: a CSV with a manifold's columns and an optional `weight`."""

import csv
import io
import math
import re

import numpy as np

from stippler.arrays import Array
from stippler.errors import StipplerError
from stippler.inputs.source import Source, decoded
from stippler.targets import Samples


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
    lines = decoded(source.data, source.name).split("\n")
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
    # A comment has a space after its mark; #DIV/0! and #N/A are values gone wrong.
    return [(number, row) for number, row in rows if any(row) and row[0][:2] not in ("#", "# ")]


def samples_source(table: Array, columns: tuple[str, ...]) -> Source | None:
    """An array as a CSV, if it has the shape of samples with these columns."""
    if (
        table.ndim != 2
        or len(table) < 10
        or not columns
        or table.shape[1] - len(columns) not in (0, 1)
    ):
        return None
    stream, header = io.BytesIO(), ",".join([*columns, "weight"][: table.shape[1]])
    np.savetxt(stream, table, "%s", ",", header=header, comments="")
    return Source("samples.csv", stream.getvalue())


def column_names(source: Source) -> set[str]:
    return {cell.lower() for _, row in _rows(source)[:10] for cell in row}


def read_samples(source: Source, columns: tuple[str, ...]) -> Samples:
    rows = iter(_rows(source))
    names = ([cell.lower() for cell in row] for _, row in rows)
    header = next((each for each in names if set(columns) <= set(each)), None)
    if header is None:
        raise StipplerError(
            f"{source.name} has no header with the columns {', '.join(columns)}. "
            "Add one, or choose the --manifold that its columns belong to."
        )
    wanted = [*columns, *(["weight"] if "weight" in header else [])]
    strays = [name for name in header if name and (name not in wanted or header.count(name) > 1)]
    if strays:
        raise StipplerError(
            f"{source.name} has the extra column {strays[0]!r}. Keep only one each of "
            f"{', '.join(columns)} and weight, or choose another --manifold."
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
    if np.any(weights < 0) or len(np.unique(values[weights > 0, : len(columns)], axis=0)) < 2:
        raise StipplerError(
            f"{source.name} needs two or more different samples, and no weight below 0. Mend it."
        )
    return Samples(values[weights > 0, : len(columns)], weights[weights > 0])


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
