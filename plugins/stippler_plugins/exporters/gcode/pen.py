"""Pens. A line swells as a brush pen is pressed down."""

import numpy as np

from stippler.plugin import Array, StipplerError, Toolpath
from stippler_plugins.exporters.gcode.heights import Working
from stippler_plugins.exporters.gcode.marker import Marker
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.numbers import number


class Pen(Marker):
    swelling_keys = ("thin_z", "wide_z")
    if_it_never_lifts = ', or tool = "ball" if it never lifts'

    def levels(self, widths: Array, limits: tuple[float, float], options: GcodeOptions) -> Array:
        return np.interp(widths, limits, (options.thin_z, options.wide_z))

    def working_heights(self, toolpath: Toolpath, options: GcodeOptions) -> Working:
        if toolpath.max_width:
            return [options.thin_z, options.wide_z], "a higher --gcode-wide-z"
        return super().working_heights(toolpath, options)

    def check(self, toolpath: Toolpath, options: GcodeOptions) -> None:
        if toolpath.max_width and options.wide_z >= options.thin_z:
            raise StipplerError(
                "A brush must go lower to make a wider mark. Set --gcode-wide-z below "
                "--gcode-thin-z."
            )
        if toolpath.max_width and options.safe_z <= options.thin_z:
            raise StipplerError(
                "The brush would touch the paper while it travels. Set --gcode-safe-z above "
                "--gcode-thin-z."
            )
        super().check(toolpath, options)

    def assumptions(self, toolpath: Toolpath, options: GcodeOptions) -> list[str]:
        found = super().assumptions(toolpath, options)
        if toolpath.max_width and not options.frame:
            found.append(
                f"a brush that marks {number(toolpath.line_width)} mm at Z{number(options.thin_z)} "
                f"and {number(toolpath.max_width)} mm at Z{number(options.wide_z)}"
            )
        return found
