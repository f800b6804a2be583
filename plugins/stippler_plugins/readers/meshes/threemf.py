"""3MF: what is built, from all its model files, without supports and slicer modifiers."""

import io
import posixpath
import shlex
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np

from stippler.plugin import Array, Mesh, Paint, Source, StipplerError
from stippler_plugins.readers.input_limits import check_count
from stippler_plugins.readers.meshes import slicers
from stippler_plugins.readers.meshes.colours import UNTEXTURED, grey, read_texture
from stippler_plugins.readers.meshes.geometry import check_indices, transformed
from stippler_plugins.readers.meshes.lines import CHUNK
from stippler_plugins.readers.meshes.threemf_xml import Model, Object, Reference

USUAL_MODEL = "3D/3dmodel.model"
DEEPEST = 50  # components within components; more can only be a cycle
MOST_STEPS = 1_000_000  # a few kilobytes of nested copies could otherwise name billions


@dataclass(frozen=True, eq=False)
class Placed:
    """A mesh in its place in the build, with the slicer's parts that cover it."""

    model: Model
    object: Object
    matrix: Array
    parts: list[slicers.Part]


def _lightness(colours: list[str]) -> Array:
    """Of #rrggbb colours, and then of white, for the index -1."""
    rows = [list(bytes.fromhex(text.strip()[1:7] or "ffffff")) for text in [*colours, ""]]
    return grey(np.array(rows))


