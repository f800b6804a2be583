"""Wire benders with a feed, a rotate and a bend axis."""

import numpy as np

from stippler.plugin import Needs, Output, StipplerError, Toolpath
from stippler_plugins.exporters.bender.options import bender_needs, cuts_pieces
from stippler_plugins.exporters.bender.plan import Piece, pieces_to_show, plan_bends
from stippler_plugins.exporters.gcode import planner
from stippler_plugins.exporters.gcode.options import BenderOptions, GcodeOptions
from stippler_plugins.exporters.gcode.program import GcodeProgram
from stippler_plugins.exporters.gcode.tool import PATH_KEYS, Idle, Tool
from stippler_plugins.exporters.numbers import number
from stippler_plugins.exporters.wire.checks import check_one_wire


class Bender(Tool):
    own_options = (BenderOptions,)

    def needs(self, options: GcodeOptions) -> Needs:
        return bender_needs(options)

    def idle(self, toolpath: Toolpath, options: GcodeOptions) -> list[Idle]:
        return [
            (True, "a bender has no bed to move on", ["bed", "origin", "offset", *PATH_KEYS]),
            (True, "a bender has neither inches nor a frame", ["units", "frame"]),
            (not cuts_pieces(options), "the wire is not cut into pieces", ["pause"]),
        ]

    def pieces(self, toolpath: Toolpath, options: GcodeOptions) -> list[tuple[float, float]]:
        return pieces_to_show(toolpath, options)

    def check(self, toolpath: Toolpath, options: GcodeOptions) -> None:
        check_one_wire(toolpath)
        if len(options.axes) != 3 or len(set(options.axes) & set("XYZABCUVW")) != 3:
            raise StipplerError("A bender's axes are three different letters, such as XYZ or XAB.")
        if options.units != "mm" or options.frame:
            # In inch mode a firmware would scale the angles on X, Y or Z as well.
            raise StipplerError("A bender has neither inches nor a frame. Leave that option out.")
        if cuts_pieces(options) and not options.pause.strip():
            raise StipplerError(
                "This bender has no pause text for cutting off a piece. Add a line such as "
                'pause = "M0" to its profile.'
            )

    def export(self, toolpath: Toolpath, options: GcodeOptions) -> Output:
        bends, program = plan_bends(toolpath, options), GcodeProgram(options)
        feed, rotate, bend = list(options.axes)
        program.open(toolpath)
        program.add(f"; {feed} feeds in mm, {rotate} rotates and {bend} bends in degrees")
        program.add(f"; cut {bends.figures['cut_length_mm']} mm of wire")
        program.add(f"; for a bend radius of {number(bends.radius)} mm, to the wire's centre line")
        program.template("warm_up")
        for place, piece in enumerate(bends.pieces, 1):
            program.add(f"; piece {place}: {piece.description}" if cuts_pieces(options) else "")
            _bend(program, piece, bends.radius)
            if cuts_pieces(options):
                program.add(f"; cut off piece {place} at the bend point")
                program.template("pause")
                program.add("G90")  # the text may have changed the mode
        program.template("end")
        return program.output(bends.figures, bends.all_warnings("gcode"))


def _bend(program: GcodeProgram, piece: Piece, radius: float) -> None:
    options = program.options
    feed, rotate, bend = list(options.axes)
    program.add(f"G92 {feed}0 {rotate}0")
    # The pin wraps wire that was already fed, so each feed includes the arc of the coming bend.
    advances = piece.straights + radius * np.radians(piece.angles)
    rows = zip(np.cumsum(advances), np.cumsum(piece.rotations), piece.commanded, strict=True)
    for fed, turned, angle in rows:
        program.add(f"G1 {feed}{number(fed)} F{number(options.feed)}")
        if angle:
            program.add(f"G1 {rotate}{number(turned)} F{number(options.travel_feed)}")
            program.add(f"G1 {bend}{number(angle)}", f"G1 {bend}0")
    swings = np.abs([*piece.rotations, *piece.commanded, *piece.commanded])
    program.seconds += sum(planner.move_time(each, options.feed, options) for each in advances)
    program.seconds += sum(planner.move_time(each, options.travel_feed, options) for each in swings)
