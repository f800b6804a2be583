"""What slicers keep beside the model in a 3MF: which parts are printed, and the filaments."""

import json
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal
from xml.etree import ElementTree

Role = Literal["solid", "negative", "helper"]
SOLID, NEGATIVE = ("ModelPart", "normal_part"), ("NegativeVolume", "negative_part")


@dataclass(frozen=True)
class Part:
    role: Role = "solid"
    filament: int = 1
    object: int | None = None  # Bambu Studio and OrcaSlicer: a component of the printed object
    triangles: slice | None = None  # PrusaSlicer: a run of the printed object's own triangles


def _settings(element: ElementTree.Element) -> dict[str, str]:
    return {each.get("key", ""): each.get("value", "") for each in element.findall("metadata")}


def _part(element: ElementTree.Element, filament: int) -> Part:
    settings = _settings(element)
    older = "ParameterModifier" if settings.get("modifier") == "1" else SOLID[0]
    kind = element.get("subtype") or settings.get("volume_type", older)
    role: Role = "solid" if kind in SOLID else "negative" if kind in NEGATIVE else "helper"
    filament = int(settings.get("extruder") or 0) or filament
    if "firstid" in element.attrib:
        run = slice(int(element.attrib["firstid"]), int(element.attrib["lastid"]) + 1)
        return Part(role, filament, triangles=run)
    return Part(role, filament, object=int(element.attrib["id"]))


def parts_by_object(member: Callable[[str], bytes | None]) -> dict[int, list[Part]]:
    found = {}
    for name in ("Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config"):
        # Slicers write keys such as <slic3rpe:shape> here without declaring the prefix.
        text = re.sub(rb"<(/?)\w+:", rb"<\1", member(name) or b"<config/>")
        for element in ElementTree.fromstring(text).findall("object"):
            filament = int(_settings(element).get("extruder") or 0) or 1
            parts = [_part(each, filament) for each in element if each.tag in ("volume", "part")]
            found[int(element.attrib["id"])] = parts or [Part(filament=filament)]
    return found


def filament_colours(member: Callable[[str], bytes | None]) -> list[str]:
    """As #rrggbb; the first is filament 1."""
    if project := member("Metadata/project_settings.config"):
        return list(json.loads(project).get("filament_colour", ()))
    text = (member("Metadata/Slic3r_PE.config") or b"").decode("utf-8", "replace")
    extruders, filaments = (
        "".join(re.findall(rf"(?m)^; {key} = (.*)", text)[:1]).replace('"', "").strip().split(";")
        for key in ("extruder_colour", "filament_colour")
    )
    extruders += [""] * (len(filaments) - len(extruders))
    return [own or other for own, other in zip(extruders, filaments, strict=False)]


def painted_filament(brushwork: str) -> int:
    """The filament on most of a painted triangle, or 0 if that is the part's own.

    The text is a tree, one hexadecimal digit a node, from its end. A node's low two bits are the
    sides that it splits. In a leaf, the high two are the filament, or 3 plus the next digits.
    """
    digits = [int(digit, 16) for digit in brushwork.strip()]
    shares: Counter[int] = Counter()
    waiting = [1 << 60]  # each node's part of the triangle
    while waiting and digits:
        share, (filament, splits) = waiting.pop(), divmod(digits.pop(), 4)
        if splits:
            waiting += [share // (splits + 1)] * (splits + 1)
            continue
        more = filament == 3
        while more and digits:
            filament, more = filament + digits[-1], digits.pop() == 15
        shares[filament] += share
    return max(shares, key=shares.__getitem__, default=0)
