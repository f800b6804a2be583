"""The scene of a glTF or GLB file, as a viewer first shows it."""

from dataclasses import replace
from functools import cache

import numpy as np
import scipy

from stippler.plugin import Array, Mesh, Paint, Source
from stippler_plugins.readers.input_limits import check_count
from stippler_plugins.readers.meshes.colours import grey, read_texture
from stippler_plugins.readers.meshes.geometry import NO_FACES, check_indices, transformed
from stippler_plugins.readers.meshes.gltf_data import DRACO, Document, Json

TRIANGLES, STRIP, FAN = 4, 5, 6
INSTANCING = "EXT_mesh_gpu_instancing"
# Extensions that are read, or that change only how a surface is lit.
UNDERSTOOD = (
    DRACO, INSTANCING, "KHR_mesh_quantization", "KHR_materials_", "KHR_texture_", "EXT_texture_",
    "KHR_lights_", "KHR_node_visibility",
)  # fmt: skip


def read(source: Source, coloured: bool) -> list[Mesh]:
    document = Document(source)
    for name in document.json.get("extensionsRequired", ()):
        if not name.startswith(UNDERSTOOD):
            source.warnings.append(
                f"It needs the glTF extension {name}, which stippler lacks, so parts may be "
                "missing. Export it without that."
            )
    return Scene(document, coloured).bodies()


def _matrix(node: Json) -> Array:
    if "matrix" in node:
        return np.array(node["matrix"], float).reshape(4, 4).T
    matrix = np.eye(4)
    turn = scipy.spatial.transform.Rotation.from_quat(node.get("rotation", (0, 0, 0, 1)))
    matrix[:3, :3] = turn.as_matrix() * node.get("scale", 1)
    matrix[:3, 3] = node.get("translation", 0)
    return matrix


