"""PLY, as text or binary, with faces of any size and in any order."""

import io
import itertools
import math
import re
import struct
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from stippler.plugin import Array, Mesh, Paint, Source
from stippler_plugins.readers.input_limits import check_count
from stippler_plugins.readers.meshes.colours import grey, read_texture
from stippler_plugins.readers.meshes.geometry import NO_FACES, check_indices, triangulated
from stippler_plugins.readers.meshes.lines import broken_line, cut_short, lines_of

# PLY's two sets of names for types, and the codes that both NumPy and struct know them by.
TYPES = {
    "char": "b", "uchar": "B", "short": "h", "ushort": "H", "int": "i", "uint": "I",
    "int8": "b", "uint8": "B", "int16": "h", "uint16": "H", "int32": "i", "uint32": "I",
    "float": "f", "double": "d", "float32": "f", "float64": "d",
    "int64": "q", "uint64": "Q", "float16": "e",
}  # fmt: skip
ORDERS = {"binary_little_endian": "<", "binary_big_endian": ">"}
COLOURS = ("red green blue", "diffuse_red diffuse_green diffuse_blue", "r g b")
SPLAT_COLOURS, FIRST_HARMONIC = "f_dc_0 f_dc_1 f_dc_2", 0.5 / math.sqrt(math.pi)
FAINTEST_SPLAT = math.log(0.1 / 0.9)  # a tenth opaque; fainter ones are haze round the subject
UVS = ("s t", "u v", "texture_u texture_v", "texture_s texture_t")

# An element's values by property. Lists lie end to end, with their sizes under "NAME sizes".
Table = dict[str, Array]


@dataclass
class Element:
    name: str
    count: int
    # The name, the type, and for a list the type of its size.
    properties: list[tuple[str, str, str | None]] = field(default_factory=list)

    def columns(self) -> "dict[str, array[float]]":
        lists = [f"{name} sizes" for name, _, size in self.properties if size]
        return {key: array("d") for key in [*(each[0] for each in self.properties), *lists]}


def _header(text: str) -> tuple[str, list[Element], list[str]]:
    """The format, the elements and the names of textures."""
    format, elements, textures = "", [], []
    for line in text.splitlines():
        key, *words = line.split() or [""]
        if key == "format":
            format = words[0]
        elif key == "element":
            elements.append(Element(words[0], int(words[1])))
        elif key == "property":
            size = TYPES[words[1]] if words[0] == "list" else None
            elements[-1].properties.append((words[-1], TYPES[words[-2]], size))
        elif key == "comment" and line.lower().split()[1:2] == ["texturefile"]:
            textures.append(" ".join(words[1:]))
    return format, elements, textures


def _text_table(element: Element, lines: Iterator[tuple[int, str]], name: str) -> Table:
    columns, found = element.columns(), 0
    for number, line in itertools.islice(lines, element.count):
        words, found = map(float, line.split()), found + 1
        try:
            for key, _, is_list in element.properties:
                size = int(next(words)) if is_list else 1
                columns[key].extend([next(words) for _ in range(size)])
                if is_list:
                    columns[f"{key} sizes"].append(size)
        except (ValueError, StopIteration):
            raise broken_line(name, number, line) from None
    if found < element.count:
        raise cut_short(name)
    return {key: np.asarray(values) for key, values in columns.items()}


def _binary_rows(element: Element, count: int, stream: io.BytesIO, order: str) -> Table:
    def take(code: str, size: int) -> tuple[float, ...]:
        pattern = f"{order}{size}{code}"
        return struct.unpack(pattern, stream.read(struct.calcsize(pattern)))

    columns = element.columns()
    for _ in range(count):
        for key, code, size_code in element.properties:
            size = int(take(size_code, 1)[0]) if size_code else 1
            columns[key].extend(take(code, size))
            if size_code:
                columns[f"{key} sizes"].append(size)
    return {key: np.asarray(values) for key, values in columns.items()}


def _binary_table(element: Element, data: bytes, stream: io.BytesIO, order: str) -> Table:
    """At once if every row is as long as the first, and otherwise row by row."""
    start = stream.tell()
    first = _binary_rows(element, min(element.count, 1), stream, order)
    fields: list[tuple[str, str, tuple[int, ...]]] = []
    for key, code, size_code in element.properties:
        fields += [(f"{key} sizes", order + size_code, ())] if size_code else []
        fields.append((key, order + code, (len(first[key]),)))
    row = np.dtype(fields)
    if element.count and row.itemsize and start + element.count * row.itemsize <= len(data):
        rows = np.frombuffer(data, row, element.count, start)
        if all((rows[key] == first[key]).all() for key in first if key.endswith(" sizes")):
            stream.seek(start + rows.nbytes)
            return {key: rows[key].ravel() for key in first}
    stream.seek(start)
    return _binary_rows(element, element.count * bool(fields), stream, order)


