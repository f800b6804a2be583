"""The worker's task for a job: a draft, then the line with its files, then the machine's speeds."""

import contextlib
from pathlib import Path

from stippler.common.files import named_for_ink
from stippler.common.progress import Progress
from stippler.common.units import figure_words, length_text, size_text, widths_text
from stippler.contracts.options import as_typed, flag
from stippler.contracts.toolpath import Toolpath, extent_of, margin_of
from stippler.engine.problem import Solution
from stippler.pipeline.data import Format, Plan, Request, Result
from stippler.pipeline.draft import draft_of
from stippler.pipeline.export import checked_view, strokes_made
from stippler.pipeline.place import stand_in
from stippler.pipeline.reuse import size_as_typed
from stippler.pipeline.run import run
from stippler.pipeline.scale import USUAL_SIZE, sleeve_band
from stippler.studio import solved
from stippler.studio.form import typed_values
from stippler.studio.showing import speeds_of, view_of
from stippler.studio.submission import Submission, request_and_command
from stippler.studio.worker import Message, Tell


def draw(submission: Submission, tell: Tell) -> None:
    request, command = request_and_command(submission)
    framing: Message = {}

    def show_draft(plan: Plan) -> None:
        with contextlib.suppress(Exception):  # the line itself may succeed all the same
            if draft := draft_of(plan):
                (format,) = plan.job.formats
                view = view_of(draft, format, request) | _controls(stand_in(plan), format, request)
                tell({"draft": view | framing})

    def solver(plan: Plan, progress: Progress) -> list[Solution]:
        framing.update(_framing(plan, submission))
        return solved.solutions(plan, progress, before_solving=show_draft)

    result = run(submission.source, request, lambda share: tell({"progress": share}), solver=solver)
    toolpath, (format,) = result.toolpath, result.formats
    details: Message = {
        "facts": _facts(result),
        "warnings": result.all_warnings,
        "command": command,
    }
    details |= _controls(toolpath, format, request)
    if submission.about["kind"] == "saved":
        details["defaults"]["--size"] = f"{size_as_typed(toolpath):.4g}"
        details["defaults"]["--material"] = toolpath.material or None
    view = view_of(toolpath, format, request) | framing
    tell({"result": view | details, "files": _files(result, submission.stem)})
    tell({"speeds": speeds_of(toolpath, format, request)})


def _framing(plan: Plan, submission: Submission) -> Message:
    """The style, the part of a picture that is kept, and whether that lies within the margin."""
    job, size = plan.job, submission.about.get("size")
    kept = None if plan.density.kept is None else plan.density.kept.ravel().tolist()
    fills = size is not None and not (plan.placement.disc or sleeve_band(job, size[::-1]))
    return {"style": job.request.is_grown and job.style.name, "kept": kept, "fills": fills}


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


def _controls(toolpath: Toolpath, format: Format, request: Request) -> Message:
    """What an empty control stands for, and which controls would do nothing."""
    name = format.exporter.name
    defaults = typed_values(name, format.machine.options if format.machine else {})
    # A saved line's own options apply too, unless they are given anew.
    defaults |= typed_values(
        name, {k: v for k, v in format.chosen.items() if k not in format.typed}
    )
    defaults["--line-width"] = f"{toolpath.line_width:.3g}"
    if toolpath.makeable and not request.settings.page:
        defaults["--size"] = as_typed((request.machine and request.machine.size) or USUAL_SIZE)
    idle = [flag(name, key) for key in checked_view(toolpath, format)[1]]
    return {"defaults": defaults, "idle": idle, "isWire": toolpath.bend_radius > 0}


def _files(result: Result, stem: str) -> dict[str, bytes]:
    path = Path(f"{stem}{result.formats[0].exporter.suffix}")
    return {named_for_ink(path, ink).name: each.data for (_, ink), each in result.outputs.items()}
