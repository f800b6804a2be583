"""A user's wishes, checked, and the manifold and formats that follow from them and the input."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from stippler import saved
from stippler.choices import Machine
from stippler.engine.request import Paper
from stippler.errors import StipplerError
from stippler.formats import Format
from stippler.host import installed
from stippler.inputs.samples import column_names
from stippler.inputs.source import Source
from stippler.manifold import Manifold
from stippler.options import flag
from stippler.remembering import choose_format
from stippler.settings import Settings
from stippler.toolpath import Toolpath

INPUT_NAMES = {"picture": "a picture", "shape": "a mesh or a volume", "samples": "a CSV of samples"}
PICTURE_SETTINGS = ("gamma", "white", "invert", "mask", "inks")
SHAPE_SETTINGS = ("density", "up")


@dataclass(frozen=True)
class Order:
    """It holds no path, so that it can be sent to another computer."""

    settings: Settings
    formats: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # options, by name
    machine: Machine | None = None
    mask: Source | None = None
    paper: Paper | None = None
    length_has_unit: bool = False
    # Options, by format, that are only to be kept in the saved result.
    later: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def formats_for(
        self, dimension: int, default: str | None, earlier: Toolpath | None = None
    ) -> list[Format]:
        """Those to write. `default` serves if neither a format nor a machine was named."""
        name = self.machine.exporter if self.machine else default
        wanted = self.formats or ({name: {}} if name else {})
        return [
            choose_format(name, wanted[name], self.machine, dimension, earlier) for name in wanted
        ]

    def unwritten(self, dimension: int, earlier: Toolpath | None = None) -> list[Format]:
        """The named machine's format, if the line is only shown or saved now."""
        if not (self.machine and self.formats) or self.machine.exporter in self.formats:
            return []
        name = self.machine.exporter
        return [choose_format(name, self.later.get(name, {}), self.machine, dimension, earlier)]

    def is_set(self, name: str) -> bool:
        return bool(getattr(self.settings, name) != getattr(Settings(), name))

    def refuse_if_set(self, names: tuple[str, ...], reason: str) -> None:
        for name in names:
            if self.is_set(name):
                raise StipplerError(f"{flag(name)} {reason}. Leave it out.")


def input_kind(source: Source) -> str:
    """In the words of `Manifold.inputs`."""
    return {"word": source.name, "mesh": "shape", "array": "shape"}.get(source.kind, source.kind)


def choose_manifold(source: Source, order: Order) -> type[Manifold]:
    manifolds, kind = installed().manifolds, input_kind(source)
    able = [name for name, each in manifolds.usable().items() if kind in each.inputs]
    able.sort(key=lambda name: name not in ("plane", "space"))
    name = order.settings.manifold
    if name is None and source.kind == "mesh" and _is_printed(order):
        name = "plane"
    if name is None and kind == "samples":
        columns = column_names(source)
        fitting = [each for each in able if set(manifolds[each].columns) <= columns]
        name = max(fitting, key=lambda each: len(manifolds[each].columns), default=None)
    manifold = manifolds[name or next(iter(able), "plane")]
    seen_from_above = source.kind == "mesh" and manifold.name == "plane"
    if kind not in manifold.inputs and not seen_from_above:
        takes = " or ".join(INPUT_NAMES.get(each, each) for each in manifold.inputs)
        raise StipplerError(
            f"--manifold {manifold.name} takes {takes}, not {INPUT_NAMES.get(kind, kind)}. "
            f"For {source.name}, use --manifold {' or '.join(able)}."
        )
    if kind != "picture" and not seen_from_above:
        order.refuse_if_set(PICTURE_SETTINGS, "works on a picture only")
    if source.kind != "mesh":
        order.refuse_if_set(SHAPE_SETTINGS, "works on a mesh only")
    return manifold


def _is_printed(order: Order) -> bool:
    formats = meant_for(order.formats_for(3, None), order.unwritten(3), (2, 3), makeable=True)
    return any(each.needs.stock == "bead" for each in formats)


def is_saved(written: list[Format]) -> bool:
    return any(each.exporter.name == saved.FORMAT for each in written)


def meant_for(
    written: list[Format], unwritten: list[Format], layouts: tuple[int, ...], makeable: bool
) -> list[Format]:
    """The formats that a new line must suit.

    A preview or a saved result shows what the machine will get. To a file for another kind of
    machine, it lends only its line width.
    """
    stocks = {each.needs.stock for each in written}
    if stocks == {"none"} or (is_saved(written) and "wire" not in stocks):
        return written + suited(unwritten, layouts, makeable)
    return written


def suited(formats: list[Format], layouts: tuple[int, ...], makeable: bool) -> list[Format]:
    """Those that can take such a line."""
    found = []
    for each in formats:
        with contextlib.suppress(StipplerError):
            each.dimension_among(layouts, makeable, "")
            found.append(each)
    return found
