"""A line as the rows that a bender follows, in one piece or in several."""

import functools
import math
from dataclasses import dataclass, fields, replace

import numpy as np

from stippler.plugin import Array, Toolpath, is_closed, neighbour_tree
from stippler_plugins.exporters.bender.corners import as_bent, corners_for, straights_of, turns_of
from stippler_plugins.exporters.bender.options import BendOptions, cuts_pieces, nose_of
from stippler_plugins.exporters.bender.sweep import Bender, first_clear_corners, rotations_of
from stippler_plugins.exporters.polylines import evenly
from stippler_plugins.exporters.wire.assembly import assembly_figures
from stippler_plugins.exporters.wire.checks import centre_line, clearance

MEASURING_PARTS = 10  # points to a diameter, for measuring the deviation
TOUCHING, TIED = 0.98, 0.5  # diameters between centre lines, below which they get a warning
ASTRAY = 2.5  # diameters; a greater deviation gets a warning
MANY_PIECES, STUB = 20, 3  # a warning comes for more that average less than these nose diameters
MORE_ROOM = (
    "Draw it anew from its source with this bender's options, a larger --size or a shorter "
    "--length."
)


@dataclass(frozen=True, eq=False)
class Piece:
    """Rows of feed, rotate, bend. The last row is a straight only. Angles are in degrees."""

    straights: Array
    rotations: Array
    angles: Array
    commanded: Array
    cut_length: float
    start: float  # mm along the line
    joints: tuple[int, int]  # at the end that is fed first, and at the other

    @property
    def description(self) -> str:
        first, last = self.joints
        return f"{self.cut_length:g} mm of wire; it is fed from joint {first} to joint {last}"


@dataclass(frozen=True, eq=False)
class Bends:
    pieces: list[Piece]
    radius: float
    figures: dict[str, float | str]
    warnings: tuple[str, ...]
    colliding: int  # bends of an uncut wire that would hit a usual nose

    def all_warnings(self, format: str) -> tuple[str, ...]:
        hits = (
            f"{self.colliding} of the {self.figures['bends']} bends would swing the part into a "
            f"usual nose of {nose_of(BendOptions()):g}mm. Give your machine's --{format}-nose and "
            f"--{format}-table to have the wire cut into pieces that clear them."
        )
        return self.warnings + (hits,) * (self.colliding > 0)


def _commanded(angles: Array, options: BendOptions) -> Array:
    return angles * (1 + options.springback / 100) + math.radians(options.springback_offset)


def _longest_pieces(forwards: Array, backwards: Array) -> list[tuple[int, int]]:
    """The corners at which each piece begins and ends, in the order in which it is bent.

    Any part of a clear piece is clear, so taking the longest each time gives the fewest. A piece
    may be bent from either end.
    """
    last, pieces, start = len(forwards) + 1, [], 0
    while start < last:
        ahead = start + 1
        while ahead < last and forwards[ahead - 1] <= start:
            ahead += 1
        # Bent from its far end, a piece may reach only as far as each of its bends allows.
        behind, limit = start + 1, last
        while behind < limit:
            limit = min(limit, last - int(backwards[-behind]))
            behind += behind < limit
        pieces.append((start, ahead) if ahead >= behind else (behind, start))
        start = max(ahead, behind)
    return pieces


def _piece(
    corners: Array, radius: float, options: BendOptions, start: float, joints: tuple[int, int]
) -> Piece:
    angles, straights = turns_of(corners)[1], straights_of(corners, radius)
    rotations = (-1 if options.flip else 1) * rotations_of(corners)
    rotate, bend, commanded = (
        np.degrees(np.r_[each, 0]) for each in (rotations, angles, _commanded(angles, options))
    )
    length = float(straights.sum() + radius * angles.sum()) + options.grip
    return Piece(straights, rotate, bend, commanded, round(length, 2), start, joints)


def plan_bends(toolpath: Toolpath, options: BendOptions) -> Bends:
    own = BendOptions(**{each.name: getattr(options, each.name) for each in fields(BendOptions)})
    line = centre_line(toolpath).astype(float)
    # Strands that are to be tied may press on each other, and then spring a little.
    least = (TIED if toolpath.views else TOUCHING) * toolpath.line_width
    bends = _planned(line.tobytes(), toolpath.line_width, toolpath.bend_radius, least, own)
    return replace(bends, figures=bends.figures | assembly_figures(toolpath))


@functools.lru_cache(maxsize=1)  # the host asks for the pieces, and then for the file
def _planned(
    points: bytes, width: float, solved_radius: float, least_room: float, options: BendOptions
) -> Bends:
    line, radius = np.frombuffer(points).reshape(-1, 3), options.radius or solved_radius or width
    corners, along = corners_for(line, width, radius, options)
    commanded = _commanded(turns_of(corners)[1], options)
    depth = math.inf if options.table is None else options.table - width / 2
    bender = Bender(radius, (nose_of(options) + width) / 2, depth)
    forwards = first_clear_corners(corners, commanded, bender)
    ends = [(0, len(corners) - 1)]
    if cuts_pieces(options):
        ends = _longest_pieces(
            forwards, first_clear_corners(corners[::-1], commanded[::-1], bender)
        )

    pieces, wires, joints = [], [], len(ends) + (not is_closed(line))
    for number, (first, last) in enumerate(ends):
        way, own = 1 if first < last else -1, corners[min(first, last) : max(first, last) + 1]
        one, other = (number + 1, (number + 1) % joints + 1)[::way]
        pieces.append(_piece(own[::way], radius, options, along[min(first, last)], (one, other)))
        wires.append(as_bent(own, radius)[number > 0 :])
    bent = np.vstack(wires)
    made, meant = (evenly(each, width / MEASURING_PARTS) for each in (bent, line))
    deviation = max(neighbour_tree(a).query(b)[0].max() for a, b in ((made, meant), (meant, made)))
    room = clearance(bent, width, is_closed(line))
    touching = (
        f"Bent like this, the wire passes {room:.2g}mm from itself, centre to centre. {MORE_ROOM}"
    )
    usual = sum(each.cut_length for each in pieces) / len(pieces)
    crowded = (
        f"The strands are too close for this nose, so the wire falls into {len(pieces)} pieces of "
        f"about {usual:.0f}mm. {MORE_ROOM}"
    )
    is_crowded = len(pieces) > MANY_PIECES and usual < STUB * nose_of(options)
    astray = (
        f"The bent wire strays up to {deviation:.2g}mm from the line, whose turns are too tight "
        f"for straights of {options.min_straight:g}mm. Use a larger --size, or bend it in a jig."
    )
    warnings = (touching,) * (room < least_room) + (crowded,) * is_crowded
    warnings = (astray,) if deviation > ASTRAY * width else warnings
    figures: dict[str, float | str] = {"pieces": len(pieces)} if cuts_pieces(options) else {}
    figures["bends"] = sum(len(each.angles) - 1 for each in pieces)
    figures["cut_length_mm"] = round(sum(each.cut_length for each in pieces), 2)
    figures["deviation_mm"] = round(float(deviation), 2)
    colliding = 0 if cuts_pieces(options) else int(np.count_nonzero(forwards))
    return Bends(pieces, radius, figures, warnings, colliding)


def pieces_to_show(toolpath: Toolpath, options: BendOptions) -> list[tuple[float, float]]:
    """For `Exporter.pieces`."""
    pieces = plan_bends(toolpath, options).pieces if cuts_pieces(options) else []
    return [(each.start, each.cut_length) for each in pieces]
