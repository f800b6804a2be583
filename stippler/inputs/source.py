"""Where files come in: their bytes, their text and their kind."""

import codecs
import io
import math
import re
import sys
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np

from stippler import limits
from stippler.arrays import Array
from stippler.errors import StipplerError

Kind = Literal["picture", "mesh", "array", "samples", "saved", "word"]

STANDARD_INPUT = "stdin"  # its name in messages and in the names of results
MESH_SUFFIXES = ("stl", "obj", "ply", "off", "glb", "gltf", "3mf")
TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
RASTER_MARKS = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"RIFF", *TIFF_MARKS)
PICTURE_MARKS = (*RASTER_MARKS, b"%PDF")
ARRAY_MARK, ZIP_MARK = b"\x93NUMPY", b"PK\x03\x04"
TABLE_HEAD = re.compile(rb"""(\xef\xbb\xbf)?[#\s"]*[a-zA-Z]+"?[,;\t| ][ -~\s]*""")
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True)
class Source:
    """A file's name and bytes, or with no bytes the name of a built-in target."""

    name: str
    data: bytes = b""
    folder: Path | None = None  # where a mesh's materials and buffers may be read
    companions: tuple[tuple[str, bytes], ...] = ()  # those files, for a job sent elsewhere
    # Readers add to this whatever the file holds that they could not show.
    warnings: list[str] = field(default_factory=list, compare=False)

    @property
    def suffix(self) -> str:
        return Path(self.name).suffix.lower()[1:]

    @property
    def mesh_format(self) -> str | None:
        """By the content where that tells, since suffixes are often wrong."""
        head = self.data[:4096]
        if head.startswith(PICTURE_MARKS):
            return None
        if head.startswith(ZIP_MARK):
            return "3mf" if self.suffix == "3mf" or b".model" in self.data[-65536:] else None
        if len(self.data) == 84 + 50 * int.from_bytes(head[80:84], "little"):
            return "stl"
        marks = {b"glTF": "glb", b"ply": "ply", b"solid": "stl"}
        marks |= dict.fromkeys((b"OFF", b"COFF", b"NOFF", b"CNOFF"), "off")
        marked = [name for mark, name in marks.items() if head.startswith(mark)]
        if marked or self.suffix in MESH_SUFFIXES:
            return marked[0] if marked else self.suffix
        if head.lstrip(codecs.BOM_UTF8 + b" \t\r\n").startswith(b"{") and b'"asset"' in self.data:
            return "gltf"
        return "obj" if re.search(rb"(?m)^v[ \t]+[-+\d.eE]+[ \t]", head) else None

    @property
    def kind(self) -> Kind:
        if not self.data:
            return "word"
        if self.data.startswith(ARRAY_MARK):
            shape = _array_shape(self)
            # No real volume is only three or four cells deep: that is a picture's colours.
            return "picture" if len(shape) == 2 or shape[2:] in ((3,), (4,)) else "array"
        if self.mesh_format:
            return "mesh"
        if self.data.startswith(PICTURE_MARKS):
            return "picture"
        if self.data.startswith(ZIP_MARK) or self.suffix == "npz":
            return "saved"
        is_table = not self.suffix and TABLE_HEAD.fullmatch(self.data[:200])
        return "samples" if is_table or self.suffix in ("csv", "tsv", "txt") else "picture"


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise StipplerError(f"{path} is a folder. Name the files in it, as in {path}/*.jpg.")
        with path.open("rb") as stream:
            too_large = path.stat().st_size > limits.FILE_BYTES
            data = b"" if too_large else stream.read(path.stat().st_size or limits.FILE_BYTES)
    except OSError as error:
        raise StipplerError(f"Cannot read {path}: {error.strerror}. Check the name.") from None
    except MemoryError:
        raise StipplerError(f"{path} needs more memory than is free. Use a smaller copy.") from None
    if too_large:
        raise StipplerError(f"{path} is over {limits.FILE_BYTES // 10**6} MB. Use a smaller copy.")
    if not data:
        raise StipplerError(f"{path} is empty. Save or copy it again.")
    return data


def read_source(path: Path) -> Source:
    return Source(path.name, read_bytes(path), path.parent)


def read_standard_input() -> Source:
    if sys.stdin is None or sys.stdin.isatty():
        raise StipplerError("The input - is standard input. Pipe a file in, or name a file.")
    data = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
    if not 0 < len(data) <= limits.FILE_BYTES:
        amount = f"over {limits.FILE_BYTES // 10**6} MB" if data else "nothing"
        raise StipplerError(f"Standard input holds {amount}. Check the command that feeds it.")
    return Source(STANDARD_INPUT, data, Path())


def _array_shape(source: Source) -> tuple[int, ...]:
    match = re.search(rb"'shape': \(([\d, ]*)\)", source.data[:1024])
    return tuple(map(int, re.findall(rb"\d+", match[1]))) if match else ()


def read_array(source: Source) -> Array:
    if math.prod(_array_shape(source)) > limits.VOXELS:
        raise StipplerError(f"{source.name} has over {limits.VOXELS:,} values. Use a coarser grid.")
    try:
        values: Array = np.load(io.BytesIO(source.data), allow_pickle=False)
        if values.dtype.kind in "biuf" and values.size:
            return values
    except (ValueError, EOFError, SyntaxError):
        pass
    raise StipplerError(f"{source.name} is not a whole array of real numbers. Save it again.")


def array_source(values: Any) -> Source:
    stream = io.BytesIO()
    try:
        np.save(stream, np.asarray(values), allow_pickle=False)
    except ValueError:
        raise StipplerError(
            f"A {type(values).__name__} cannot be drawn. Give a path, an image or an array."
        ) from None
    return Source("array", stream.getvalue())


def check_unpacked_size(source: Source) -> None:
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
            raise StipplerError(
                f"{source.name} unpacks to over {limits.FILE_BYTES // 10**6} MB. Use a smaller one."
            )


def decoded(data: bytes, name: str) -> str:
    """Text as editors save it, with plain line ends and spaces."""
    encoding = next(
        (each for mark, each in BYTE_ORDER_MARKS.items() if data.startswith(mark)), None
    )
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise StipplerError(f"{name} is not whole {encoding} text. Save it as UTF-8.") from None
        # Keywords and numbers are ASCII in every code page; only names and comments can suffer.
        text = data.decode("cp1252", "replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").replace("\xa0", " ").rstrip("\x1a")
