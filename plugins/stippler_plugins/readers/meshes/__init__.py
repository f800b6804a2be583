"""Meshes, scenes and point clouds. Each format's parser has a file of its own."""

import codecs
import re
from typing import ClassVar

import numpy as np

from stippler.plugin import Mesh, Reader, Source, StipplerError, Wanted
from stippler_plugins.readers.input_limits import check_count
from stippler_plugins.readers.meshes import gltf, obj, off, ply, stl, threemf
from stippler_plugins.readers.signatures import is_packed, names_in


class MeshReader(Reader):
    gives_meshes = True
    # From a source, and whether its colours are wanted, to its parts.
    parse: ClassVar["staticmethod[[Source, bool], list[Mesh]]"]

    def read(self, source: Source, wanted: Wanted) -> list[Mesh]:
        try:
            with np.errstate(all="ignore"):  # what is not finite gets its own message later
                parts = self.parse(source, wanted.paint)
        except (StipplerError, MemoryError):
            raise
        except Exception as error:  # a damaged file may break a parser at any point
            reason = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise StipplerError(
                f"{source.name} is not a whole {self.name.upper()} file ({reason}). "
                "Export it again."
            ) from error
        triangles = sum(len(part.faces) for part in parts)
        check_count(source.name, triangles or sum(len(part.vertices) for part in parts))
        return parts


class Stl(MeshReader):
    name = "stl"
    suffixes = (".stl",)
    parse = staticmethod(stl.read)

    def recognises(self, source: Source) -> bool:
        return stl.padding(source.data) == 0 or source.data.startswith(b"solid")


class Obj(MeshReader):
    name = "obj"
    suffixes = (".obj",)
    likely_up = "y"
    parse = staticmethod(obj.read)

    def recognises(self, source: Source) -> bool:
        vertex = re.search(rb"(?m)^v[ \t]+[-+\d.eE]+[ \t]", source.data[:4096])
        return bool(vertex) and not is_packed(source.data)

    def opens_companions(self, wanted: Wanted) -> bool:
        return wanted.paint


class Ply(MeshReader):
    name = "ply"
    suffixes = (".ply",)
    parse = staticmethod(ply.read)

    def recognises(self, source: Source) -> bool:
        return source.data.startswith(b"ply")

    def opens_companions(self, wanted: Wanted) -> bool:
        return wanted.paint


class Off(MeshReader):
    name = "off"
    suffixes = (".off",)
    parse = staticmethod(off.read)

    def recognises(self, source: Source) -> bool:
        return source.data.startswith((b"OFF", b"COFF", b"NOFF", b"CNOFF"))


class Gltf(MeshReader):
    name = "gltf"
    suffixes = (".glb", ".gltf")
    up = "y"
    parse = staticmethod(gltf.read)

    def recognises(self, source: Source) -> bool:
        is_json = source.data[:4096].lstrip(codecs.BOM_UTF8 + b" \t\r\n").startswith(b"{")
        return source.data.startswith(b"glTF") or (is_json and b'"asset"' in source.data)

    def opens_companions(self, wanted: Wanted) -> bool:
        return True


class ThreeMf(MeshReader):
    name = "3mf"
    suffixes = (".3mf",)
    parse = staticmethod(threemf.read)

    def recognises(self, source: Source) -> bool:
        return any(name.lower().endswith(".model") for name in names_in(source))
