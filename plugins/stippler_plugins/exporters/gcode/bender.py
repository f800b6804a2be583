"""Wire benders with a feed, a rotate and a bend axis."""

import numpy as np

from stippler.plugin import Output, StipplerError, Toolpath
from stippler_plugins.exporters.gcode import planner
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.gcode.program import GcodeProgram
from stippler_plugins.exporters.numbers import number
from stippler_plugins.exporters.wire.bending import plan_bends
from stippler_plugins.exporters.wire.checks import check_one_wire


def check(toolpath: Toolpath, options: GcodeOptions) -> None:
    check_one_wire(toolpath)
    if len(options.axes) != 3 or len(set(options.axes) & set("XYZABCUVW")) != 3:
        raise StipplerError("A bender's axes are three different letters, such as XYZ or XAB.")
    if options.units != "mm" or options.frame:
        # In inch mode a firmware would scale the angles on X, Y or Z as well.
        raise StipplerError("A bender has neither inches nor a frame. Leave that option out.")


def write(toolpath: Toolpath, options: GcodeOptions) -> Output:
    bends, program = plan_bends(toolpath, options), GcodeProgram(options)
    feed, rotate, bend = list(options.axes)
    program.open(toolpath)
    program.add(f"; {feed} feeds in mm, {rotate} rotates and {bend} bends in degrees")
    program.add(f"; cut {bends.figures['cut_length_mm']} mm of wire")
    program.add(f"; for a bend radius of {number(bends.radius)} mm, to the wire's centre line")
    program.template("warm_up")
    program.add(f"G92 {feed}0 {rotate}0")
    # The pin wraps wire that was already fed, so each feed includes the arc of the coming bend.
    advances = bends.straights + bends.radius * np.radians(bends.angles)
    rows = zip(np.cumsum(advances), np.cumsum(bends.rotations), bends.commanded, strict=True)
    for fed, turned, angle in rows:
        program.add(f"G1 {feed}{number(fed)} F{number(options.feed)}")
        if angle:
            program.add(f"G1 {rotate}{number(turned)} F{number(options.travel_feed)}")
            program.add(f"G1 {bend}{number(angle)}", f"G1 {bend}0")
    swings = np.abs([*bends.rotations, *bends.commanded, *bends.commanded])
    program.seconds += sum(planner.move_time(each, options.feed, options) for each in advances)
    program.seconds += sum(planner.move_time(each, options.travel_feed, options) for each in swings)
    program.template("end")
    return program.output(bends.figures, bends.warnings)