class Package:
    def __init__(self, source: Source, coloured: bool) -> None:
        self.source, self.coloured = source, coloured
        self.archive = zipfile.ZipFile(io.BytesIO(source.data))
        self.names = {self._key(name): name for name in self.archive.namelist()}
        self.steps = 0
        self.model, self.texture = cache(self._model), cache(self._texture)
        relations = ElementTree.fromstring(self.member("_rels/.rels") or b"<none/>")
        roots = [e.get("Target", "") for e in relations if e.get("Type", "").endswith("/3dmodel")]
        self.root = self._key([*roots, USUAL_MODEL][0])
        self.parts = slicers.parts_by_object(self.member)
        self.filaments = _lightness(slicers.filament_colours(self.member) if coloured else [])

    @staticmethod
    def _key(path: str) -> str:
        return posixpath.normpath(unquote(path).replace("\\", "/")).lstrip("/").casefold()

    def member(self, path: str) -> bytes | None:
        name = self.names.get(self._key(path))
        return self.archive.read(name) if name else None

    def _model(self, key: str) -> Model:
        if key not in self.names:
            raise ValueError(f"it lacks {key}")
        with self.archive.open(self.names[key]) as stream:
            chunks = iter(lambda: stream.read(CHUNK), b"")
            check_count(self.source.name, sum(chunk.count(b"<triangle ") for chunk in chunks))
        with self.archive.open(self.names[key]) as stream:
            model = Model(stream, self.coloured)
        self.source.warnings.extend(
            f"Its {what} are left out. Export them as a plain mesh."
            for what in sorted(model.unread)
        )
        return model

    def _texture(self, path: str) -> Array | None:
        return read_texture(self.source, path, self.member(path) or b"")

    def _is_drawn(self, part: slicers.Part) -> bool:
        if part.role == "negative":
            self.source.warnings.append(
                "Its negative parts are left out, and cut no holes. To draw the holes, export the "
                "object from the slicer as one STL."
            )
        return part.role == "solid"

    def _count_step(self) -> None:
        """Each reference that is followed, and each mesh that is placed, is one."""
        if self.steps > MOST_STEPS:
            raise StipplerError(f"{self.source.name} has too many parts. Export it as one mesh.")
        self.steps += 1

    def placed(
        self, reference: Reference, path: str, outer: Array, part: slicers.Part, depth: int = 0
    ) -> Iterator[Placed]:
        """The meshes under a reference."""
        self._count_step()
        if depth > DEEPEST:
            raise ValueError("an object contains itself")
        path = self._key(reference.path) if reference.path else path
        model, matrix = self.model(path), outer @ reference.matrix
        found = model.objects[reference.object]
        if found.is_helper:
            return
        parts = self.parts.get(reference.object, []) if path == self.root else []
        if found.triangles:
            own = [each for each in parts if each.object in (None, reference.object)]
            self._count_step()
            yield Placed(model, found, matrix, own or [part])
        for place, component in enumerate(found.components):
            # Parts are listed in the order of the components, which may share one mesh.
            likely = [*parts[place : place + 1], *parts]
            inner = next((each for each in likely if each.object == component.object), part)
            if self._is_drawn(inner):
                yield from self.placed(component, path, matrix, inner, depth + 1)

    def body(self, placed: Placed) -> Mesh:
        vertices = np.asarray(placed.object.points).reshape(-1, 3)
        faces = np.asarray(placed.object.triangles).reshape(-1, 3)
        check_indices(self.source.name, faces, len(vertices))
        kept, filament = np.ones(len(faces), bool), np.ones(len(faces), np.int16)
        for part in placed.parts:
            run = part.triangles or slice(None)
            kept[run], filament[run] = self._is_drawn(part), part.filament
        paint = self._paint(placed, filament, kept) if self.coloured else None
        return transformed(Mesh(vertices, faces[kept], paint), placed.matrix)

    def _paint(self, placed: Placed, filament: Array, kept: Array) -> Paint:
        decode = cache(slicers.painted_filament)
        for face, brushwork in placed.object.brushwork.items():
            filament[face] = decode(brushwork) or filament[face]
        loaded = self.filaments[np.minimum(filament[kept], len(self.filaments)) - 1]
        count = len(loaded)
        texture_of, uv = np.full(count, UNTEXTURED), np.zeros((count, 3, 2), np.float32)
        paint = Paint(np.repeat(loaded[:, None], 3, axis=1), (), texture_of, uv)
        rows = np.asarray(placed.object.properties).reshape(-1, 4)[kept]
        for number in np.unique(rows[:, 0]).tolist():
            here = rows[:, 0] == number
            paint = self._with_group(paint, placed.model, number, here, rows[here, 1:])
        return paint

    def _with_group(
        self, paint: Paint, model: Model, number: int, here: Array, indices: Array
    ) -> Paint:
        group = model.groups.get(number)
        if group is None or paint.uv is None or paint.texture_of is None:
            return paint
        if group.kind == "multiproperties":  # layers, of which the top one shows
            layers = [int(each) for each in group.attributes["pids"].split()]
            lists = [each["pindices"].split() + ["0"] * len(layers) for each in group.members]
            top = np.array([each[len(layers) - 1] for each in lists], int)
            return self._with_group(paint, model, layers[-1], here, top[indices])
        if group.kind != "texture2dgroup":
            colours = [each.get("color") or each.get("displaycolor", "") for each in group.members]
            paint.corners[here] = _lightness(colours)[indices]
            return paint
        texture = self.texture(model.groups[int(group.attributes["texid"])].attributes["path"])
        if texture is None:
            return paint
        coordinates = np.array([(each["u"], each["v"]) for each in group.members], float)
        paint.uv[here] = coordinates[indices]
        paint.corners[here], paint.texture_of[here] = 1, len(paint.textures)
        return replace(paint, textures=(*paint.textures, texture))


def read(source: Source, coloured: bool) -> list[Mesh]:
    package = Package(source, coloured)
    items = package.model(package.root).items
    if not items and any(name.endswith(".gcode") for name in package.names):
        raise StipplerError(
            f"{source.name} holds a sliced plate, and no mesh. This takes your printer from it: "
            f"stippler machines --from {shlex.quote(source.name)}"
        )
    printed = [item for item in items if item.printable] or items
    if len(printed) < len(items):
        source.warnings.append("Its objects that are marked as not printable are left out.")
    meshes, triangles = [], 0
    for item in printed:
        for placed in package.placed(item, package.root, np.eye(4), slicers.Part()):
            meshes.append(placed)
            triangles += len(placed.object.triangles) // 3
            check_count(source.name, triangles)
    bodies = (package.body(placed) for placed in meshes)
    return [body for body in bodies if len(body.faces)]
