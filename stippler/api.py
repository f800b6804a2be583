"""The Python API. The command line takes the same path, through `prepare` and `Format`."""

import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from PIL.Image import Image

from stippler.engine.request import Paper
from stippler.errors import StipplerError, unknown
from stippler.exporter import Output
from stippler.files import check_writable, write_all
from stippler.formats import format_of
from stippler.host import installed
from stippler.inputs.archives import unpacked
from stippler.inputs.samples import samples_source
from stippler.inputs.source import Source, array_source, read_source
from stippler.machines import load_machine
from stippler.options import checked, flag
from stippler.order import Order
from stippler.remembering import choose_format, foreign_text_warning
from stippler.settings import Settings
from stippler.toolpath import Toolpath

File = str | PathLike[str]
Input = File | ArrayLike | Image
Size = float | str | tuple[float, ...]


def open_source(source: Input) -> Source:
    if isinstance(source, Image):
        # Through a file, which keeps its palette, transparency and orientation.
        stream = io.BytesIO()
        source.save(stream, "PNG" if source.mode == "P" else "TIFF", exif=source.getexif())
        return Source("picture", stream.getvalue())
    if not isinstance(source, str | PathLike):
        return array_source(source)
    words = {word for each in installed().manifolds.usable().values() for word in each.inputs}
    if source in words - {"picture", "shape", "samples"} and not Path(source).is_file():
        return Source(fspath(source))
    return unpacked(read_source(Path(source)))


def make_order(
    settings: Mapping[str, Any],
    formats: Mapping[str, Mapping[str, Any]],
    machine: File | None,
    paper: Paper | None = None,
    later: Mapping[str, Mapping[str, Any]] | None = None,
) -> Order:
    """Checks all that can be checked without the input."""
    values = dict(settings)
    mask = values.get("mask")
    if mask is not None:
        mask = open_source(Path(mask) if isinstance(mask, str) else mask)
        values["mask"] = mask.name
    for name, options in {**formats, **(later or {})}.items():
        checked(installed().exporters[name].options, options, lambda key: flag(name, key))  # noqa: B023
    chosen = load_machine(Path(machine)) if machine else None
    checked_settings = Settings(**checked(Settings, values, flag))
    ends_in_digit = str(values.get("length") or 0).strip(" .")[-1:].isdigit()
    has_unit = checked_settings.length is not None and not ends_in_digit
    return Order(checked_settings, formats, chosen, mask, paper, has_unit, later or {})


def draw(
    source: Input,
    *,
    size: Size | None = None,
    line_width: float | str | None = None,
    length: float | str | None = None,
    style: Literal["maze", "coral", "flow", "tsp"] = "maze",
    quality: Literal["draft", "normal", "fine"] = "normal",
    page: Size | None = None,
    margin: float | str | None = None,
    tone: Literal["auto", "linear"] = "auto",
    gamma: float = 1.0,
    white: float | None = None,
    invert: bool = False,
    coverage: float | None = None,
    mask: Input | None = None,
    inks: str | Sequence[str] | None = None,
    open: bool = False,
    lift: bool = False,
    dots: int | None = None,
    seed: int = 0,
    manifold: str | None = None,
    method: Literal["ink", "paper"] | Paper = "ink",
    density: Literal["surface", "colour", "curvature", "volume"] = "surface",
    up: Literal["x", "y", "z", "-x", "-y", "-z"] | None = None,
    bend_radius: float | str | None = None,
    to: str | Sequence[str] | Mapping[str, Mapping[str, Any]] | None = None,
    machine: File | None = None,
    progress: Callable[[float], None] | None = None,
) -> Toolpath:
    """Solve for a line, or open a saved one.

    The settings are the command line's flags. A bare number is in mm, and text may have a unit.

    Args:
        source: A file, a Pillow image, the name of a built-in target such as "uniform", or an
            array: rows of grey, RGB or RGBA values (0 is black), a 3D density, or, if `manifold`
            is named, ten or more samples in its columns and optionally a weight.
        to: The formats that the line is meant for, as "stl,gcode" or with their options as
            `{"gcode": {"feed": 900}}`. The line is then made to suit them, and a job that they
            cannot take is refused before solving.
        machine: The name or file of the machine that it is meant for.
        progress: Called with the share of the work that is done, from 0 to 1.

    Raises:
        StipplerError: For any bad input or setting.
    """
    settings = {name: value for name, value in locals().items() if hasattr(Settings, name)}
    from stippler.job import prepare  # the readers are slow to import

    paper = method if isinstance(method, Paper) else None
    settings["method"] = "paper" if paper else method
    settings["inks"] = inks if inks is None or isinstance(inks, str) else ",".join(inks)
    names = to.replace(" ", "").split(",") if isinstance(to, str) else to or ()
    formats = to if isinstance(to, Mapping) else {name: {} for name in names}
    # With nothing named, the line is made to suit no machine in particular.
    order = make_order(settings, formats or ({} if machine else {"npz": {}}), machine, paper)
    columns = installed().manifolds[manifold].columns if manifold else ()
    opened = samples_source(source, columns) if isinstance(source, np.ndarray) else None
    job = prepare(opened or open_source(source), order)
    toolpath = job.solve(progress or (lambda _: None))
    warnings = [*job.warnings, *toolpath.warnings, *(n for e in job.formats for n in e.notes)]
    warnings += [foreign_text_warning(*each) for each in toolpath.choices.foreign.items()]
    return replace(toolpath, warnings=tuple(dict.fromkeys(warnings)))


def export(
    toolpath: Toolpath, format: str, *, machine: File | None = None, **options: Any
) -> Output:
    """A file's bytes in this format. `options` are its flags: `feed` for `--gcode-feed`.

    The machine and the options that the line was drawn with serve unless others are given.
    """
    chosen = load_machine(Path(machine)) if machine else None
    if chosen and chosen.exporter != installed().exporters[format].name:
        raise StipplerError(f"The machine {chosen.name} takes {chosen.exporter}, not {format}.")
    return choose_format(format, options, chosen, toolpath.dimension, toolpath).render(toolpath)


def save(
    toolpath: Toolpath,
    path: File,
    format: str | None = None,
    *,
    machine: File | None = None,
    **options: Any,
) -> Output:
    """Export to a file, whole or not at all. The format goes by the suffix unless it is named."""
    path = Path(path)
    format = format or format_of(path)
    if format is None:
        raise unknown("format", path.suffix, installed().exporters.claims)
    check_writable(path)
    output = export(toolpath, format, machine=machine, **options)
    write_all({path: output.data})
    return output
