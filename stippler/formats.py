"""An exporter together with its checked options and its machine."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from stippler.choices import Machine
from stippler.errors import StipplerError, explained
from stippler.exporter import Exporter, Needs, Output
from stippler.host import installed
from stippler.options import flag, no_effect
from stippler.toolpath import Toolpath, layouts_of


@dataclass(frozen=True)
class Format:
    exporter: Exporter[Any]
    options: Any
    machine: Machine | None
    chosen: Mapping[str, Any]  # the options that were flags, now or when the line was drawn
    typed: frozenset[str]  # those of them that are flags now
    given: frozenset[str]  # all of them, and the keys of the user's own profile
    foreign: Mapping[str, str]  # as in `Choices`
    notes: tuple[str, ...]  # warnings about how all this was settled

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
        return self._checked(toolpath)[0]

    def _checked(self, toolpath: Toolpath) -> tuple[Toolpath, Mapping[str, str]]:
        """The view, and the options that have no effect on it."""
        dimension = self.dimension_among(layouts_of(toolpath), toolpath.makeable, toolpath.manifold)
        if toolpath.flat and dimension == 2:
            toolpath = replace(toolpath.flat, line_width=toolpath.line_width)
        try:
            ignored = self.exporter.ignored(toolpath, self.options, self.given)
        except StipplerError as error:
            flags = [flag(self.exporter.name, key) for key in self.chosen if key not in self.typed]
            hints = [
                f"The line was drawn with {each}; {each} none takes it back."
                for each in flags
                if f"{each} " in str(error)
            ]
            raise StipplerError(" ".join([str(error), *hints])) from None
        self.exporter.check(toolpath, self.options)
        return toolpath, ignored

    def render(self, toolpath: Toolpath) -> Output:
        _check_drawable(toolpath)
        try:
            view, ignored = self._checked(toolpath)
            result = self.exporter.export(view, self.options)
            output = result if isinstance(result, Output) else Output(result)
            if not isinstance(output.data, bytes):
                raise TypeError(f"it returned {type(output.data).__name__}, not bytes")
        except (StipplerError, MemoryError):
            raise
        except ImportError as error:
            raise explained(error) from error
        except Exception as error:
            raise StipplerError(
                f"The {self.exporter.name} exporter failed ({type(error).__name__}: {error}). "
                "Nothing was written; please tell its author."
            ) from error
        idle = [
            no_effect(flag(self.exporter.name, key), reason)
            for key, reason in ignored.items()
            if key in self.typed
        ]
        named = {"machine": self.machine.name} if self.machine else {}
        return Output(
            output.data, {**named, **output.figures}, (*self.notes, *idle, *output.warnings)
        )


def _check_drawable(toolpath: Toolpath) -> None:
    strokes = toolpath.strokes
    if not strokes or not all(map(len, strokes)) or not np.isfinite(np.concatenate(strokes)).all():
        raise StipplerError("The line is empty or has a point that is not finite. Draw it anew.")
    lines = [stroke for stroke in strokes if len(stroke) > 1]
    if lines and not any((line != line[0]).any() for line in lines):
        raise StipplerError(
            "The line has no length, as its points are all the same. Give it different points, "
            "or give a dot as a stroke of one point."
        )


def format_of(path: Path) -> str | None:
    """The format whose suffix, the longest if several, ends this name."""
    exporters = installed().exporters.usable().values()
    matching = [each for each in exporters if path.name.lower().endswith(each.suffix)]
    return max(matching, key=lambda each: len(each.suffix)).name if matching else None
