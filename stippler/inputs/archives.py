"""Inputs that come packed: gzip, as in .svgz, and the ZIP files that model sites hand out."""

import gzip
import io
import lzma
import zipfile
import zlib
from dataclasses import replace
from pathlib import PurePosixPath

from stippler import limits
from stippler.errors import StipplerError
from stippler.inputs.foreign import MODEL_SUFFIXES, refuse_foreign
from stippler.inputs.source import MESH_SUFFIXES, ZIP_MARK, Source, check_unpacked_size

GZIP_MARK = b"\x1f\x8b\x08"
PICTURE_SUFFIXES = (
    "png", "jpg", "jpeg", "webp", "avif", "heic", "bmp", "tif", "tiff", "gif", "svg", "pdf",
    "csv", "npy",
)  # fmt: skip
DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def unpacked(source: Source) -> Source:
    """The source itself or the one file that it packs, if that is of a kind that can be read."""
    refuse_foreign(source)
    try:
        if source.data.startswith(GZIP_MARK):
            source = _gunzipped(source)
        elif source.data.startswith(ZIP_MARK) and source.suffix != "npz":
            source = _unzipped(source)
    # RuntimeError is what zipfile raises for a password or an unknown method.
    except (*DAMAGE, RuntimeError) as error:
        raise StipplerError(
            f"{source.name} cannot be unpacked ({error}). Fetch it again, or unpack it yourself."
        ) from None
    refuse_foreign(source)
    return source


def _gunzipped(source: Source) -> Source:
    with gzip.open(io.BytesIO(source.data)) as stream:
        data = bytearray()
        while len(data) <= limits.FILE_BYTES and (chunk := stream.read(1 << 24)):
            data += chunk
    if not 0 < len(data) <= limits.FILE_BYTES:
        amount = f"over {limits.FILE_BYTES // 10**6} MB" if data else "nothing"
        raise StipplerError(f"{source.name} unpacks to {amount}. Use another file.")
    name = source.name[: -len(".gz")] if source.suffix == "gz" else source.name
    return replace(source, name=name, data=bytes(data))


def _unzipped(source: Source) -> Source:
    check_unpacked_size(source)
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        paths = {
            PurePosixPath(member.filename.replace("\\", "/")): member
            for member in archive.infolist()
            if member.file_size and not member.filename.startswith("__MACOSX")
        }
        kinds = {path: path.suffix.lower()[1:] for path in paths if not path.name.startswith(".")}
        if (
            "model" in kinds.values() or "header.npy" in archive.namelist()
        ):  # a 3MF, or a saved result
            return source
        # Pictures beside a mesh are its textures and previews.
        wanted = [path for path, kind in kinds.items() if kind in MESH_SUFFIXES]
        if not wanted and not MODEL_SUFFIXES & set(kinds.values()):
            wanted = [path for path, kind in kinds.items() if kind in PICTURE_SUFFIXES]
        for path in () if wanted else kinds:
            refuse_foreign(Source(f"{path.name}, in {source.name},"), kinds[path])
        if len(wanted) != 1:
            names = ", ".join(path.name for path in wanted[:5]) + " and more" * (len(wanted) > 5)
            raise StipplerError(
                f"{source.name} holds {names or 'no mesh or picture'}. "
                "Unpack it, and name the file to draw."
            )
        (main,) = wanted
        others = tuple(
            (str(path).removeprefix(f"{main.parent}/"), archive.read(member))
            for path, member in paths.items()
            if path != main
        )
        return Source(main.name, archive.read(paths[main]), None, others)
