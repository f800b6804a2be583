"""The struts as a list of the points at which to solder them."""

import numpy as np

from stippler.plugin import Exporter, Needs, NoOptions, Output, Toolpath, norms
from stippler_plugins.exporters.numbers import each_row, rounded
from stippler_plugins.exporters.wire.checks import check_one_wire

HEADER = "x1,y1,z1,x2,y2,z2\n"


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
        text = HEADER + each_row(",".join(["%.4f"] * 6) + "\n", rounded(ends.reshape(-1, 6), 4))
        longest = float(norms(ends[:, 1] - ends[:, 0]).max(initial=0))
        none = "This line has no struts, so their list is empty. Add --struts auto."
        figures = {"struts": len(ends), "longest_mm": round(longest, 2)}
        return Output(text.encode(), figures, (none,) * (toolpath.struts is None))
