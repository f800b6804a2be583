"""OFF, with colours on its vertices or faces."""

import itertools
import re

import numpy as np

from stippler.plugin import Mesh, Paint, Source
from stippler_plugins.readers.input_limits import check_count
from stippler_plugins.readers.meshes.colours import grey
from stippler_plugins.readers.meshes.geometry import check_indices, triangulated
from stippler_plugins.readers.meshes.lines import broken_line, cut_short, lines_of


def read(source: Source, coloured: bool) -> list[Mesh]:
    lines = ((n, line.partition("#")[0]) for n, line in lines_of(source.data, source.name))
    lines = (each for each in lines if each[1].strip())
    number, line = next(lines, (1, ""))
    # Some writers run the counts on from the keyword.
    flags, counts = re.split("OFF", line, maxsplit=1) if "OFF" in line else ("", line)
    points, point_colours, sizes, face_colours = [], [], [], []
    indices: list[int] = []
    try:
        if not counts.strip():
            number, line = next(lines, (number, ""))
            counts = line
        point_count, face_count = map(int, counts.split()[:2])
        check_count(source.name, face_count or point_count)
        for number, line in itertools.islice(lines, point_count):  # noqa: B007
            x, y, z, *rest = map(float, line.split())
            points.append((x, y, z))
            point_colours.append(rest[3 * ("N" in flags) :][:3])
        for number, line in itertools.islice(lines, face_count):  # noqa: B007
            size, *rest = map(float, line.split())
            if len(rest) < size:
                raise ValueError(line)
            sizes.append(int(size))
            indices.extend(map(int, rest[: sizes[-1]]))
            face_colours.append(rest[sizes[-1] :][:3])
    except ValueError:
        raise broken_line(source.name, number, line) from None
    if (len(points), len(sizes)) != (point_count, face_count):
        raise cut_short(source.name)
    vertices, flat = np.array(points).reshape(-1, 3), np.array(indices, np.intp)
    check_indices(source.name, flat, len(vertices))
    corners, polygon = triangulated(vertices, flat, np.array(sizes, int))
    paint = None
    if coloured and sizes and all(len(colour) == 3 for colour in face_colours):
        paint = Paint(np.repeat(grey(np.array(face_colours))[polygon, None], 3, axis=1))
    elif coloured and points and all(len(colour) == 3 for colour in point_colours):
        lightness = grey(np.array(point_colours))
        paint = Paint(lightness[flat[corners]] if sizes else lightness)
    return [Mesh(vertices, flat[corners], paint)]
