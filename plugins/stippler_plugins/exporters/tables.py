"""The line as data: a CSV of points, and the saved result."""

import math

import numpy as np

from stippler.plugin import Exporter, Needs, NoOptions, Toolpath, write_saved
from stippler_plugins.exporters.numbers import each_row, rounded

ANY_LINE = Needs(dimensions=(3, 2), stock="none")


class Csv(Exporter[NoOptions]):
    """A line that swells has a column of widths. With several inks, a last one numbers them."""

    name = "csv"
    suffix = ".csv"
    description = "It lists the line's points, for your own programs."

    def needs(self, options: NoOptions) -> Needs:
        return ANY_LINE

    def width_rate(self, options: NoOptions, least: float, most: float) -> float:
        return math.inf

    def export(self, toolpath: Toolpath, options: NoOptions) -> bytes:
        several = len(toolpath.layers) > 1
        text = [
            ",".join(toolpath.columns)
            + ",width" * bool(toolpath.max_width)
            + ",ink" * several
            + "\n"
        ]
        for place, layer in enumerate(toolpath.layers, 1):
            rows = rounded(layer.curve, 6)
            if toolpath.manifold in ("torus", "torus3"):
                rows %= 1  # rounding may reach the period
            if layer.curve_widths is not None:
                rows = np.column_stack([rows, layer.curve_widths])
            pattern = ",".join(["%.6f"] * rows.shape[1]) + f",{place}" * several + "\n"
            text.append(each_row(pattern, rows))
        return "".join(text).encode()


class Npz(Exporter[NoOptions]):
    name = "npz"
    suffix = ".npz"
    description = "It saves the result, so that it can be exported again without solving."
    keeps_choices = True

    def needs(self, options: NoOptions) -> Needs:
        return ANY_LINE

    def width_rate(self, options: NoOptions, least: float, most: float) -> float:
        return math.inf

    def export(self, toolpath: Toolpath, options: NoOptions) -> bytes:
        return write_saved(toolpath)