def _tables(source: Source) -> tuple[dict[str, Table], list[str]]:
    data = source.data
    end = re.search(rb"(?<=[\r\n])end_header[ \t]*(?:\r\n|\n|\r)", data)
    if end is None:
        raise cut_short(source.name)
    header = data[: end.start()]
    format, elements, textures = _header(header.decode("utf-8", "replace"))
    counts = {each.name: each.count for each in elements}
    check_count(source.name, counts.get("face") or counts.get("vertex", 0))
    if format == "ascii":
        skipped = len(header.splitlines()) + 1
        lines = ((n + skipped, line) for n, line in lines_of(data[end.end() :], source.name))
        return {each.name: _text_table(each, lines, source.name) for each in elements}, textures
    stream = io.BytesIO(data)
    stream.seek(end.end())
    try:
        return {e.name: _binary_table(e, data, stream, ORDERS[format]) for e in elements}, textures
    except struct.error:
        raise cut_short(source.name) from None


def _columns(table: Table, *choices: str) -> Array | None:
    """The first of these sets of properties that the table has."""
    for names in map(str.split, choices):
        if all(name in table for name in names):
            return np.column_stack([table[name] for name in names])
    return None


def _splats(centres: Array, colours: Array, opacities: Array | None, coloured: bool) -> Mesh:
    """Gaussian splats store a colour as a spherical harmonic, and an opacity as its logit."""
    seen = np.ones(len(centres), bool)
    if opacities is not None and (opacities > FAINTEST_SPLAT).any():
        seen = opacities > FAINTEST_SPLAT
    lightness = grey(np.clip(0.5 + FIRST_HARMONIC * colours[seen], 0, 1))
    return Mesh(centres[seen], paint=Paint(lightness) if coloured else None)


def read(source: Source, coloured: bool) -> list[Mesh]:
    tables, texture_names = _tables(source)
    points, polygons = tables["vertex"], tables.get("face", {})
    vertices = np.column_stack([points[axis] for axis in "xyz"]).astype(float)
    key = next((key for key in ("vertex_indices", "vertex_index") if key in polygons), None)
    faces, corners, polygon = NO_FACES, NO_FACES, NO_FACES[:, 0]
    if key:
        indices = polygons[key].astype(int)
        check_indices(source.name, indices, len(vertices))
        corners, polygon = triangulated(vertices, indices, polygons[f"{key} sizes"].astype(int))
        faces = indices[corners]
    if not len(faces) and "tristrips" in tables:
        strips = tables["tristrips"]
        ends = np.cumsum(strips["vertex_indices sizes"]).astype(int)
        strip = np.insert(strips["vertex_indices"].astype(int), ends, -1)  # -1 ends a strip
        faces = np.column_stack([strip[:-2], strip[1:-1], strip[2:]])
        faces = faces[faces.min(axis=1) >= 0]
        check_indices(source.name, faces, len(vertices))
    if not len(faces) and (colours := _columns(points, SPLAT_COLOURS)) is not None:
        return [_splats(vertices, colours, points.get("opacity"), coloured)]
    if not coloured:
        return [Mesh(vertices, faces)]

    colours = _columns(points, *COLOURS)
    lightness = np.ones(len(vertices)) if colours is None else grey(colours)
    lightness = lightness[faces] if len(faces) else lightness
    if len(polygon) and (colours := _columns(polygons, *COLOURS)) is not None:
        lightness = lightness * grey(colours)[polygon, None]
    uv = _columns(points, *UVS)
    uv = None if uv is None else uv[faces]
    if key and len(polygons.get("texcoord", ())) == 2 * len(polygons[key]) > 0:
        uv = polygons["texcoord"].reshape(-1, 2)[corners]
    if uv is None or not len(faces):
        return [Mesh(vertices, faces, Paint(lightness))]
    found = (read_texture(source, name) for name in texture_names)
    textures = tuple(np.ones((1, 1)) if each is None else each for each in found)
    numbers = polygons["texnumber"][polygon] if "texnumber" in polygons else np.zeros(len(faces))
    return [Mesh(vertices, faces, Paint(lightness, textures, numbers, uv))]
