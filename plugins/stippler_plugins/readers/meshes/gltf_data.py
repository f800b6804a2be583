"""The arrays of a glTF or GLB file: quantised, sparse or compressed, they come out plain."""

import base64
import json
import struct
from typing import Any

import numpy as np

from stippler.plugin import Array, Source, StipplerError, importing
from stippler_plugins.readers import input_limits
from stippler_plugins.readers.meshes.lines import cut_short

COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
DRACO = "KHR_draco_mesh_compression"

Json = dict[str, Any]


class Document:
    def __init__(self, source: Source) -> None:
        self.name, self.source = source.name, source
        chunks = self._chunks(source.data)
        self.binary, self.buffers = chunks.get(b"BIN\0", b""), dict[int, bytes]()
        self.json: Json = json.loads(Source(source.name, chunks[b"JSON"]).text().rstrip("\0"))
        if not str(self.json.get("asset", {}).get("version", 2)).startswith("2"):
            raise self._not_version_2()
        if any("meshopt" in each for each in self.json.get("extensionsRequired", ())):
            raise StipplerError(
                f"{self.name} uses meshopt compression, which stippler cannot unpack. Export it "
                "without compression, or unpack it with: gltfpack -noq -i IN.glb -o OUT.glb"
            )

    def _not_version_2(self) -> StipplerError:
        return StipplerError(f"{self.name} is not glTF 2. Export it again as glTF 2 or STL.")

    def _chunks(self, data: bytes) -> dict[bytes, bytes]:
        if not data.startswith(b"glTF"):
            return {b"JSON": data}
        version, length = struct.unpack_from("<II", data, 4)
        if length > len(data):
            raise cut_short(self.name)
        chunks, place = {}, 12
        while version == 2 and place + 8 <= length:
            size, kind = struct.unpack_from("<I4s", data, place)
            chunks[kind] = data[place + 8 : place + 8 + size]
            place += 8 + size
        if b"JSON" not in chunks:
            raise self._not_version_2()
        return chunks

    def linked(self, uri: str) -> bytes | None:
        if uri.startswith("data:"):
            return base64.b64decode(uri.partition(",")[2])
        return self.source.companion(uri)

    def view(self, number: int) -> memoryview:
        about = self.json["bufferViews"][number]
        if about["buffer"] not in self.buffers:
            uri = self.json["buffers"][about["buffer"]].get("uri")
            data = self.binary if uri is None else self.linked(uri)
            if data is None:
                raise StipplerError(
                    f"{self.name} needs {uri}, which is not in its folder. Put that file there."
                )
            self.buffers[about["buffer"]] = data
        start, data = about.get("byteOffset", 0), self.buffers[about["buffer"]]
        if start + about["byteLength"] > len(data):
            raise cut_short(self.name)
        return memoryview(data)[start : start + about["byteLength"]]

    def _rows(self, place: Json, component: int, count: int, width: int) -> Array:
        dtype = np.dtype(COMPONENTS[component])
        stride = self.json["bufferViews"][place["bufferView"]].get("byteStride")
        strides = (stride or width * dtype.itemsize, dtype.itemsize)
        data, start = self.view(place["bufferView"]), place.get("byteOffset", 0)
        return np.array(np.ndarray((count, width), dtype, data, start, strides))

    def accessor(self, number: int, unpacked: Array | None = None) -> Array:
        """One row for each element. `unpacked` gives the stored values of a compressed one."""
        about = self.json["accessors"][number]
        component, count, width = about["componentType"], about["count"], WIDTHS[about["type"]]
        if count > 3 * input_limits.TRIANGLES:
            raise ValueError("an accessor is too long")
        if unpacked is not None:
            rows = unpacked.reshape(-1, width)
        elif "bufferView" in about:
            rows = self._rows(about, component, count, width)
        else:
            rows = np.zeros((count, width), COMPONENTS[component])
        if sparse := about.get("sparse"):
            where = sparse["indices"]
            changed = self._rows(where, where["componentType"], sparse["count"], 1)[:, 0]
            rows[changed] = self._rows(sparse["values"], component, sparse["count"], width)
        if about.get("normalized") and rows.dtype.kind in "iu":
            return np.asarray(np.maximum(rows / np.iinfo(COMPONENTS[component]).max, -1))
        return rows

    def primitive(self, about: Json, wanted: list[str]) -> tuple[dict[str, Array], Array | None]:
        """These attributes of a primitive, and its indices."""
        numbers = {key: about["attributes"][key] for key in wanted}
        packed = about.get("extensions", {}).get(DRACO)
        if not packed or "bufferView" in self.json["accessors"][numbers["POSITION"]]:
            indices = self.accessor(about["indices"]).ravel() if "indices" in about else None
            return {key: self.accessor(number) for key, number in numbers.items()}, indices
        with importing("DracoPy", f"The Draco compression of {self.name}", extra="draco"):
            import DracoPy

        mesh = DracoPy.decode(bytes(self.view(packed["bufferView"])))
        unpacked = {
            key: np.array(mesh.get_attribute_by_unique_id(identifier)["data"])
            for key, identifier in packed["attributes"].items()
        }
        attributes = {key: self.accessor(n, unpacked.get(key)) for key, n in numbers.items()}
        return attributes, np.ravel(mesh.faces) if hasattr(mesh, "faces") else None
