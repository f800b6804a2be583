"""An exporter together with its checked options and its machine."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from stippler.errors import StipplerError
from stippler.exporter import Exporter, Needs, Output
from stippler.host import installed
from stippler.machines import Machine, load_machine
from stippler.options import checked, flag
from stippler.toolpath import Toolpath


@dataclass(frozen=True)
class Format:
    exporter: Exporter[Any]
    options: Any
    machine: Machine | None

    @property
    def needs(self) -> Needs:
        return self.exporter.needs(self.options)

    @property
    def label(self) -> str:
        return self.exporter.name + (f" for {self.machine.name}" if self.machine else "")

    def dimension_among(self, layouts: tuple[int, ...], makeable: bool, manifold: str) -> int:
        """The dimension that this format takes from a manifold, or why it takes none."""
        if not makeable and self.needs.stock != "none":
            raise StipplerError(
                f"No machine can make a line on {manifold}, so there is no {self.label}. "
                "Use --to csv, svg, png, html or npz."
            )
        for dimension in self.needs.dimensions:
            if dimension in layouts:
                return dimension
        if layouts == (3,):
            raise StipplerError(
                f"{self.label} takes a flat line, and this one is 3D. Draw the mesh with "
                "--manifold plane for its shaded view from above, or make a wire with "
                "--to stl, --to bends or --machine wire-bender."
            )
        raise StipplerError(f"{self.label} takes a 3D line, and this one is flat. Give a mesh.")

    def view_of(self, toolpath: Toolpath) -> Toolpath:
        """The toolpath or its flat map, checked for this format."""
        layouts = (3, 2) if toolpath.flat else (toolpath.dimension,)
        dimension = self.dimension_among(layouts, toolpath.makeable, toolpath.manifold)
        if toolpath.flat and dimension == 2:
            toolpath = replace(toolpath.flat, line_width=toolpath.line_width)
        self.exporter.check(toolpath, self.options)
        return toolpath

    def render(self, toolpath: Toolpath) -> Output:
        if not toolpath.strokes or not np.isfinite(np.concatenate(toolpath.strokes)).all():
            raise StipplerError(
                "The line is empty or has a point that is not finite. Draw it anew."
            )
        try:
            result = self.exporter.export(self.view_of(toolpath), self.options)
            output = result if isinstance(result, Output) else Output(result)
            if not isinstance(output.data, bytes):
                raise TypeError(f"it returned {type(output.data).__name__}, not bytes")
        except (StipplerError, MemoryError):
            raise
        except Exception as error:
            raise StipplerError(
                f"The {self.exporter.name} exporter failed ({type(error).__name__}: {error}). "
                "Nothing was written; please tell its author."
            ) from error
        if self.machine:
            return replace(output, figures={"machine": self.machine.name, **output.figures})
        return output


def choose_format(
    name: str, options: Mapping[str, Any], machine: Machine | None, dimension: int, drawn_for: str
) -> Format:
    """Options given outright win over the machine's.

    Without a machine, the one that the line was `drawn_for` serves, or else the default for its
    dimension. A laser's job must never turn into a printer's unasked.
    """
    exporter = installed().exporters[name]
    if machine is None or machine.exporter != name:
        default = exporter.default_machines.get(dimension)
        machine = load_machine(default) if default else None
        if machine and drawn_for:
            if drawn_for not in installed().machines.claims:
                raise StipplerError(f"This line was drawn for {drawn_for}. Name it with --machine.")
            remembered = load_machine(drawn_for)
            machine = remembered if remembered.exporter == name else machine
    values = checked(exporter.options, options, lambda key: flag(name, key))
    return Format(
        exporter, exporter.options(**(machine.options if machine else {}) | values), machine
    )


def format_of(path: Path) -> str | None:
    """The format whose suffix, the longest if several, ends this name."""
    exporters = installed().exporters.usable().values()
    matching = [each for each in exporters if path.name.lower().endswith(each.suffix)]
    return max(matching, key=lambda each: len(each.suffix)).name if matching else None
