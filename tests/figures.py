"""Pictures whose true contours are known, and how near a line comes to those."""

import io

import numpy as np
import shapely
from PIL import Image, ImageDraw
from scipy.spatial import cKDTree

import stippler

PAGE = 100  # mm along each side of these pictures
STAR = shapely.Polygon(
    [
        50 + r * np.array([np.sin(a), np.cos(a)])
        for r, a in zip([44, 22] * 5, np.arange(10) * np.pi / 5, strict=True)
    ]
) - shapely.Point(50, 50).buffer(9)
_turns = np.linspace(0, 1, 400)
# A word of three loops, a T and a ring, which are apart from each other.
LOOPS = shapely.LineString(
    np.c_[14 + 70 * _turns + 9 * np.sin(19 * _turns), 72 - 13 * np.cos(19 * _turns)]
)
TEE = shapely.MultiLineString([[(10, 42), (45, 42)], [(27, 42), (27, 10)]])
RING = shapely.Point(72, 26).buffer(16).exterior
STROKES = shapely.union_all([LOOPS, TEE, RING])


def picture_of(*parts, pixels=500, mode="L"):
    """Each part is a shape in mm with y up, alone for black or with its colour."""
    scale = 2 * pixels / PAGE
    image = Image.new("RGB", (2 * pixels,) * 2, "white")
    for part in parts:
        shape, colour = part if isinstance(part, tuple) else (part, "black")
        mask = Image.new("1", image.size)
        for polygon in shapely.get_parts(shape):
            for place, ring in enumerate(shapely.get_rings(polygon)):
                points = (np.array(ring.coords) * [1, -1] + [0, PAGE]) * scale - 0.5
                ImageDraw.Draw(mask).polygon(points.ravel().tolist(), int(not place))
        image.paste(colour, mask=mask)
    return image.reduce(2).convert(mode)


def drawn(toolpath):
    return shapely.MultiLineString(list(toolpath.strokes))


def beyond(line, other, reach):
    """The length of the line that is further than `reach` from the other."""
    points = shapely.points(shapely.get_coordinates(shapely.segmentize(line, reach / 2)))
    shapely.prepare(other)
    return line.length * np.mean(~shapely.dwithin(other, points, reach))


def least_gap(line, width):
    """Between stretches of a closed line that are over three widths apart along it."""
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1))]
    at = np.arange(0, along[-1], width / 10)
    points = np.column_stack([np.interp(at, along, axis) for axis in line.T])
    one, other = cKDTree(points).query_pairs(2 * width, output_type="ndarray").T
    apart = np.minimum(at[other] - at[one], along[-1] - at[other] + at[one])
    return np.linalg.norm(points[one] - points[other], axis=1)[apart > 3 * width].min(
        initial=2 * width
    )


def rendered(toolpath, pixels=600):
    """The darkness of its preview."""
    png = stippler.export(toolpath, "png", pixels=pixels).data
    return 1 - np.asarray(Image.open(io.BytesIO(png)).convert("L")) / 255
