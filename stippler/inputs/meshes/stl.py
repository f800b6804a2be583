"""STL. It is checked and made plain before trimesh reads it, as that skips what it cannot parse."""

import io
import re

import numpy as np

from stippler.errors import StipplerError, importing
from stippler.inputs.meshes.body import Body, check_count
from stippler.inputs.meshes.lines import broken_line, lines_of
from stippler.inputs.meshes.neighbours import Neighbours
from stippler.inputs.source import Source

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
VERTEX = re.compile(rf"vertex(?: {NUMBER}){{3}}", re.ASCII)
HEAD, FACET, PADDING = 84, 50, 1024  # bytes; some writers pad a binary file


def _plain_text(source: Source) -> bytes:
    check_count(source.name, source.data.count(b"endfacet"))
    plain, line = io.BytesIO(), ""
    for number, line in lines_of(source.data, source.name):
        line = " ".join(line.lower().partition(" #")[0].split())
        if line.startswith("vertex") and not VERTEX.fullmatch(line):
            raise broken_line(source.name, number, line)
        plain.write(f"{line}\n".encode())
    if not line.startswith("endsolid"):
        raise StipplerError(f"{source.name} is cut short or is no STL file. Export it again.")
    return plain.getvalue()


def read(source: Source, neighbours: Neighbours, coloured: bool) -> list[Body]:
    with importing("trimesh", "Reading STL"):
        from trimesh.exchange.stl import load_stl

    triangles = int.from_bytes(source.data[HEAD - 4 : HEAD], "little")
    if triangles and 0 <= len(source.data) - HEAD - FACET * triangles < PADDING:
        check_count(source.name, triangles)
        data = source.data[: HEAD + FACET * triangles]
    else:
        data = _plain_text(source)
    loaded = load_stl(io.BytesIO(data))
    solids = loaded["geometry"].values() if "geometry" in loaded else [loaded]
    return [Body(np.asarray(each["vertices"]), np.asarray(each["faces"])) for each in solids]
