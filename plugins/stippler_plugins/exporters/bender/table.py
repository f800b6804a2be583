"""The bend table: length, rotation, angle."""

import numpy as np

from stippler.plugin import Exporter, Needs, Output, Toolpath, plain_text
from stippler_plugins.exporters.bender.options import BendOptions, bender_needs, cuts_pieces
from stippler_plugins.exporters.bender.plan import pieces_to_show, plan_bends
from stippler_plugins.exporters.numbers import each_row, number, rounded
from stippler_plugins.exporters.wire.checks import check_one_wire


class BendTable(Exporter[BendOptions]):
    name = "bends"
    suffix = ".bends.csv"
    description = "It lists straights, rotations and bends, for a wire bender."
    options = BendOptions
    follows = "gcode"

    def needs(self, options: BendOptions) -> Needs:
        return bender_needs(options)

    def check(self, toolpath: Toolpath, options: BendOptions) -> None:
        check_one_wire(toolpath)

    def pieces(self, toolpath: Toolpath, options: BendOptions) -> list[tuple[float, float]]:
        return pieces_to_show(toolpath, options)

    def export(self, toolpath: Toolpath, options: BendOptions) -> Output:
        bends = plan_bends(toolpath, options)
        hand = "left" if options.flip else "right"
        # No commas: a spreadsheet would start a new cell there, which could hold a formula.
        notes = [
            f"stippler bend table for {plain_text(toolpath.title).replace(',', '_')}",
            f"wire_diameter_mm: {number(toolpath.line_width)}",
            f"bend_radius_mm: {number(bends.radius, 6)} (to the centre line)",
            f"cut_length_mm: {bends.figures['cut_length_mm']} (grip included)",
            f"deviation_mm: {bends.figures['deviation_mm']}",
            "Each row: feed; rotate; bend. A straight runs between tangent points.",
            f"A positive rotation turns the next bend's plane {hand}-handed about the wire.",
            "Its axis points the way of increasing length.",
            "commanded_deg is angle_deg with the overbend for springback.",
        ]
        text = "".join(f"# {note}\n" for note in notes)
        text += "length_mm,rotation_deg,angle_deg,commanded_deg\n"
        for place, piece in enumerate(bends.pieces, 1):
            if cuts_pieces(options):
                text += f"# piece {place}\n# {piece.description}\n"
            rows = [piece.straights, piece.rotations, piece.angles, piece.commanded]
            text += each_row("%.4f,%.4f,%.4f,%.4f\n", rounded(np.column_stack(rows), 4))
        return Output(text.encode("ascii"), bends.figures, bends.all_warnings(self.name))
