"""The line as data: a CSV of points, one of struts, and the saved result."""

import numpy as np

from stippler.plugin import Exporter, Needs, NoOptions, Output, Toolpath, norms, write_saved
from stippler_plugins.exporters.any_line import AnyLine
from stippler_plugins.exporters.numbers import each_row, rounded
from stippler_plugins.exporters.wire.checks import check_one_wire


class Csv(AnyLine[NoOptions]):
    """A line that swells has a column of widths. With several inks, a last one numbers them."""

    name = "csv"
    suffix = ".csv"
    description = "It lists the line's points, for your own programs."

    def export(self, toolpath: Toolpath, options: NoOptions) -> bytes:
        several = len(toolpath.layers) > 1
        names = [*toolpath.columns, *["width"] * bool(toolpath.max_width), *["ink"] * several]
        text = [",".join(names) + "\n"]
        for place, layer in enumerate(toolpath.layers, 1):
            rows = rounded(layer.curve, 6)
            if toolpath.manifold in ("torus", "torus3"):
                rows %= 1  # rounding may reach the period
            if layer.curve_widths is not None:
                rows = np.column_stack([rows, layer.curve_widths])
            pattern = ",".join(["%.6f"] * rows.shape[1]) + f",{place}" * several + "\n"
            text.append(each_row(pattern, rows))
        return "".join(text).encode()


class StrutList(Exporter[NoOptions]):
    name = "struts"
    suffix = ".struts.csv"
    description = "It lists the two ends of each of a sculpture's --struts, as points to solder."

    def needs(self, options: NoOptions) -> Needs:
        return Needs(dimensions=(3,), stock="none")

    def check(self, toolpath: Toolpath, options: NoOptions) -> None:
        check_one_wire(toolpath)

    def export(self, toolpath: Toolpath, options: NoOptions) -> Output:
        ends = np.zeros((0, 2, 3)) if toolpath.struts is None else toolpath.struts
        rows = rounded(ends.reshape(-1, 6), 4)
        text = "x1,y1,z1,x2,y2,z2\n" + each_row(",".join(["%.4f"] * 6) + "\n", rows)
        longest = float(norms(ends[:, 1] - ends[:, 0]).max(initial=0))
        none = "This line has no struts, so their list is empty. Add --struts auto."
        figures = {"struts": len(ends), "longest_mm": round(longest, 2)}
        return Output(text.encode(), figures, (none,) * (toolpath.struts is None))


class Npz(AnyLine[NoOptions]):
    name = "npz"
    suffix = ".npz"
    description = "It saves the result, so that it can be exported again without solving."
    keeps_choices = True

    def export(self, toolpath: Toolpath, options: NoOptions) -> bytes:
        return write_saved(toolpath)
