"""Looking into the formats that are ZIP files."""

import contextlib
import io
import zipfile

from stippler.plugin import Source

ZIP_MARK = b"PK\x03\x04"


def names_in(source: Source) -> list[str]:
    """None, unless it is a whole ZIP file."""
    with contextlib.suppress(zipfile.BadZipFile):
        if source.data.startswith(ZIP_MARK):
            return zipfile.ZipFile(io.BytesIO(source.data)).namelist()
    return []
