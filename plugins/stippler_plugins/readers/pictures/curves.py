"""The curves that an SVG or a PDF strokes, as `Pixels.strokes` gives them."""

import ctypes
import io
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from stippler.plugin import Array, norms

STRAY = 3e-5  # of the page's width: how far a curve's chords may leave it
MOST_CHORDS = 256  # to a curve
DEEPEST = 16  # groups of a PDF within each other


def _chords(bend: float, width: float) -> Array:
    """Shares of the way along a curve that lies this far from its chord, less the first."""
    count = int(np.clip(math.sqrt(bend / (STRAY * width)) * 1.5, 4, MOST_CHORDS))
    return np.linspace(0, 1, count + 1)[1:]


def _with_width(points: Array, half_width: float) -> Array:
    return np.column_stack([points, np.full(len(points), half_width)])


def of_svg(root: Any) -> list[Array]:
    import svgelements

    from stippler_plugins.readers.pictures import strokes

    try:
        drawing = svgelements.SVG.parse(
            io.BytesIO(strokes.for_svgelements(root, True)), reify=False, ppi=96
        )
        page, curves = np.array([drawing.width, drawing.height], float), []
        for shape in drawing.elements():
            if isinstance(shape, svgelements.Shape) and strokes.is_stroked(shape):
                half_width, matrix = strokes.drawn_width(shape) / 2 / page[0], shape.transform
                linear = [[matrix.a, matrix.b], [matrix.c, matrix.d]]
                # Its arcs are bent wrongly by a skew, so it is flattened first.
                own = page[0] / max(float(np.abs(linear).max()), 1e-12)
                for line in _svg_lines(shape.segments(transformed=False), own):
                    curves.append(
                        _with_width((line @ linear + [matrix.e, matrix.f]) / page, half_width)
                    )
    except Exception:  # it has no errors of its own kind, and the pixels can still be traced
        return []
    return [each for each in curves if np.isfinite(each).all()]


def _svg_lines(segments: list[Any], width: float) -> list[Array]:
    import svgelements

    lines: list[list[Array]] = []
    for segment in segments:
        if isinstance(segment, svgelements.Move) or not lines:
            lines.append([])
        points = np.array([tuple(segment.end)])
        if not isinstance(segment, svgelements.Move | svgelements.Linear):
            rough = np.array(segment.npoint(np.linspace(0, 1, 5)), float)
            bend = 8 * float(norms(np.diff(rough, 2, axis=0)).max())
            points = np.vstack([segment.npoint(_chords(bend, width)[:-1]), points])
        lines[-1].append(points)
    return [np.concatenate(each) for each in lines if len(each) > 1]


def of_pdf(page: Any) -> list[Array]:
    """`page` is pypdfium2's."""
    from pypdfium2 import raw

    def on_page(x: float, y: float) -> Array:
        across, down, fine = ctypes.c_int(), ctypes.c_int(), 1 << 28
        raw.FPDF_PageToDevice(page, 0, 0, fine, fine, 0, x, y, across, down)
        return np.array([across.value / fine, down.value / fine])

    # The page may be cropped or turned, so its own map is found from three points.
    (left, bottom, *_), (width, height) = page.get_bbox(), page.get_size()
    origin = on_page(left, bottom)
    linear = np.array([on_page(left + width, bottom), on_page(left, bottom + width)]) - origin
    frame = np.vstack([linear, width * origin - [left, bottom] @ linear]) / width
    objects = (raw.FPDFPage_GetObject(page, k) for k in range(raw.FPDFPage_CountObjects(page)))
    return [curve for each in objects for curve in _pdf_curves(each, frame, height / width, 0)]


def _pdf_curves(item: Any, frame: Array, aspect: float, depth: int) -> Iterator[Array]:
    """`frame` takes rows of x, y and 1 to shares of the page's sides."""
    from pypdfium2 import raw

    matrix, kind = raw.FS_MATRIX(), raw.FPDFPageObj_GetType(item)
    if not raw.FPDFPageObj_GetMatrix(item, matrix):
        return
    frame = [[matrix.a, matrix.b, 0], [matrix.c, matrix.d, 0], [matrix.e, matrix.f, 1]] @ frame
    if kind == raw.FPDF_PAGEOBJ_FORM and depth < DEEPEST:
        for place in range(raw.FPDFFormObj_CountObjects(item)):
            yield from _pdf_curves(raw.FPDFFormObj_GetObject(item, place), frame, aspect, depth + 1)
    fills, strokes, width = ctypes.c_int(), ctypes.c_int(), ctypes.c_float()
    if kind != raw.FPDF_PAGEOBJ_PATH or not raw.FPDFPath_GetDrawMode(item, fills, strokes):
        return
    raw.FPDFPageObj_GetStrokeWidth(item, width)
    half_width = width.value / 2 * math.sqrt(abs(np.linalg.det(frame[:2])) * aspect)
    lines, handles, x, y = list[list[Array]](), list[Array](), ctypes.c_float(), ctypes.c_float()
    for place in range(raw.FPDFPath_CountSegments(item) if strokes.value else 0):
        segment = raw.FPDFPath_GetPathSegment(item, place)
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        point, step = (
            np.array([[x.value, y.value, 1]]) @ frame,
            raw.FPDFPathSegment_GetType(segment),
        )
        if step == raw.FPDF_SEGMENT_MOVETO or not lines:
            lines.append([point])
        elif step != raw.FPDF_SEGMENT_BEZIERTO:
            lines[-1].append(point)
        elif len(handles := [*handles, point]) == 3:
            lines[-1].append(_cubic(np.vstack([lines[-1][-1][-1], *handles])))
            handles = []
        if raw.FPDFPathSegment_GetClose(segment):
            lines[-1].append(lines[-1][0])
    yield from (_with_width(np.concatenate(each), half_width) for each in lines if len(each) > 1)


def _cubic(points: Array) -> Array:
    t = _chords(float(norms(np.diff(points, 2, axis=0)).max()), 1)[:, None]
    weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    return np.asarray(weights @ points)
