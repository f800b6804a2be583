"""The reader contract."""

import contextlib
from dataclasses import replace
from os import PathLike
from pathlib import Path

from stippler.contracts.reader import Reader, Wanted
from stippler.contracts.source import Source
from stippler.errors import StipplerError
from stippler.host.admission import admit_reader
from stippler.pipeline.read.sources import open_file
from stippler.pipeline.read.validation import validated
from stippler.testing.rules import require, require_loadable

OTHER_FILES = (Source("other.png", b"\x89PNG\r\n\x1a\n" + bytes(99)), Source("other", b"\0"))


def check_reader(reader: Reader, path: str | PathLike[str]) -> None:
    """Read a good file of the reader's kind, and then damaged copies of it.

    It must recognise that file and no other kind, return what a reader may, and meet damage
    with `StipplerError` if with anything.
    """
    require_loadable(admit_reader, reader)
    source = open_file(Path(path))
    require(reader.recognises(source), "it recognises its own file")
    if ".png" not in reader.suffixes:
        require(not any(map(reader.recognises, OTHER_FILES)), "it recognises no other kind of file")
    for wanted in (Wanted(), Wanted(paint=True, stored_values=True)):
        try:
            validated(reader.read(source, wanted))
        except (TypeError, ValueError) as error:
            raise AssertionError(f"it returns what a reader may: {error}") from error
    half = source.data[: len(source.data) // 2]
    for data in (half, source.data[:1], half + b"\xff\0 ?\n" * 9):
        try:
            with contextlib.suppress(StipplerError):
                validated(reader.read(replace(source, data=data), Wanted()))
        except Exception as error:
            raise AssertionError(f"damage raises StipplerError, not {error!r}") from error
