"""The stroke widths of an SVG, restated for resvg.

It draws a hairline too faintly to be seen, and it scales a stroke that is marked as non-scaling.
"""

import copy
import io
import math
import re
from typing import Any

import svgelements
from lxml import etree

THINNEST = 1.5  # pixels; such a stroke is nearly black in one of them wherever it lies
SHORTEST_DASH = 1 / 40  # of the longest side; a shorter piece of a hairline would be taken for dust
MARK = "data-stippler"  # the attribute by which an element is found again
SHAPES = ("path", "rect", "circle", "ellipse", "line", "polyline", "polygon", "text")
OWN_SCALE = ("{*}marker", "{*}pattern")  # svgelements does not know how these scale what they hold
NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
UNDASHED = "Its finely dashed hairlines are drawn unbroken. Make them wider to keep their dashes."


def restate(root: Any, pixels: int, warnings: list[str]) -> None:
    """`pixels` is the longest side at which it will be drawn."""
    shapes, (widths, dashed) = _shapes(root), _changes(root, pixels)
    for place, width in widths.items():
        rules = [shapes[place].get("style", "").strip().rstrip(";")]
        rules += [f"stroke-width:{width:.6g} !important"]
        rules += ["stroke-dasharray:none !important"] * (place in dashed)
        shapes[place].set("style", ";".join(filter(None, rules)))
    warnings += [UNDASHED] * bool(dashed)


def _shapes(root: Any) -> list[Any]:
    return list(root.iter(*(f"{{*}}{tag}" for tag in SHAPES)))


def _changes(root: Any, pixels: int) -> tuple[dict[int, float], set[int]]:
    """New widths in each shape's own unit, and the finely dashed, by places among the shapes."""
    try:
        drawing = svgelements.SVG.parse(
            io.BytesIO(for_svgelements(root, False)), reify=False, ppi=96
        )
        longest = max(drawing.width, drawing.height)
        thinnest = THINNEST * longest / pixels
        stroked = [each for each in drawing.elements() if is_stroked(each) and MARK in each.values]
    except Exception:  # it has no errors of its own kind, and resvg may still draw the file
        return {}, set()
    widths, dashed = dict[int, float](), set[int]()
    for each in stroked:
        scale, width = math.sqrt(abs(each.transform.determinant)), drawn_width(each)
        if scale and (_is_fixed(each) or width < thinnest):
            # A shape that is used at several sizes must show at the smallest.
            place, wanted = int(each.values[MARK]), max(width, thinnest) / scale
            widths[place] = max(widths.get(place, 0), wanted)
            dashes = _numbers(each.values.get("stroke-dasharray"))
            is_fine = any(dashes) and max(dashes[::2]) * scale < SHORTEST_DASH * longest
            dashed |= {place} if is_fine and wanted * scale < 2 * thinnest else set()
    return widths, dashed


def _numbers(text: str | None) -> list[float]:
    return [float(each) for each in NUMBER.findall(text or "")]


def _is_fixed(element: Any) -> bool:
    return bool(element.values.get("vector-effect") == "non-scaling-stroke")


def drawn_width(element: Any) -> float:
    """Of its stroke, in the unit of the page."""
    scale = 1 if _is_fixed(element) else math.sqrt(abs(element.transform.determinant))
    return float(element.stroke_width * scale)


def is_stroked(element: Any) -> bool:
    is_shape = isinstance(element, svgelements.Shape | svgelements.Text)
    if not (is_shape and element.stroke is not None):
        return False
    width = element.stroke_width
    return element.stroke.value is not None and isinstance(width, float) and width > 0


def for_svgelements(root: Any, with_points: bool) -> bytes:
    """A copy with its shapes numbered, less its pictures. They and points are slow to read."""
    bare = copy.deepcopy(root)
    for place, shape in enumerate(_shapes(bare)):
        if next(shape.iterancestors(*OWN_SCALE), None) is None:
            shape.set(MARK, str(place))
        if shape.get("d") and not with_points:
            shape.set("d", "M0 0L1 1")
    etree.strip_elements(bare, "{*}image")
    _scale_symbols(bare)
    return bytes(etree.tostring(bare))


def _scale_symbols(root: Any) -> None:
    """svgelements ignores a symbol's viewBox, so each use of it is given that scale."""
    symbols = {f"#{each.get('id')}": each for each in root.iter("{*}symbol")}
    page = _numbers(root.get("viewBox"))[2:] or _numbers(
        f"{root.get('width')} {root.get('height')}"
    )
    for use in root.iter("{*}use"):
        symbol = next((symbols[link] for link in use.values() if link in symbols), None)
        box = [] if symbol is None else _numbers(symbol.get("viewBox"))[2:]
        scales = []
        for key, side, whole in zip(("width", "height"), box, page, strict=False):
            text = use.get(key, "100%")
            scales += [each * (whole / 100 if "%" in text else 1) / side for each in _numbers(text)]
        if scales:
            use.set("transform", f"{use.get('transform', '')} scale({min(scales)})")
    for symbol in symbols.values():  # it is drawn only where it is used
        holder = etree.Element(symbol.tag.replace("symbol", "defs"))
        symbol.addprevious(holder)
        holder.append(symbol)
