"""The worker's task for a job: a draft, then the line with its files, then the machine's speeds."""

import base64
import contextlib
from pathlib import Path
from typing import Any, Protocol, cast

import numpy as np

from stippler.common.files import named_for_ink
from stippler.common.progress import Progress
from stippler.common.units import figure_words, length_text, size_text, widths_text
from stippler.contracts.options import as_typed, flag
from stippler.contracts.toolpath import Toolpath, extent_of, margin_of, size_setting
from stippler.engine.problem import Solution
from stippler.errors import StipplerError, blaming
from stippler.host.registry import installed
from stippler.pipeline.choose.formats import unwritten_formats
from stippler.pipeline.crop import kept_box
from stippler.pipeline.data import Format, Job, Plan, Result
from stippler.pipeline.draft import draft_of
from stippler.pipeline.export import checked_view, strokes_made
from stippler.pipeline.place import stand_in
from stippler.pipeline.run import run
from stippler.pipeline.scale import USUAL_SIZE
from stippler.studio import solved
from stippler.studio.form import typed_values
from stippler.studio.order import Order, job_and_command
from stippler.studio.worker import Message, Tell


class Viewer(Protocol):
    """The exporter whose drawing code the page shares."""

    def script(self) -> str: ...

    def scene(self, toolpath: Toolpath) -> dict[str, Any]: ...


def viewer() -> Viewer:
    return cast(Viewer, installed().exporters.default_for("studio"))


def draw(order: Order, tell: Tell) -> None:
    job, command = job_and_command(order)
    framing: Message = {}

    def show_draft(plan: Plan) -> None:
        with contextlib.suppress(StipplerError):  # the line itself may succeed all the same
            if draft := draft_of(plan):
                (format,) = plan.setup.formats
                view = _view(draft, format, job) | _controls(stand_in(plan), format, job)
                tell({"draft": view | framing})

    def solver(plan: Plan, progress: Progress) -> list[Solution]:
        framing.update(_framing(plan, order))
        return solved.solutions(plan, progress, before_solving=show_draft)

    result = run(order.source, job, lambda share: tell({"progress": share}), solver=solver)
    toolpath, (format,) = result.toolpath, result.formats
    details: Message = {
        "facts": _facts(result),
        "warnings": result.all_warnings,
        "command": command,
    }
    details |= _controls(toolpath, format, job)
    if order.about["kind"] == "saved":
        details["defaults"]["--size"] = f"{size_setting(toolpath):.4g}"
    view = _view(toolpath, format, job) | framing
    tell({"result": view | details, "files": _files(result, order.stem)})
    tell({"speeds": _speeds(toolpath, format, job)})


def _framing(plan: Plan, order: Order) -> Message:
    """The style, the part of a picture that is kept, and whether that lies within the margin."""
    setup, size = plan.setup, order.about.get("size")
    kept = size and kept_box(setup.job.settings, size, setup.name).ravel().tolist()
    fills = bool(size) and not (plan.placement.disc or setup.band)
    return {"style": setup.job.is_grown and setup.style.name, "kept": kept, "fills": fills}


def _on_machine(toolpath: Toolpath, written: Format, job: Job) -> tuple[Toolpath, Format] | None:
    """The flat line that a machine would get, even if only a preview is written now."""
    for each in [written] if written.machine else unwritten_formats(job, 2, toolpath) or [written]:
        with contextlib.suppress(StipplerError):
            view = checked_view(toolpath, each)[0]
            return (view, each) if view.dimension == 2 else None
    return None


def _view(toolpath: Toolpath, written: Format, job: Job) -> Message:
    """A globe is shown as its map, if that is what the file holds."""
    if toolpath.flat and written.needs.dimensions[0] == 2:
        toolpath = checked_view(toolpath, written)[0]
    bed = None
    if toolpath.dimension == 2 and (found := _on_machine(toolpath, written, job)):
        with blaming(f"The {found[1].exporter.name} exporter"):
            corners = found[1].exporter.bed_corners(found[0], found[1].options)
            bed = None if corners is None else np.sort(corners, axis=0).ravel().tolist()
    return {"scene": viewer().scene(toolpath), "margin": margin_of(toolpath).tolist(), "bed": bed}


def _speeds(toolpath: Toolpath, written: Format, job: Job) -> Message | None:
    if not (found := _on_machine(toolpath, written, job)):
        return None
    with blaming(f"The {found[1].exporter.name} exporter"):
        paths = list(found[1].exporter.planned_speeds(found[0], found[1].options))
        if not paths:
            return None
        rows = np.concatenate(paths).astype("<f4")
    points, feeds = (
        base64.b64encode(each.tobytes()).decode() for each in (rows[:, :2], rows[:, 2])
    )
    return {"points": points, "feeds": feeds, "counts": [len(each) for each in paths]}


def _facts(result: Result) -> list[tuple[str, str]]:
    toolpath, length = result.toolpath, result.toolpath.length
    figures = [each.figures for each in result.outputs.values()]
    facts = {
        "size": size_text(tuple(extent_of(toolpath))),
        "page": size_text(toolpath.size) if margin_of(toolpath).any() else "",
        "length": length_text(length) if length else "",
        "strokes" if length else "dots": str(strokes_made(len(toolpath.strokes), figures)),
        "line width": widths_text(toolpath.line_width, toolpath.max_width),
    }
    for (_, ink), output in result.outputs.items():
        for name, value in output.figures.items():
            label, text = figure_words(name, value)
            is_shared = all(each.get(name) == value for each in figures)
            facts.setdefault(label if is_shared or name == "strokes" else f"{label}, {ink}", text)
    return [(label, text) for label, text in facts.items() if text]


def _controls(toolpath: Toolpath, format: Format, job: Job) -> Message:
    """What an empty control stands for, and which controls would do nothing."""
    name = format.exporter.name
    defaults = typed_values(name, format.machine.options if format.machine else {})
    # A saved line's own options apply too, unless they are given anew.
    defaults |= typed_values(
        name, {k: v for k, v in format.chosen.items() if k not in format.typed}
    )
    defaults["--line-width"] = as_typed(toolpath.line_width)
    if toolpath.makeable and not job.settings.page:
        defaults["--size"] = as_typed((job.machine and job.machine.size) or USUAL_SIZE)
    idle = [flag(name, key) for key in checked_view(toolpath, format)[1]]
    return {"defaults": defaults, "idle": idle, "isWire": toolpath.bend_radius > 0}


def _files(result: Result, stem: str) -> dict[str, bytes]:
    """By the names that the command gives them."""
    path = Path(f"{stem}-line{result.formats[0].exporter.suffix}")
    return {named_for_ink(path, ink).name: each.data for (_, ink), each in result.outputs.items()}
