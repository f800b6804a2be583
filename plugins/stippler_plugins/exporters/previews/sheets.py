"""The drawings in a wire's instructions, as SVG. All their text is made here, from numbers."""

import itertools
from typing import NamedTuple

import numpy as np

from stippler.plugin import Array, distances_along, neighbour_tree, norms, runs
from stippler_plugins.exporters.polylines import main_plane

# In mm on the paper:
SHEET = np.array([185, 215])  # what fits under a heading on both A4 and letter
OVERLAP = 10  # between two sheets of one drawing; it is one square of the grid
BORDER = 11  # round a drawing, for its tags
LEADS = (6, 8.5)  # from a place to its tag
BETWEEN_HEIGHTS = 22
ON_PAPER, SLIGHT = 1, 2  # diameters: a stretch leaves the paper at one, unless it stays under two
TURNS = np.radians(np.arange(0, 180, 5))  # in which a piece is tried on the sheet
AROUND = np.exp(2j * np.pi * np.arange(16) / 16)[:, None].view(float)


class Tag(NamedTuple):
    place: Array
    text: str
    kind: str  # joint, tie or height


def path_of(points: Array) -> str:
    """SVG counts y downwards."""
    return "M" + " ".join(f"{x:.1f},{-y:.1f}" for x, y in points[:, :2].tolist())


def view_box(low: Array, size: Array) -> str:
    return f'viewBox="{low[0]:.1f} {-low[1] - size[1]:.1f} {size[0]:.1f} {size[1]:.1f}"'


def tags_beside(tags: list[Tag], wire: Array, scale: float = 1) -> str:
    """Each where it has the most room. `scale` is the drawing's mm to one on the paper."""
    tree, taken, marks = neighbour_tree(wire[:, :2]), np.zeros((0, 2)), []
    offsets = scale * np.concatenate([lead * AROUND for lead in LEADS])
    for place, text, kind in tags:
        tried = place[:2] + offsets
        rooms = np.minimum(tree.query(tried)[0], LEADS[0] * scale)
        if len(taken):
            rooms = np.minimum(rooms, neighbour_tree(taken).query(tried)[0] * 0.55)
        chosen = tried[np.argmax(rooms - norms(offsets) / 20)]
        taken, (x, y) = np.vstack([taken, chosen]), ((place[:2] - chosen) / scale).tolist()
        marks.append(
            f'<g class="{kind}" transform="translate({chosen[0]:.1f} {-chosen[1]:.1f}) '
            f'scale({scale:.3g})"><path d="M0,0 {x:.1f},{-y:.1f}"/><circle r="2.7"/>'
            f"<text>{text}</text></g>"
        )
    return "".join(marks)


def _sheets_for(sides: Array) -> Array:
    return np.asarray(np.ceil(np.maximum(sides - OVERLAP, 1) / (SHEET - OVERLAP)), int)


def laid_on_paper(points: Array, width: float, is_flat: bool) -> Array:
    """Turned, but never mirrored, so that most of it lies at a height of 0 and fills few sheets."""
    if not is_flat:
        axes, heights = main_plane(points, width / 2)
        points = np.column_stack([points @ axes[:2].T, heights])
        points = points * [1, -1, -1] if heights.sum() < 0 else points
    turned = (points[:, :2] @ [1, 1j])[:, None] * np.exp(1j * TURNS)
    sides = np.column_stack([np.ptp(turned.real, axis=0), np.ptp(turned.imag, axis=0)]) + 2 * BORDER
    best = turned[:, np.lexsort((sides[:, 1] * (not is_flat), _sheets_for(sides).prod(axis=1)))[0]]
    return np.column_stack([best.real, best.imag, points[:, 2]])


def is_off_paper(laid: Array, width: float) -> Array:
    is_off: Array = abs(laid[:, 2]) > ON_PAPER * width
    for start, stop in runs(is_off):
        is_off[start:stop] = abs(laid[start:stop, 2]).max() > SLIGHT * width
    return is_off


def _heights(laid: Array, is_off: Array) -> list[Tag]:
    """At the ends and the highest places first, and then wherever there is room."""
    found, free = [], is_off.copy()
    for at in [0, -1, *np.argsort(-abs(laid[:, 2])).tolist()]:
        if free[at]:
            found.append(Tag(laid[at], f"{laid[at, 2]:+.0f}".replace("-", "−"), "height"))
            free &= norms(laid - laid[at]) > BETWEEN_HEIGHTS
    return found


def from_above(name: str, laid: Array, tags: list[Tag], width: float, colour: str) -> list[str]:
    """At full size, on as many sheets as it takes. What leaves the paper is dashed."""
    is_off = is_off_paper(laid, width)
    on, off = (
        "".join(path_of(laid[max(start - 1, 0) : stop]) for start, stop in runs(each))
        for each in (~is_off, is_off)
    )
    wire = (
        f'<g class="wire" stroke="{colour}" stroke-width="{width:g}"><path d="{on}"/>'
        f'<path class="off" stroke-dasharray="{2 * width:g} {width:g}" d="{off}"/></g>'
    )
    return _on_sheets(name, wire + tags_beside(tags + _heights(laid, is_off), laid), laid)


def from_the_edge(name: str, laid: Array, tags: list[Tag], width: float, colour: str) -> list[str]:
    """As it is seen from the lower edge of the paper on which it lies."""
    seen, own = laid[:, ::2], [each._replace(place=each.place[::2]) for each in tags]
    paper = np.array([[seen[:, 0].min() - BORDER, 0], [seen[:, 0].max() + BORDER, 0]])
    drawing = (
        f'<path class="paper" d="{path_of(paper - [0, width / 2])}"/>'
        f'<path class="wire" stroke="{colour}" stroke-width="{width:g}" d="{path_of(seen)}"/>'
    )
    return _on_sheets(name, drawing + tags_beside(own, seen), seen)


def _on_sheets(name: str, drawing: str, points: Array) -> list[str]:
    """The first holds the drawing, and the others show it again. Blank sheets are left out."""
    low, high = points[:, :2].min(axis=0) - BORDER, points[:, :2].max(axis=0) + BORDER
    columns, rows = _sheets_for(high - low).tolist()
    sheets, step = list[str](), max(float(distances_along(points)[-1]) / len(points), BORDER)
    for row, column in itertools.product(range(rows), range(columns)):
        corner = np.array([low[0], high[1]]) + (SHEET - OVERLAP) * [column, -row]
        size = np.minimum(SHEET, [high[0] - corner[0], corner[1] - low[1]]).round(1)
        start = corner - [0, size[1]]
        if not (abs(points[:, :2] - start - size / 2) < size / 2 + step).all(axis=1).any():
            continue
        content = f'<use href="#{name}"/>' if sheets else f'<g id="{name}">{drawing}</g>'
        place = f"<figcaption>Row {row + 1}, column {column + 1}</figcaption>" * (
            rows * columns > 1
        )
        sheets.append(
            f'<figure>{place}<svg class="full-size" width="{size[0]}mm" height="{size[1]}mm" '
            f'{view_box(start, size)}><rect x="{start[0]:.1f}" y="{-corner[1]:.1f}" '
            f'width="{size[0]}" height="{size[1]}" fill="url(#grid)"/>{content}</svg></figure>'
        )
    return sheets
