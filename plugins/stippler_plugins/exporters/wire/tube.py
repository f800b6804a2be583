"""A watertight tube round a line, and a base for it to stand on."""

import math

import numpy as np

from stippler.plugin import Array, distances_along, dots, is_closed, unit

Triangles = tuple[Array, Array]  # vertices, and triangles wound anticlockwise from outside
FEWEST_SIDES = 6  # of the tube, however coarse the tolerance
# The base:
SOLE = 0.75  # wire diameters from the lowest centre line down to the underside of a base
THINNEST_BASE = 0.62  # diameters; it then reaches nearly halfway up the lowest wire
FEET = 0.15  # of the height: the base lies under all wire that is this low
CORE = 0.1  # of the size: it also reaches this far round the centre of mass, against tipping
BRIM = 0.03  # of the size, and a diameter more: its border
ROUNDNESS = 48  # segments to a circle at its corners
SUNK = 0.1  # of the height, and at most a diameter: how deep the lowest wire lies in it
OFF_CENTRE = 0.13  # diameters; a top that met the tube's edges exactly would leave slivers
SLIVER = 1e-5  # of the size: smaller features are merged
FLAT_SOLE = 0.05  # diameters: vertices this near the underside are put back on it


def _normals(line: Array, tangents: Array, closed: bool) -> Array:
    """A normal at each point that turns as little as it can (a rotation-minimising frame)."""
    axes = np.eye(3)[np.argmin(abs(tangents), axis=1)]
    first = unit(np.cross(tangents, axes))
    second = np.cross(tangents, first)
    # Carry each point's arbitrary normal to the next by the least rotation, and note its angle.
    before, after = tangents[:-1], tangents[1:]
    share = dots(first[:-1], after) / (1 + dots(before, after))
    carried = first[:-1] - share[:, None] * (before + after)
    angles = np.r_[0, np.cumsum(np.arctan2(dots(carried, second[1:]), dots(carried, first[1:])))]
    if closed:
        along = distances_along(line)
        angles -= ((angles[-1] + np.pi) % (2 * np.pi) - np.pi) * along / along[-1]
    normals: Array = np.cos(angles)[:, None] * first + np.sin(angles)[:, None] * second
    return normals


def tube(line: Array, radius: float, tolerance: float) -> Triangles:
    """A closed line needs no caps; an open one gets flat ends."""
    closed, heading = is_closed(line), unit(np.diff(line, axis=0))
    ends = heading[[-1, 0]] if closed else heading[[0, -1]]
    tangents = unit(np.vstack([ends[0], heading]) + np.vstack([heading, ends[1]]))
    normals = _normals(line, tangents, closed)
    sides = max(math.ceil(np.pi / math.acos(max(1 - tolerance / radius, 0))), FEWEST_SIDES)
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)[:, None]
    rings = (
        np.cos(angles) * normals[:, None] + np.sin(angles) * np.cross(tangents, normals)[:, None]
    )
    vertices = (line[:, None] + radius * rings)[: -1 if closed else None].reshape(-1, 3)
    here = np.arange((len(line) - 1) * sides)
    beside = here - here % sides + (here + 1) % sides
    above, diagonal = (here + sides) % len(vertices), (beside + sides) % len(vertices)
    faces = [np.column_stack([here, beside, diagonal]), np.column_stack([here, diagonal, above])]
    if not closed:
        fan = np.column_stack(
            [np.zeros(sides - 2, int), np.arange(1, sides - 1), np.arange(2, sides)]
        )
        faces += [fan[:, ::-1], fan + len(vertices) - sides]
    return vertices, np.concatenate(faces)


def with_base(mesh: Triangles, line: Array, width: float, thickness: float) -> Triangles:
    """Joined into one solid with a slab under the lowest wire and the centre of mass."""
    import manifold3d

    lowest, height = line[:, 2].min(), np.ptp(line[:, 2])
    size = float(np.ptp(line, axis=0).max())
    feet = line[line[:, 2] <= lowest + FEET * height, :2]
    outline = manifold3d.CrossSection.hull_points(
        np.vstack(
            [
                feet,
                line[:, :2].mean(axis=0)
                + CORE * size * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]]),
            ]
        )
    ).offset(width + BRIM * size, manifold3d.JoinType.Round, 2.0, ROUNDNESS)
    top = lowest + min(SUNK * height, width) + OFF_CENTRE * width
    bottom = min(top - thickness, lowest - SOLE * width)
    slab = outline.extrude(thickness).translate((0, 0, bottom))
    wire = manifold3d.Manifold(
        manifold3d.Mesh(mesh[0].astype(np.float32), mesh[1].astype(np.uint32))
    )
    # Slivers at the joint would be welded into broken triangles when an STL is read.
    joined = (wire + slab).simplify(SLIVER * size).to_mesh()
    vertices = np.array(joined.vert_properties[:, :3], float)
    # That also shifts vertices a little, and the sole must stay flat.
    vertices[vertices[:, 2] < bottom + FLAT_SOLE * width, 2] = bottom
    return vertices, np.array(joined.tri_verts, int)
