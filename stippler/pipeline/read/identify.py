"""Which reader takes a file. Its content counts for more than its suffix, which is often wrong."""

from collections.abc import Iterator

from stippler.contracts.reader import Reader
from stippler.contracts.source import Source
from stippler.host.registry import installed
from stippler.pipeline.read.archives import check_unpacked_size, unpacked
from stippler.pipeline.read.unsupported import refuse_unsupported


def identify(source: Source) -> tuple[Source, Reader | None]:
    """The source, unpacked if it is an archive, and its reader if any claims it."""
    reader = _by_content(source)
    if reader is None and (inner := unpacked(source)) is not source:
        source, reader = inner, _by_content(inner)
    return source, reader or next(_by_suffix(source), None)


def _by_suffix(source: Source) -> Iterator[Reader]:
    """The last loaded comes first, so that a plugin can take over a built-in reader's suffix."""
    return (each for each in installed().readers.everything[::-1] if source.suffix in each.suffixes)


def _by_content(source: Source) -> Reader | None:
    """Refuses a kind of file that is known not to be read."""
    check_unpacked_size(source)
    for reader in _by_suffix(source):
        if _recognises(reader, source):
            return reader
    # The reader for any text can only guess, so it is asked last.
    readers = sorted(installed().readers.everything, key=lambda each: "text" in each.default_for)
    found = next((each for each in readers if _recognises(each, source)), None)
    refuse_unsupported(source, source.name, is_recognised=found is not None)
    return found


def _recognises(reader: Reader, source: Source) -> bool:
    """Every reader is asked about every file, so one that fails here must not stop the job."""
    try:
        return bool(reader.recognises(source))
    except Exception:
        return False
