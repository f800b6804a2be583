"""One model file of a 3MF package, read as a stream so that millions of triangles fit in memory."""

from array import array
from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat

import numpy as np

from stippler.plugin import Array

NONE = -1
# Cura's settings that make a mesh a support or a modifier, and not a printed part.
CURA_HELPERS = ("anti_overhang_mesh", "support_mesh", "cutting_mesh", "infill_mesh")
GROUPS = ("basematerials", "colorgroup", "texture2d", "texture2dgroup", "multiproperties")
UNREAD = {
    "beamlattice": "beam lattices",
    "booleanshape": "boolean shapes",
    "levelset": "level sets",
}

Attributes = dict[str, str]


@dataclass
class Reference:
    """A build item, or a component of an object."""

    object: int
    path: str | None
    matrix: Array
    printable: bool


@dataclass
class Object:
    is_helper: bool
    usual_property: tuple[int, int]  # the group and the index in it, for triangles without any
    points: "array[float]" = field(default_factory=lambda: array("d"))
    triangles: "array[int]" = field(default_factory=lambda: array("i"))
    properties: "array[int]" = field(default_factory=lambda: array("i"))  # group and 3 indices
    brushwork: dict[int, str] = field(default_factory=dict)  # multi-material paint, by triangle
    components: list[Reference] = field(default_factory=list)


@dataclass
class Group:
    """A resource that triangles take their colours from."""

    kind: str
    attributes: Attributes
    members: list[Attributes] = field(default_factory=list)


def _reference(attributes: Attributes) -> Reference:
    matrix = np.eye(4)
    if attributes.get("transform", "").strip():
        matrix[:3] = np.array(attributes["transform"].split(), float).reshape(4, 3).T
    printable = attributes.get("printable") not in ("0", "false")
    # Its namespace may have any prefix.
    path = next((text for key, text in attributes.items() if key.split(":")[-1] == "path"), None)
    return Reference(int(attributes["objectid"]), path, matrix, printable)


class Model:
    def __init__(self, stream: IO[bytes], coloured: bool) -> None:
        self.objects: dict[int, Object] = {}
        self.groups: dict[int, Group] = {}
        self.items: list[Reference] = []
        self.unread: set[str] = set()
        self.coloured = coloured
        self._object, self._group = Object(False, (NONE, NONE)), Group("", {})
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.EntityDeclHandler = self._refuse_entity
        self._parser.ParseFile(stream)

    def _refuse_entity(self, *_: object) -> None:
        raise ValueError("it declares XML entities")

    def _start(self, tag: str, at: Attributes) -> None:
        tag, current = tag.rpartition(":")[2], self._object
        if tag == "vertex":
            current.points.extend((float(at["x"]), float(at["y"]), float(at["z"])))
        elif tag == "triangle":
            current.triangles.extend((int(at["v1"]), int(at["v2"]), int(at["v3"])))
            if self.coloured:
                self._take_colour(at)
        else:
            self._start_rare(tag, at)

    def _take_colour(self, at: Attributes) -> None:
        current = self._object
        group, first = current.usual_property
        first = int(at.get("p1", first))
        row = (at.get("pid", group), first, at.get("p2", first), at.get("p3", first))
        current.properties.extend(map(int, row))
        if strokes := at.get("paint_color") or at.get("slic3rpe:mmu_segmentation"):
            current.brushwork[len(current.triangles) // 3 - 1] = strokes

    def _start_rare(self, tag: str, at: Attributes) -> None:
        self._parser.CharacterDataHandler = None
        if tag == "object":
            usual = int(at.get("pid", NONE)), int(at.get("pindex", 0))
            self._object = Object(at.get("type") in ("support", "solidsupport"), usual)
            self.objects[int(at["id"])] = self._object
        elif tag == "component":
            self._object.components.append(_reference(at))
        elif tag == "build":
            self._object = Object(False, (NONE, NONE))
        elif tag == "item":
            self.items.append(_reference(at))
        elif tag in GROUPS:
            self._group = self.groups[int(at["id"])] = Group(tag, at)
        elif tag in ("base", "color", "tex2coord", "multi"):
            self._group.members.append(at)
        elif tag in ("metadata", "setting"):
            if at.get("name", at.get("key", "")).removeprefix("cura:") in CURA_HELPERS:
                self._await_truth(self._object)
        elif tag in UNREAD:
            self.unread.add(UNREAD[tag])

    def _await_truth(self, owner: Object) -> None:
        """Reads the setting's value. A handler for all text would cost a call for every line."""

        def hear(text: str) -> None:
            owner.is_helper |= text.strip().lower() in ("true", "1")

        self._parser.CharacterDataHandler = hear