def _faces(mode: int, indices: Array) -> Array:
    if mode == TRIANGLES:
        return indices[: len(indices) // 3 * 3].reshape(-1, 3)
    if mode in (STRIP, FAN) and len(indices) > 2:
        first = indices[:-2] if mode == STRIP else np.full(len(indices) - 2, indices[0])
        return np.column_stack([first, indices[1:-1], indices[2:]])
    return NO_FACES


class Scene:
    def __init__(self, document: Document, coloured: bool) -> None:
        self.document, self.json, self.coloured = document, document.json, coloured
        self.nodes: list[Json] = self.json.get("nodes", [])
        self.texture = cache(self._texture)
        self.parents = {
            child: number
            for number, node in enumerate(self.nodes)
            for child in node.get("children", ())
        }

    def _world(self, number: int) -> Array:
        local = _matrix(self.nodes[number])
        return self._world(self.parents[number]) @ local if number in self.parents else local

    def _shown(self) -> list[int]:
        roots = [number for number in range(len(self.nodes)) if number not in self.parents]
        if self.json.get("scenes"):
            roots = list(self.json["scenes"][self.json.get("scene", 0)].get("nodes", ()))
        shown: dict[int, None] = {}
        for number in roots:  # breadth first: children are appended to the list
            switch = self.nodes[number].get("extensions", {}).get("KHR_node_visibility", {})
            if number not in shown and switch.get("visible", True):
                shown[number] = None
                roots.extend(self.nodes[number].get("children", ()))
        return [number for number in shown if "mesh" in self.nodes[number]]

    def _placings(self, number: int) -> list[Array]:
        node = self.nodes[number]
        if "skin" in node:
            return [np.eye(4)]  # its joints place it
        world, copies = self._world(number), node.get("extensions", {}).get(INSTANCING)
        if not copies:
            return [world]
        parts = {key.lower(): self.document.accessor(n) for key, n in copies["attributes"].items()}
        rows = zip(*parts.values(), strict=True)
        return [world @ _matrix(dict(zip(parts, row, strict=True))) for row in rows]

    def bodies(self) -> list[Mesh]:
        bodies: list[Mesh] = []
        count = 0
        for number in self._shown():
            node, placings = self.nodes[number], self._placings(number)
            mesh = self.json["meshes"][node["mesh"]]
            for primitive in mesh["primitives"]:
                if "POSITION" not in primitive["attributes"]:
                    continue
                body = self._body(primitive, node, node.get("weights", mesh.get("weights", [])))
                count += len(placings) * (len(body.faces) or len(body.vertices))
                check_count(self.document.name, count)
                bodies.extend(transformed(body, matrix) for matrix in placings)
        return bodies

    def _body(self, primitive: Json, node: Json, weights: list[float]) -> Mesh:
        wanted = ("POSITION", *("JOINTS", "WEIGHTS") * ("skin" in node))
        wanted += ("COLOR_0", "TEXCOORD") * self.coloured
        keys = [key for key in primitive["attributes"] if key.startswith(wanted)]
        values, indices = self.document.primitive(primitive, keys)
        vertices = values["POSITION"].astype(float)
        for weight, target in zip(weights, primitive.get("targets", ()), strict=False):
            if weight and "POSITION" in target:
                vertices += weight * self.document.accessor(target["POSITION"])
        if "skin" in node:
            vertices = self._posed(vertices, values, self.json["skins"][node["skin"]])
        indices = np.arange(len(vertices)) if indices is None else indices.astype(int)
        check_indices(self.document.name, indices, len(vertices))
        faces = _faces(primitive.get("mode", TRIANGLES), indices)
        return Mesh(
            vertices, faces, self._paint(primitive, values, faces) if self.coloured else None
        )

    def _posed(self, vertices: Array, values: dict[str, Array], skin: Json) -> Array:
        bones = np.array([self._world(joint) for joint in skin["joints"]])
        if "inverseBindMatrices" in skin:
            unbinding = self.document.accessor(skin["inverseBindMatrices"])[: len(bones)]
            bones = bones @ unbinding.reshape(-1, 4, 4).transpose(0, 2, 1)
        points, posed = np.column_stack([vertices, np.ones(len(vertices))]), 0.0
        for key in (key for key in values if key.startswith("JOINTS")):
            shares = values[key.replace("JOINTS", "WEIGHTS")]
            for joint, share in zip(values[key].T.astype(int), shares.T, strict=True):
                posed = posed + share[:, None] * np.einsum("ijk,ik->ij", bones[joint], points)
        # A vertex that no joint holds stays where it is.
        held = np.where(np.atleast_2d(posed)[:, -1:] > 0, posed, points)
        return np.asarray(held[:, :3] / held[:, 3:])

    def _paint(self, primitive: Json, values: dict[str, Array], faces: Array) -> Paint:
        material = self.json["materials"][primitive["material"]] if "material" in primitive else {}
        usual = material.get("pbrMetallicRoughness", {})
        older = material.get("extensions", {}).get("KHR_materials_pbrSpecularGlossiness", {})
        factor = older.get("diffuseFactor") or usual.get("baseColorFactor", (1, 1, 1))
        colours = values.get("COLOR_0", np.ones((len(values["POSITION"]), 3)))
        if colours.dtype.kind == "u":  # the writer forgot to call them normalised
            colours = colours / np.iinfo(colours.dtype).max
        # glTF stores colours in linear light.
        lightness = grey(np.clip(colours[:, :3] * factor[:3], 0, 1) ** (1 / 2.2))
        if not len(faces):
            return Paint(lightness)
        paint = Paint(lightness[faces])
        use = older.get("diffuseTexture") or usual.get("baseColorTexture") or {}
        change = use.get("extensions", {}).get("KHR_texture_transform", {})
        uv = values.get(f"TEXCOORD_{change.get('texCoord', use.get('texCoord', 0))}")
        if not use or uv is None or (texture := self.texture(use["index"])) is None:
            return paint
        turned = (uv * change.get("scale", 1)) @ [1, 1j] * np.exp(-1j * change.get("rotation", 0))
        turned += np.dot(change.get("offset", (0, 0)), [1, 1j])
        uv = np.column_stack([turned.real, 1 - turned.imag])
        return replace(paint, textures=(texture,), texture_of=np.zeros(len(faces)), uv=uv[faces])

    def _texture(self, number: int) -> Array | None:
        texture = self.json["textures"][number]
        ways = [texture, *texture.get("extensions", {}).values()]
        sources = [way["source"] for way in ways if "source" in way]
        if not sources:
            return None
        image, source = self.json["images"][sources[0]], self.document.source
        name = image.get("name", f"number {number}")
        if "bufferView" in image:
            return read_texture(source, name, bytes(self.document.view(image["bufferView"])))
        if image["uri"].startswith("data:"):
            return read_texture(source, name, self.document.linked(image["uri"]))
        return read_texture(source, image["uri"])
