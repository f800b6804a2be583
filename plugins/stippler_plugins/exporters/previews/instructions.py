"""How to make a cut wire, as the part of the page that is printed."""

import html
import math
import string
from pathlib import Path

import numpy as np

from stippler.plugin import Array, Layer, Toolpath, distances_along, length_text, printable
from stippler_plugins.exporters.polylines import at_distances, evenly
from stippler_plugins.exporters.previews import sheets
from stippler_plugins.exporters.previews.pieces import Strand, joints_of
from stippler_plugins.exporters.previews.sheets import Tag
from stippler_plugins.exporters.previews.view import camera
from stippler_plugins.exporters.wire.assembly import stands

TEMPLATE = Path(__file__).with_name("viewer") / "instructions.html"
MOST_POINTS = 20_000
SPLINT, BINDING = 10, 50  # diameters: of wire to lay beside a joint; and of thin wire to bind with
WHOLE, THUMBNAIL = 130, 52  # mm on the paper, along the longer side


class Instructions:
    """Pieces, joints and ties are counted from 1."""

    def __init__(self, toolpath: Toolpath, pieces: list[Layer], ties: list[list[Strand]]) -> None:
        self.toolpath, self.width, self.ties = toolpath, toolpath.line_width, ties
        step, depth = max(self.width / 2, toolpath.length / MOST_POINTS), 3 - toolpath.dimension
        self.lines = [np.pad(evenly(e.strokes[0], step), ((0, 0), (0, depth))) for e in pieces]
        self.colours = [each.colour for each in pieces]
        self.joints = np.pad(joints_of(pieces, toolpath), ((0, 0), (0, depth)))
        self.eye = (camera("auto", toolpath) if toolpath.dimension == 3 else np.eye(3)).T
        self.whole = np.concatenate(self.lines) @ self.eye

    def as_html(self) -> str:
        numbers = range(1, len(self.lines) + 1)
        return string.Template(TEMPLATE.read_text("utf-8")).substitute(
            outline=sheets.path_of(self.whole),
            whole=self._overview(),
            needs="".join(f"<li>{each}" for each in self._needs()),
            pieces="".join(map(self._piece, numbers)),
            finish=" ".join(self._finish()),
        )

    def _needs(self) -> list[str]:
        toolpath, cuts = self.toolpath, [length for _, length in self.toolpath.pieces]
        joints = 2 * len(cuts) - len(self.joints)  # free ends are not joined
        stock = 100 * math.ceil((sum(cuts) + joints * SPLINT * self.width) / 100)
        metal = html.escape(printable(toolpath.material))
        thin = 100 * math.ceil((joints + len(self.ties)) * BINDING * self.width / 100)
        needs = [f"{length_text(stock)} of soft {metal} wire, {self.width:.3g}mm thick"]
        needs += [f"{length_text(thin)} of thin binding wire, and epoxy glue"] * (thin > 0)
        return [*needs, "Wire cutters, round-nosed pliers, a ruler and a marker pen"]

    def _strands_on(self, number: int) -> list[Strand]:
        own = [each for tie in self.ties for each in tie if each.piece == number]
        return sorted(own, key=lambda each: each.along)

    def _tags(self, number: int, line: Array) -> list[Tag]:
        """Of a piece's joints and ties, on a copy of it that may be turned."""
        strands, last = self._strands_on(number), number % len(self.joints) + 1
        places = at_distances(line, np.array([each.along for each in strands]))
        tags = [Tag(line[0], str(number), "joint"), Tag(line[-1], str(last), "joint")]
        return tags + [Tag(at, f"T{e.tie}", "tie") for at, e in zip(places, strands, strict=True)]

    def _picture(self, drawing: str, tags: list[Tag], side: float) -> str:
        """The whole wire, pale, under this drawing. `side` is its size on the paper."""
        low, size = self.whole.min(axis=0)[:2], np.ptp(self.whole, axis=0)[:2]
        scale = (size.max() + self.width) / (side - 2 * sheets.BORDER)
        low, size = low - sheets.BORDER * scale, size + 2 * sheets.BORDER * scale
        return (
            f'<svg class="picture" width="{size[0] / scale:.0f}mm" {sheets.view_box(low, size)}>'
            f'<g class="wire" stroke-width="{max(self.width, 0.3 * scale):.3g}">'
            f'<use href="#outline" stroke="#ddd"/>{drawing}</g>'
            f"{sheets.tags_beside(tags, self.whole, scale)}</svg>"
        )

    def _coloured(self, number: int) -> str:
        path = sheets.path_of(self.lines[number - 1] @ self.eye)
        return f'<path stroke="{self.colours[number - 1]}" d="{path}"/>'

    def _overview(self) -> str:
        tags = [Tag(each @ self.eye, str(at), "joint") for at, each in enumerate(self.joints, 1)]
        tags += [Tag(each.place @ self.eye, f"T{each.tie}", "tie") for each, _ in self.ties]
        drawing = "".join(self._coloured(each + 1) for each in range(len(self.lines)))
        return self._picture(drawing, tags, WHOLE)

    def _piece(self, number: int) -> str:
        line, colour = self.lines[number - 1], self.colours[number - 1]
        laid = sheets.laid_on_paper(line, self.width, self.toolpath.dimension == 2)
        tags, is_raised = self._tags(number, laid), sheets.is_off_paper(laid, self.width).any()
        first, *others = sheets.from_above(f"above-{number}", laid, tags, self.width, colour)
        if is_raised:
            edge = sheets.from_the_edge(f"edge-{number}", laid, tags[:2], self.width, colour)
            caption = f"<p>Piece {number} again, seen from the lower edge of that drawing:</p>"
            others += [f'<div class="together">{caption}{edge[0]}</div>', *edge[1:]]
        done = distances_along(self.whole[: sum(map(len, self.lines[: number - 1])) + 1, :2])[-1]
        so_far = f'<use href="#outline" stroke="#888" stroke-dasharray="{done:.1f} 1e7"/>'
        ends = self._tags(number, line @ self.eye)[:2]
        picture = self._picture(so_far * (number > 1) + self._coloured(number), ends, THUMBNAIL)
        steps = "".join(f"<li>{each}" for each in self._steps(number, bool(is_raised)))
        return (
            f'<section class="piece"><div class="steps"><div><h3>Piece {number} of '
            f"{len(self.lines)}</h3><ol>{steps}</ol></div>{picture}</div>{first}</section>"
            + "".join(others)
        )

    def _steps(self, number: int, is_raised: bool) -> list[str]:
        steps = [f"Cut <b>{self.toolpath.pieces[number - 1][1]:.0f}mm</b> of wire."]
        if strands := self._strands_on(number):
            marks = _listed([f"T{each.tie} at {each.along:.0f}mm" for each in strands])
            steps.append(f"Measuring from end {number}, mark {marks}.")
        lifting = " Then lift the dashed parts to their heights." * is_raised
        steps.append(f"Bend it to lie on its drawing, starting at end {number}.{lifting}")
        joins = [f"end {number} to piece {number - 1}"] * (number > 1)
        if number == len(self.joints):  # the wire is closed
            joins.append("end 1 to piece 1" if number > 1 else "its two ends")
        if joins:
            steps.append(f"Join {_listed(joins)}.")
        ties = [
            f"T{one.tie} to {'itself' if one.piece == number else f'piece {one.piece}'}"
            for one, other in self.ties
            if other.piece == number
        ]
        if ties:
            steps.append(f"Tie it at {_listed(ties)}.")
        return steps

    def _finish(self) -> list[str]:
        toolpath, struts = self.toolpath, self.toolpath.struts
        said = [
            "Compare the wire with the first picture, and ease it into shape with your fingers."
        ]
        said += ["Then tighten the ties, and trim their ends."] * bool(self.ties)
        if struts is not None and len(struts):
            said.append(
                "Add a short strut wherever the view on the screen shows one in blue. They keep "
                "the wire from sagging."
            )
        if toolpath.dimension == 3:
            needs_base = "It will not stand by itself, so glue or staple it to a base."
            said.append("It stands on its own feet." if stands(toolpath) else needs_base)
        return said


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
