"""STL. It is checked and normalised before trimesh reads it, as that skips what it cannot parse."""

import io
import re

import numpy as np

from stippler.plugin import Mesh, Source, StipplerError, importing
from stippler_plugins.readers.input_limits import check_count
from stippler_plugins.readers.meshes.lines import broken_line, lines_of

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
VERTEX = re.compile(rf"vertex(?: {NUMBER}){{3}}", re.ASCII)
HEAD, FACET, PADDING = 84, 50, 1024  # bytes; some writers pad a binary file
SEARCHED = 1 << 16  # bytes within which a text file has its first facet


def padding(data: bytes) -> int:
    """The bytes after the last facet, if the file is binary."""
    return len(data) - HEAD - FACET * _declared_count(data)


def _declared_count(data: bytes) -> int:
    return int.from_bytes(data[HEAD - 4 : HEAD], "little")


def _is_text(data: bytes) -> bool:
    """The head of a binary file may begin with the word solid too."""
    return bool(re.search(rb"(?i)facet\s|vertex\s|endsolid", data[:SEARCHED].replace(b"\0", b"")))


def _plain_text(source: Source) -> bytes:
    check_count(source.name, source.data.count(b"endfacet"))
    plain, line = io.BytesIO(), ""
    for number, line in lines_of(source.data, source.name):
        line = " ".join(line.lower().partition(" #")[0].split())
        if line.startswith("vertex") and not VERTEX.fullmatch(line):
            raise broken_line(source.name, number, line)
        if line.startswith("facet normal"):  # it is not used, and may hold any spelling of NaN
            line = "facet normal 0 0 0"
        plain.write(f"{line}\n".encode())
    if not line.startswith("endsolid"):
        raise StipplerError(f"{source.name} is cut short or is no STL file. Export it again.")
    return plain.getvalue()


def read(source: Source, coloured: bool) -> list[Mesh]:
    with importing("trimesh", "Reading STL"):
        from trimesh.exchange.stl import load_stl

    triangles = _declared_count(source.data)
    if triangles and 0 <= padding(source.data) < PADDING:
        check_count(source.name, triangles)
        data = source.data[: HEAD + FACET * triangles]
    elif len(source.data) >= HEAD and padding(source.data) < 0 and not _is_text(source.data):
        raise StipplerError(
            f"{source.name} is cut short or is no STL file: it has "
            f"{(len(source.data) - HEAD) // FACET} of its {triangles} triangles. Export it again."
        )
    else:
        data = _plain_text(source)
    loaded = load_stl(io.BytesIO(data))
    solids = loaded["geometry"].values() if "geometry" in loaded else [loaded]
    return [Mesh(np.asarray(each["vertices"]), np.asarray(each["faces"])) for each in solids]
