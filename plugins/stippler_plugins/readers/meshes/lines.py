"""The lines of a mesh that is stored as text."""

from collections.abc import Iterator

from stippler.plugin import Source, StipplerError

CHUNK = 1 << 22  # characters split at once; a list of all lines could take gigabytes


def lines_of(data: bytes, name: str) -> Iterator[tuple[int, str]]:
    """Each line that holds anything, with its number."""
    text = Source(name, data).text().replace("\\\n", " ").replace("\N{MINUS SIGN}", "-")
    start, number = 0, 0
    while start < len(text):
        stop = text.find("\n", start + CHUNK)
        stop = len(text) if stop < 0 else stop
        for line in text[start:stop].split("\n"):
            number += 1
            if line and not line.isspace():
                yield number, line
        start = stop + 1


def broken_line(name: str, number: int, line: str) -> StipplerError:
    return StipplerError(
        f"{name}, line {number}, is cut short or holds something other than finite numbers with "
        f"decimal points: {line.strip()[:60]!r}. Mend it, or export it again."
    )


def cut_short(name: str) -> StipplerError:
    return StipplerError(f"{name} is cut short. Export it again.")
