"""HP-GL for pen plotters and vinyl cutters."""

from dataclasses import dataclass

import numpy as np

from stippler.plugin import Exporter, Toolpath, option
from stippler_plugins.exporters import fitting
from stippler_plugins.exporters.numbers import each_row, without_repeats

POINTS_A_COMMAND = 32  # old plotters have small buffers


@dataclass(frozen=True)
class HpglOptions:
    unit: float = option(
        0.025, "The plotter's step; 0.02488 on some.", unit="mm", low=0.001, high=1
    )


class Hpgl(Exporter[HpglOptions]):
    name = "hpgl"
    suffix = ".hpgl"
    options = HpglOptions

    def export(self, toolpath: Toolpath, options: HpglOptions) -> bytes:
        commands = ["IN", "PA"]
        for pen, layer in enumerate(toolpath.layers, 1):
            commands.append(f"SP{pen}")
            for line in fitting.chords(layer.strokes, options.unit, toolpath.smooth, toolpath.size):
                steps = without_repeats(np.rint(line / options.unit).astype(int))
                commands.append(each_row("PU%d,%d", steps[:1]))
                for first in range(1, max(len(steps), 2), POINTS_A_COMMAND):
                    commands.append(
                        "PD" + each_row("%d,%d,", steps[first:][:POINTS_A_COMMAND])[:-1]
                    )
            commands.append("PU")
        return (";\n".join([*commands, "SP0"]) + ";\n").encode("ascii")
