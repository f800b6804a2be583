"""Telling ZIP, gzip and XML files by their first bytes."""

import contextlib
import io
import zipfile

from stippler.plugin import Source

ZIP_MARK, GZIP_MARK = b"PK\x03\x04", b"\x1f\x8b"


def is_markup(data: bytes) -> bool:
    """In UTF-8, UTF-16 or UTF-32."""
    return data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")


def is_packed(data: bytes) -> bool:
    """Whether it is an archive, which may hold the signature of an uncompressed member."""
    return data.startswith((ZIP_MARK, GZIP_MARK))


def names_in(source: Source) -> list[str]:
    """Empty, unless it is a whole ZIP file."""
    with contextlib.suppress(zipfile.BadZipFile):
        if source.data.startswith(ZIP_MARK):
            return zipfile.ZipFile(io.BytesIO(source.data)).namelist()
    return []
