"""Wavefront OBJ, with its MTL materials."""

import math
import re
from array import array
from dataclasses import dataclass, field

import numpy as np

from stippler.plugin import Array, Mesh, Paint, Source
from stippler_plugins.readers import input_limits
from stippler_plugins.readers.input_limits import check_count
from stippler_plugins.readers.meshes.colours import UNTEXTURED, colour_file, grey, read_texture
from stippler_plugins.readers.meshes.geometry import check_indices, triangulated
from stippler_plugins.readers.meshes.lines import CHUNK, broken_line, lines_of

# An option of a texture: up to three numbers, or one word.
MAP_OPTION = re.compile(
    r"-(?:(s|o|t|mm|bm|boost|texres)((?:\s+[-+]?[\d.]+(?:e[-+]?\d+)?(?=\s)){1,3})"
    r"|(?:blendu|blendv|cc|clamp|imfchan|type|colorspace)\s+\S+)\s+",
    re.IGNORECASE,
)


@dataclass
class Material:
    lightness: float = 1.0
    texture: str | None = None
    scale: Array = field(default_factory=lambda: np.ones(2))
    offset: Array = field(default_factory=lambda: np.zeros(2))


class Statements:
    """What an OBJ says, in compact arrays. Indices count from 0."""

    def __init__(self, coloured: bool) -> None:
        self.coloured, self.has_curved_surfaces = coloured, False
        self.points, self.colours, self.uvs = array("d"), array("f"), array("f")
        self.painted = array("q")  # the vertices that `colours` belong to
        self.indices, self.uv_indices, self.sizes = array("q"), array("q"), array("i")
        self.libraries: list[str] = []
        self.uses: list[tuple[int, str]] = []  # the first polygon of each run of one material

    def take(self, line: str) -> None:
        """Raises `ValueError` if the line is broken."""
        key, *words = line.partition("#")[0].split() or [""]
        key = key.lower()
        if key == "v":
            x, y, z, *colour = map(float, words)
            if not math.isfinite(x + y + z):
                raise ValueError(line)
            if self.coloured and len(colour) >= 3:
                self.painted.append(len(self.points) // 3)
                self.colours.extend(colour[:3])
            self.points.extend((x, y, z))
        elif key == "f":
            self._face(words)
        elif key == "vt" and self.coloured:
            self.uvs.extend(map(float, [*words, "0", "0"][:2]))
        elif key == "usemtl":
            self.uses.append((len(self.sizes), _rest(line)))
        elif key == "mtllib":
            self.libraries.append(_rest(line))
        elif key == "surf":
            self.has_curved_surfaces = True

    def _face(self, words: list[str]) -> None:
        if len(words) < 3:
            raise ValueError(words)
        # A negative index counts back from the last vertex so far.
        count = len(self.points) // 3
        for word in words:
            index = int(word.partition("/")[0])
            self.indices.append(index + count if index < 0 else index - 1)
        for word in words if self.coloured else ():
            index = int((word + "/").split("/")[1] or 0)
            self.uv_indices.append(index + len(self.uvs) // 2 if index < 0 else index - 1)
        self.sizes.append(len(words))


def _rest(line: str) -> str:
    """All after the keyword, as a name may hold spaces."""
    return "".join(re.sub(r"\s#.*", "", line).split(None, 1)[1:]).strip()


def _refuse_huge(source: Source) -> None:
    """From the bytes alone, which is many times quicker than parsing."""
    data = source.data
    polygons = data.count(b"\nf ") + data.count(b"\nf\t")
    check_count(source.name, polygons or data.count(b"\nv "))
    triangles = 0
    for start in range(0, len(data) if 4 * polygons > input_limits.TRIANGLES else 0, CHUNK):
        faces = re.findall(rb"\nf[ \t][^#\n]*", data[start : start + CHUNK])
        triangles += len(b"".join(faces).split()) - 3 * len(faces)
        check_count(source.name, triangles)


def read(source: Source, coloured: bool) -> list[Mesh]:
    _refuse_huge(source)
    said = Statements(coloured)
    for number, line in lines_of(source.data, source.name):
        try:
            said.take(line)
        except (ValueError, OverflowError):
            raise broken_line(source.name, number, line) from None
    if said.has_curved_surfaces:
        source.warnings.append("Its NURBS surfaces are left out. Export them as polygons.")
    vertices, indices = np.array(said.points).reshape(-1, 3), np.asarray(said.indices)
    check_indices(source.name, indices, len(vertices))
    corners, polygon = triangulated(vertices, indices, np.asarray(said.sizes))
    paint = _paint(said, corners, polygon, source) if coloured else None
    return [Mesh(vertices, indices[corners], paint)]


def _paint(said: Statements, corners: Array, polygon: Array, source: Source) -> Paint:
    own = np.full(len(said.points) // 3, np.nan)
    own[np.asarray(said.painted)] = grey(np.asarray(said.colours).reshape(-1, 3))
    if not len(corners):
        return Paint(np.nan_to_num(own, nan=1))
    materials = _materials(said.libraries, source)
    names = list(dict.fromkeys(name for _, name in said.uses))
    numbers = np.array([-1, *(names.index(name) for _, name in said.uses)])
    material_of = numbers[np.searchsorted([first for first, _ in said.uses], polygon, "right")]
    uvs = np.vstack([np.asarray(said.uvs).reshape(-1, 2), [np.nan, np.nan]])
    uv = uvs[np.clip(np.asarray(said.uv_indices)[corners], -1, len(uvs) - 1)]
    lightness, texture_of = own[np.asarray(said.indices)[corners]], np.full(len(uv), UNTEXTURED)
    textures: list[Array] = []
    for number, name in enumerate(names):
        material, here = materials.get(name, Material()), material_of == number
        texture = read_texture(source, material.texture) if material.texture else None
        if texture is not None:
            # As in viewers, a texture replaces the colour, which exporters often leave black.
            mapped = here & np.isfinite(uv).all(axis=(1, 2))
            uv[mapped] = uv[mapped] * material.scale + material.offset
            texture_of[mapped], lightness[mapped] = len(textures), 1
            textures.append(texture)
        lightness[here] = np.nan_to_num(lightness[here], nan=material.lightness)
    return Paint(np.nan_to_num(lightness, nan=1), tuple(textures), texture_of, uv)


def _materials(libraries: list[str], source: Source) -> dict[str, Material]:
    materials: dict[str, Material] = {}
    material = Material()
    for library in libraries:
        several = source.companion(library) is None and library.lower().count(".mtl") > 1
        for name in library.split() if several else [library]:
            for number, line in lines_of(colour_file(source, name.strip('"')) or b"", name):
                key, rest = line.split()[0].lower(), _rest(line)
                try:
                    if key == "newmtl":
                        material = materials[rest] = Material()
                    elif key == "kd" and not rest[:1].isalpha():
                        colour = [float(word) for word in (rest.split() * 3)[:3]]
                        material.lightness = float(grey(np.array([colour]))[0])
                    elif key == "map_kd":
                        _take_texture(material, rest)
                except ValueError:
                    raise broken_line(name, number, line) from None
    return materials


def _take_texture(material: Material, text: str) -> None:
    while found := MAP_OPTION.match(text):
        if found[1] in ("s", "o"):
            numbers = [float(word) for word in found[2].split()[:2]]
            (material.scale if found[1] == "s" else material.offset)[: len(numbers)] = numbers
        text = text[found.end() :]
    material.texture = text.strip('"')
