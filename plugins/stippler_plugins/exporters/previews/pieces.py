"""A cut wire as the page shows it: its pieces in colours, and their list."""

import itertools
from typing import NamedTuple

import numpy as np

from stippler.plugin import Array, Layer, Toolpath, distances_along, is_closed
from stippler_plugins.exporters.polylines import at_distances
from stippler_plugins.exporters.wire.assembly import ties_of

# Paul Tol's muted colours, which people who are colour-blind can tell apart.
COLOURS = ("#332288", "#cc6677", "#117733", "#999933", "#882255", "#44aa99", "#aa4499")
CLOSING_COLOUR = "#555555"  # for a last piece that would otherwise have the first one's


class Strand(NamedTuple):
    """One of the two that a tie holds. Ties and pieces are counted from 1."""

    tie: int
    piece: int
    along: float  # mm from the piece's first joint
    place: Array


def _part(line: Array, along: Array, start: float, stop: float) -> Array:
    places = np.r_[start, along[(along > start) & (along < stop)], stop]
    return at_distances(line, places)


def _is_cut(toolpath: Toolpath) -> bool:
    return bool(toolpath.pieces) and len(toolpath.strokes) == 1


def layers_of_pieces(toolpath: Toolpath) -> list[Layer]:
    """There are none unless it is one wire that has been cut."""
    if not _is_cut(toolpath):
        return []
    line = toolpath.strokes[0]
    along, starts = distances_along(line), [start for start, _ in toolpath.pieces]
    parts = [_part(line, along, *span) for span in itertools.pairwise([*starts, along[-1]])]
    colours = [COLOURS[each % len(COLOURS)] for each in range(len(parts))]
    if len(parts) > 1 and colours[-1] == colours[0]:
        colours[-1] = CLOSING_COLOUR
    return [
        Layer(strokes=(part,), curve=part, closed=False, colour=colour)
        for part, colour in zip(parts, colours, strict=True)
    ]


def joints_of(pieces: list[Layer], toolpath: Toolpath) -> list[list[float]]:
    """Piece n runs from joint n to the next. The free ends of an open line count as joints."""
    joints = [each.strokes[0][0].tolist() for each in pieces]
    return joints if is_closed(toolpath.strokes[0]) else [*joints, toolpath.strokes[0][-1].tolist()]


def tied_strands(toolpath: Toolpath) -> list[list[Strand]]:
    """For each tie of a cut wire, the earlier strand and the later."""
    if not _is_cut(toolpath):
        return []
    ties, starts = ties_of(toolpath).ravel(), np.array([start for start, _ in toolpath.pieces])
    pieces, places = np.searchsorted(starts, ties, "right"), at_distances(toolpath.strokes[0], ties)
    rows = zip(pieces.tolist(), (ties - starts[pieces - 1]).tolist(), places, strict=True)
    strands = [Strand(number // 2 + 1, *each) for number, each in enumerate(rows)]
    return [strands[each : each + 2] for each in range(0, len(strands), 2)]


def cuts_of(pieces: list[Layer], toolpath: Toolpath) -> list[dict[str, str]]:
    """For each piece, its colour, the length to cut in mm, and its two joints."""
    joints = len(pieces) + (not is_closed(toolpath.strokes[0]))
    cuts = [(e.colour, length) for e, (_, length) in zip(pieces, toolpath.pieces, strict=True)]
    return [
        {"colour": colour, "length": f"{length:.1f}", "ends": f"{number} to {number % joints + 1}"}
        for number, (colour, length) in enumerate(cuts, 1)
    ]


def cut_list(cuts: list[dict[str, str]]) -> str:
    """As HTML. It holds only numbers."""
    rows = "".join(
        f'<tr><th><label><input type="checkbox"><i style="background: {cut["colour"]}"></i>{number}'
        f"</label><td>{cut['length']}<td>{cut['ends']}"
        for number, cut in enumerate(cuts, 1)
    )
    return (
        "<aside><table><caption>Cut list. Tick pieces to see them alone.</caption>"
        f"<thead><tr><th>Piece<th>Cut, mm<th>Joints<tbody>{rows}</table></aside>"
    )
