"""The block for one piece: a plate, a ridge under the wire, and a groove that is open upwards.

Every face looks up or sideways, so the block needs no support and the wire lifts out.
"""

import itertools

import numpy as np

from stippler.plugin import Array, lettered, neighbour_tree, still_working, unit
from stippler_plugins.exporters.polylines import evenly
from stippler_plugins.exporters.wire.booleans import Body, Outline, body_of, library, union
from stippler_plugins.exporters.wire.tube import Triangles

# In mm:
PLATE = 2.0  # under the lowest groove
SHOULDER, RIM = 2.5, 2.0  # of ridge beside a groove, and of plate beside the ridge
NARROWEST_GAP = 4.0  # between ridges; a narrower one is filled, as it would only add walls to print
LETTERS, RAISED, LABEL_BORDER = 7.0, 0.8, 2.0
BOLD = 1.1  # the width of a letter's stroke, which a nozzle lays in two beads or more
PEG, PEG_HEIGHT = 2.0, 4.0  # its radius, and its height above the wire
FINEST_CELL = 0.6
CELLS_A_GROOVE = 2  # of the grid of the ridge's top
BLEND, NEIGHBOURS = 0.7, 24  # cells over which its height passes between strands; their points
SIDES = 12  # of the polygon round a groove's section
SMOOTH = 0.05  # mm that the ridge's outline may stray
# Faces that met exactly would leave slivers, so some sizes and angles are a little off.
ALMOST, ASKEW = 0.95, 0.3


def border_of(groove: float) -> float:
    """How much wider than its piece a block is, at the most."""
    return groove + 2 * (2 * PEG + RIM) + LETTERS + 2 * LABEL_BORDER


def _round(sides: int) -> Array:
    return np.exp(2j * np.pi * (np.arange(sides) + ASKEW) / sides)


def _grown(outline: Outline, distance: float) -> Outline:
    return outline.offset(distance, library().JoinType.Round, 2.0, 2 * SIDES)


def _solid_under(corner: Array, cell: float, heights: Array) -> Triangles:
    index = np.arange(heights.size).reshape(heights.shape)
    places = corner + cell * np.indices(heights.shape).reshape(2, -1).T
    a, b, c, d = (
        each.ravel() for each in (index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:])
    )
    rim = np.r_[index[:-1, 0], index[-1, :-1], index[:0:-1, -1], index[0, :0:-1]]
    foot = heights.size + np.arange(len(rim))
    middle = np.full(len(rim), foot[-1] + 1)
    next_rim, next_foot = np.roll(rim, -1), np.roll(foot, -1)
    faces = [
        (a, b, c),
        (a, c, d),
        (rim, foot, next_foot),
        (rim, next_foot, next_rim),
        (foot, middle, next_foot),
    ]
    flat = np.vstack([places, places[rim], places.mean(axis=0)])
    vertices = np.column_stack([flat, np.r_[heights.ravel(), np.full(len(rim) + 1, PLATE / 2)]])
    return vertices, np.vstack([np.column_stack(each) for each in faces])


def _hill(path: Array, groove: float, bounds: Array) -> Body:
    """Level with the top of the wire on both sides of it."""
    cell = max(groove / CELLS_A_GROOVE, FINEST_CELL)
    wire, corner = evenly(path, cell / 2), bounds[0] - cell / 2
    shape = np.ceil((bounds[1] - corner) / cell).astype(int) + 2
    places = corner + cell * np.indices(shape).reshape(2, -1).T
    gaps, near = neighbour_tree(wire[:, :2]).query(places, min(NEIGHBOURS, len(wire)))
    weights = np.exp((gaps[:, :1] - gaps) / (BLEND * cell))
    heights = np.average(wire[near, 2], axis=1, weights=weights) + groove / 2
    return body_of(_solid_under(corner, cell, heights.reshape(shape)))


def _groove(path: Array, groove: float, sky: float) -> Body:
    """All that a ball sweeps when it is lifted straight up from anywhere on the path."""
    dips = np.arange(SIDES // 4)[:, None] * 2 * np.pi / SIDES
    rings = (np.cos(dips) * _round(SIDES)).ravel()
    bowl = np.column_stack([rings.real, rings.imag, np.repeat(-np.sin(dips), SIDES)])
    bowl = np.vstack([bowl, [0, 0, -1]]) * groove / 2 / np.cos(np.pi / SIDES)
    shafts = [np.vstack([at + bowl, bowl[:SIDES] + [at[0], at[1], sky]]) for at in path]
    still_working()
    hull = library().Manifold.hull_points
    return union([hull(np.vstack(pair)) for pair in itertools.pairwise(shafts)])


def _swept(paths: list[Array], radius: float) -> Outline:
    """All that a disc covers along these paths, as seen from above."""
    section, disc = library().CrossSection, radius * _round(2 * SIDES)[:, None].view(float)
    pairs = (pair for path in paths for pair in itertools.pairwise(path[:, None, :2] + disc))
    steps = [section.hull_points(np.vstack(pair)) for pair in pairs]
    return section.batch_boolean(steps, library().OpType.Add)


def _footprint(path: Array, reach: float) -> Outline:
    whole = _swept([path], reach)
    return _grown(_grown(whole, NARROWEST_GAP / 2), -NARROWEST_GAP / 2).simplify(SMOOTH)


def _peg(path: Array, groove: float) -> Outline:
    """Behind the start, so that the wire butts against it; or beside it, if a groove is there."""
    heading, apart = unit(path[1:2, :2] - path[:1, :2])[0] @ [1, 1j], groove / 2 + PEG
    turns = np.radians([180, 150, 210, 120, 240, 90, 270])
    places = path[0, :2] + (heading * apart * np.exp(1j * turns))[:, None].view(float)
    room = neighbour_tree(evenly(path, groove / 8)[:, :2]).query(places)[0]
    place = places[np.minimum(room, ALMOST * apart).argmax()]
    return library().CrossSection.circle(PEG / ALMOST, 2 * SIDES).translate(place)


def _label(number: int, footprint: Outline) -> Outline:
    """In front of the ridge, where that comes furthest forward."""
    strokes = lettered(f"{number}.", LETTERS - BOLD)  # the full stop tells a 6 from a 9
    label = _swept(strokes, BOLD / 2).simplify(SMOOTH)
    label = label.translate(np.negative(label.bounds()[:2]))
    points, width = np.vstack(footprint.to_polygons()), label.bounds()[2]
    x, y = points[points[:, 1].argmin()]
    left = max(min(x - width / 2, points[:, 0].max() - width), points[:, 0].min())
    return label.translate((left, y - LABEL_BORDER - LETTERS))


def block_for(path: Array, groove: float, number: int) -> Body:
    """On z = 0, for a piece in the block's own axes."""
    path = path - [0, 0, path[:, 2].min() - PLATE - groove / 2]
    sky = path[:, 2].max() + groove + 2 * PEG_HEIGHT
    footprint, peg = _footprint(path, groove / 2 + SHOULDER), _peg(path, groove)
    label = _label(number, footprint + peg)
    parts = [
        _hill(path, groove, np.reshape(footprint.bounds(), (2, 2))) ^ footprint.extrude(sky),
        _grown((footprint + peg + label).hull(), RIM).extrude(PLATE * ALMOST),
        peg.extrude(path[0, 2] + groove / 2 + PEG_HEIGHT),
        label.extrude(PLATE + RAISED),
    ]
    return union(parts) - _groove(path, groove, sky)
