"""Engravers and routers. A line swells as a V-bit cuts deeper."""

import math

import numpy as np

from stippler.plugin import Array, StipplerError, Toolpath
from stippler_plugins.exporters.gcode import texts
from stippler_plugins.exporters.gcode.heights import Working
from stippler_plugins.exporters.gcode.marker import Marker
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.gcode.program import GcodeProgram
from stippler_plugins.exporters.numbers import number

DEEP_PASS = 1.0  # mm; a deeper cut may break a fine bit on a small machine


class Engraver(Marker):
    swelling_keys = ("bit_angle", "bit_tip")

    def levels(self, widths: Array, limits: tuple[float, float], options: GcodeOptions) -> Array:
        return -np.asarray(_depth(widths, options))

    def swell(self, program: GcodeProgram, path: Array, levels: Array, count: int) -> None:
        super().swell(program, path, levels * count / program.options.passes, count)

    def working_heights(self, toolpath: Toolpath, options: GcodeOptions) -> Working:
        if not toolpath.max_width:
            return super().working_heights(toolpath, options)
        cure = "a wider --gcode-bit-angle or a thinner --max-width"
        return [0, -float(_depth(toolpath.max_width, options))], cure

    def deepest(self, options: GcodeOptions) -> float:
        """A depth that is cut in passes has a warning of its own."""
        return math.inf if "z" in texts.placeholders(options, "tool_on") else DEEP_PASS

    def check(self, toolpath: Toolpath, options: GcodeOptions) -> None:
        if toolpath.max_width and options.bit_tip >= toolpath.line_width:
            raise StipplerError(
                f"A bit with a tip of {options.bit_tip:g}mm cannot cut a line of "
                f"{toolpath.line_width:g}mm. Use a --line-width above --gcode-bit-tip."
            )
        super().check(toolpath, options)

    def assumptions(self, toolpath: Toolpath, options: GcodeOptions) -> list[str]:
        found = super().assumptions(toolpath, options)
        if toolpath.max_width and not options.frame:
            depth = number(float(_depth(toolpath.max_width, options)))
            tip = f" with a {number(options.bit_tip)} mm tip" * bool(options.bit_tip)
            found.append(f"a {options.bit_angle:g} degree V-bit{tip}, which cuts {depth} mm deep")
        return found

    def doubts(self, toolpath: Toolpath, options: GcodeOptions) -> list[str]:
        found = super().doubts(toolpath, options)
        depth = -self.working_heights(toolpath, options)[0][-1]
        passes = math.ceil(depth / DEEP_PASS - 1e-9)
        if passes > options.passes and math.isinf(self.deepest(options)) and not options.frame:
            found.append(
                f"The bit cuts up to {depth / options.passes:.3g} mm deep in one pass. "
                f"--gcode-passes {passes} would keep each within {DEEP_PASS:g} mm."
            )
        return found


def _depth(width: float | Array, options: GcodeOptions) -> float | Array:
    return (width - options.bit_tip) / (2 * math.tan(math.radians(options.bit_angle) / 2))
