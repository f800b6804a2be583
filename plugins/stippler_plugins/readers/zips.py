"""Telling archives from the formats that are ZIP files."""

import contextlib
import io
import zipfile

from stippler.plugin import Source

ZIP_MARK, GZIP_MARK = b"PK\x03\x04", b"\x1f\x8b"


def is_packed(data: bytes) -> bool:
    """A file that was stored without compression shows through its archive, but is not it."""
    return data.startswith((ZIP_MARK, GZIP_MARK))


def names_in(source: Source) -> list[str]:
    """Empty, unless it is a whole ZIP file."""
    with contextlib.suppress(zipfile.BadZipFile):
        if source.data.startswith(ZIP_MARK):
            return zipfile.ZipFile(io.BytesIO(source.data)).namelist()
    return []
