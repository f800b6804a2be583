"""The stroke widths of an SVG, restated for resvg.

It draws a hairline too faintly to be seen, and it scales a stroke that is marked as non-scaling.
"""

import copy
import io
import math
from typing import Any

import svgelements
from lxml import etree

THINNEST = 1.5  # pixels; such a stroke is nearly black in one of them wherever it lies
MARK = "data-stippler"  # the attribute by which an element is found again
SHAPES = ("path", "rect", "circle", "ellipse", "line", "polyline", "polygon", "text")
# svgelements does not know how these scale what they hold.
OWN_SCALE = ("symbol", "marker", "pattern")


def restate(root: Any, pixels: int) -> None:
    """`pixels` is the longest side at which it will be drawn."""
    shapes = _shapes(root)
    for place, width in _widths(root, pixels).items():
        style = shapes[place].get("style", "").strip().rstrip(";")
        shapes[place].set("style", f"{style};stroke-width:{width:.6g} !important".lstrip(";"))


def _shapes(root: Any) -> list[Any]:
    return list(root.iter(*(f"{{*}}{tag}" for tag in SHAPES)))


def _widths(root: Any, pixels: int) -> dict[int, float]:
    """Those that must change, in each shape's own unit and by its place among the shapes."""
    try:
        drawing = svgelements.SVG.parse(io.BytesIO(_without_outlines(root)), reify=False, ppi=96)
        thinnest = THINNEST * max(drawing.width, drawing.height) / pixels
        stroked = [each for each in drawing.elements() if _is_stroked(each)]
    except Exception:  # it has no errors of its own kind, and resvg may still draw the file
        return {}
    widths: dict[int, float] = {}
    for each in stroked:
        scale, width = math.sqrt(abs(each.transform.determinant)), each.stroke_width
        is_fixed = each.values.get("vector-effect") == "non-scaling-stroke"
        if scale and (is_fixed or width * scale < thinnest):
            # A shape that is used at several sizes must show at the smallest.
            place, wanted = int(each.values[MARK]), max(width * is_fixed, thinnest) / scale
            widths[place] = max(widths.get(place, 0), wanted)
    return widths


def _is_stroked(element: Any) -> bool:
    is_shape = isinstance(element, svgelements.Shape | svgelements.Text)
    if not (is_shape and MARK in element.values and element.stroke is not None):
        return False
    width = element.stroke_width
    return element.stroke.value is not None and isinstance(width, float) and width > 0


def _without_outlines(root: Any) -> bytes:
    """A copy with its shapes numbered, less points and pictures, which are slow to read."""
    bare = copy.deepcopy(root)
    for place, shape in enumerate(_shapes(bare)):
        holders = shape.iterancestors(*(f"{{*}}{tag}" for tag in OWN_SCALE))
        if not any(each.get("viewBox") or not each.tag.endswith("symbol") for each in holders):
            shape.set(MARK, str(place))
        if shape.get("d"):
            shape.set("d", "M0 0L1 1")
    etree.strip_elements(bare, "{*}image")
    return bytes(etree.tostring(bare))
