"""Inputs that come packed: gzip, as in .svgz, and the ZIP files that model sites hand out."""

import contextlib
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Collection
from dataclasses import replace
from pathlib import PurePosixPath

from stippler.common import limits
from stippler.contracts.source import Source
from stippler.errors import StipplerError
from stippler.host.registry import installed
from stippler.pipeline.read.sources import StoredFile
from stippler.pipeline.read.unsupported import MODEL_SUFFIXES, refuse_unsupported

GZIP_MARK, ZIP_MARK = b"\x1f\x8b\x08", b"PK\x03\x04"
CHUNK = 1 << 24  # bytes unpacked at once, so that the limit is seen in time
MOST_NAMED = 5  # files that a message lists
# RuntimeError is what zipfile raises for a password or an unknown method.
DAMAGE = (
    OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile,
)  # fmt: skip


def check_unpacked_size(source: Source) -> None:
    """Many formats are ZIP files. One that is damaged is left for its reader to report."""
    if not source.data.startswith(ZIP_MARK):
        return
    with contextlib.suppress(*DAMAGE), zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
            raise StipplerError(
                f"{source.name} unpacks to over {limits.FILE_BYTES // 10**6} MB. Use a smaller one."
            )


def unpacked(source: Source) -> Source:
    """The one file that this source packs, or the source itself if it is no archive."""
    try:
        if source.data.startswith(GZIP_MARK):
            return _gunzipped(source)
        return _unzipped(source) if source.data.startswith(ZIP_MARK) else source
    except DAMAGE as error:
        raise StipplerError(
            f"{source.name} cannot be unpacked ({error}). Fetch it again, or unpack it yourself."
        ) from None


def _gunzipped(source: Source) -> Source:
    with gzip.open(io.BytesIO(source.data)) as stream:
        data = bytearray()
        while len(data) <= limits.FILE_BYTES and (chunk := stream.read(CHUNK)):
            data += chunk
    if not 0 < len(data) <= limits.FILE_BYTES:
        amount = f"over {limits.FILE_BYTES // 10**6} MB" if data else "nothing"
        raise StipplerError(f"{source.name} unpacks to {amount}. Use another file.")
    name = source.name[: -len(".gz")] if source.suffix == ".gz" else source.name
    return replace(source, name=name, data=bytes(data))


def _unzipped(source: Source) -> Source:
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        members = {
            PurePosixPath(member.filename.replace("\\", "/")): member
            for member in archive.infolist()
            if member.file_size and not member.filename.startswith("__MACOSX")
        }
        main = _file_to_draw([p for p in members if not p.name.startswith(".")], source.name)
        others = {
            str(path).removeprefix(f"{main.parent}/"): archive.read(member)
            for path, member in members.items()
            if path != main
        }
        return StoredFile(main.name, archive.read(members[main]), packed=others)


def _file_to_draw(paths: list[PurePosixPath], archive: str) -> PurePosixPath:
    def among(suffixes: Collection[str]) -> list[PurePosixPath]:
        return [path for path in paths if path.suffix.lower() in suffixes]

    readers = installed().readers.everything
    # Pictures beside a mesh are its textures and previews, and a saved result is a by-product.
    wanted = among({suffix for each in readers if each.gives_meshes for suffix in each.suffixes})
    if not wanted and not among(MODEL_SUFFIXES):
        saved = {each.suffix for each in installed().exporters.everything if each.keeps_choices}
        wanted = among({suffix for each in readers for suffix in each.suffixes} - saved)
    for path in () if wanted else paths:
        refuse_unsupported(Source(path.name), f"{path.name}, in {archive},")
    if len(wanted) != 1:
        names = ", ".join(path.name for path in wanted[:MOST_NAMED])
        names += " and more" * (len(wanted) > MOST_NAMED)
        raise StipplerError(
            f"{archive} holds {names or 'no mesh or picture'}. "
            "Unpack it, and name the file to draw."
        )
    return wanted[0]
