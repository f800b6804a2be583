"""HP-GL for pen plotters and vinyl cutters."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from stippler.plugin import Array, Exporter, Output, Toolpath, option, size_text
from stippler_plugins.exporters import fitting
from stippler_plugins.exporters.numbers import each_row, without_repeats

POINTS_A_COMMAND = 32  # old plotters have small buffers
USUAL_UNIT = 0.025  # mm to a step
FINEST_HP_UNIT = 0.024  # mm; a plotter with a finer step is no HP, so its reach is taken in mm
SHEETS = {"a4": (210, 297), "letter": (215.9, 279.4), "a3": (297, 420), "tabloid": (279.4, 431.8)}
SHEET_SLACK = 0.5  # mm by which a page may differ from a sheet and still be that sheet
# How far the pen of an HP 7475A reaches on each sheet, in steps. X runs along the longer side.
REACHES = {
    "a4": (11040, 7721),
    "letter": (10365, 7962),
    "a3": (16158, 11040),
    "tabloid": (16640, 10365),
}


@dataclass(frozen=True)
class HpglOptions:
    unit: float = option(
        USUAL_UNIT,
        "The length of the plotter's step. Some have 0.02488.",
        unit="mm",
        low=0.001,
        high=1,
    )
    fit: bool = option(True, "Turn and shift a drawing that a plotter could not reach otherwise.")


@dataclass(frozen=True)
class Fit:
    """How the page lies on the smallest sheet that holds it."""

    turned: bool
    shift: Array
    warnings: tuple[str, ...] = ()

    @property
    def moves(self) -> str:
        return " and ".join(["turned"] * self.turned + ["shifted"] * bool(self.shift.any()))

    def applied(self, points: Array, toolpath: Toolpath) -> Array:
        if self.turned:  # anticlockwise
            points = np.column_stack([toolpath.size[1] - points[:, 1], points[:, 0]])
        return np.asarray(points - self.shift)


UNMOVED = Fit(False, np.zeros(2))


def _fit(toolpath: Toolpath, unit: float) -> Fit:
    sides, points = np.sort(toolpath.size), np.concatenate(toolpath.strokes)
    upright = toolpath.size[1] > toolpath.size[0]
    sheets = [name for name in REACHES if (sides <= np.add(SHEETS[name], SHEET_SLACK)).all()]
    if not sheets:
        return Fit(upright, np.zeros(2))
    exact = (name for name in sheets if np.allclose(sides, SHEETS[name], atol=SHEET_SLACK))
    sheet = next(exact, sheets[0])
    # Less a step, as fitting and rounding may each move a point outwards.
    step = unit if FINEST_HP_UNIT < unit < USUAL_UNIT else USUAL_UNIT
    reach = (np.array(REACHES[sheet]) - 1) * step
    if (points.max(axis=0) <= reach).all():
        return UNMOVED
    points = Fit(upright, np.zeros(2)).applied(points, toolpath)
    low, high = points.min(axis=0), points.max(axis=0)
    too_large = (
        f"The line spans {size_text(tuple(high - low))}, and an HP plotter reaches only "
        f"{size_text(tuple(reach))} on {sheet.capitalize()} paper. Unless yours takes a larger "
        "sheet, use a smaller --size or a wider --margin."
    )
    shift = np.clip(high - reach, 0, np.maximum(low - unit, 0))
    return Fit(upright, shift, (too_large,) * bool((high - shift > reach + unit).any()))


class Hpgl(Exporter[HpglOptions]):
    name = "hpgl"
    suffix = ".hpgl"
    description = "It runs pen plotters and vinyl cutters."
    options = HpglOptions

    def ignored(
        self, toolpath: Toolpath, options: HpglOptions, given: Collection[str]
    ) -> dict[str, str]:
        if "fit" in given and not _fit(toolpath, options.unit).moves:
            return {"fit": "turning or shifting this drawing would gain nothing"}
        return {}

    def export(self, toolpath: Toolpath, options: HpglOptions) -> Output:
        fit = _fit(toolpath, options.unit) if options.fit else UNMOVED
        commands = ["IN", "PA"]
        for pen, layer in enumerate(toolpath.layers, 1):
            commands.append(f"SP{pen}")
            for line in fitting.fit_chords(toolpath, options.unit, layer):
                places = fit.applied(line, toolpath) / options.unit
                steps = without_repeats(np.rint(places).astype(int))
                commands.append(each_row("PU%d,%d", steps[:1]))
                for first in range(1, max(len(steps), 2), POINTS_A_COMMAND):
                    commands.append(
                        "PD" + each_row("%d,%d,", steps[first:][:POINTS_A_COMMAND])[:-1]
                    )
            commands.append("PU")
        figures = {"drawing": f"{fit.moves} to fit the plotter"} if fit.moves else {}
        data = (";\n".join([*commands, "SP0"]) + ";\n").encode("ascii")
        return Output(data, figures, fit.warnings)
