"""The way from a file to bytes. The command line and the Python API both take it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from stippler.common.progress import Progress, parts, reported
from stippler.common.threads import one_blas_thread
from stippler.contracts.options import no_effect
from stippler.contracts.source import Source
from stippler.contracts.toolpath import Toolpath
from stippler.errors import StipplerError, telling_what_was_left_out
from stippler.pipeline.check import check
from stippler.pipeline.choose import choose
from stippler.pipeline.data import Format, Formats, Job, Plan, Reading, Request, Result
from stippler.pipeline.density import find_density
from stippler.pipeline.export import export_all, with_pieces
from stippler.pipeline.place import place
from stippler.pipeline.plan import make_plan
from stippler.pipeline.read import read
from stippler.pipeline.reuse import for_saved, reuse
from stippler.pipeline.solve import Solver, solve_lines
from stippler.pipeline.stand import stand

STAGES = (0.05, 0.87, 0.08)  # the usual shares of the time before, in and after solving


@one_blas_thread()
def run(
    source: Source,
    request: Request,
    progress: Progress = lambda _: None,
    on_accepted: Callable[[list[Format]], None] = lambda _: None,
    solver: Solver = solve_lines,
) -> Result:
    """Everything that can be refused is refused before solving.

    `on_accepted` is told the formats at that point, so that a caller can check where they will go.
    A caller's own `solver` may show a draft first, or remember what it has solved.
    """
    return reported(
        lambda own: _run(source, request, parts(own, STAGES)[1], on_accepted, solver), progress
    )


def _run(
    source: Source,
    request: Request,
    progress: Progress,
    on_accepted: Callable[[list[Format]], None],
    solver: Solver,
) -> Result:
    reading = read(source, request)
    if isinstance(reading.content, Toolpath):  # a saved result, which needs no solving
        request, warnings = for_saved(request, reading.content)
        toolpath, formats, changes = reuse(reading.content, request)
        on_accepted(formats.written)
        return _with_files(_finished(toolpath, request, formats, warnings + changes))

    with telling_what_was_left_out(reading.warnings):
        plan, warnings = _planned(reading, choose(reading, request))
    second_try = plan.job.in_tone and partial(_planned, reading, plan.job.in_tone)
    del reading  # a large mesh would otherwise stay in memory while solving
    on_accepted(plan.job.formats.written)

    def solved(plan: Plan, warnings: list[str]) -> Result:
        toolpath = place(solver(plan, progress), plan)
        return _finished(toolpath, plan.job.request, plan.job.formats, warnings)

    try:
        result = solved(plan, warnings)
        if not request.thing:  # a thing's line does not depend on the files that are asked for
            return _with_files(result)
    except StipplerError:
        if not second_try:
            raise
        result = solved(*second_try())
    return _with_files(result)


def _planned(reading: Reading, job: Job) -> tuple[Plan, list[str]]:
    """With its warnings. Contours that nobody asked for give way to tones, and refuse nothing."""
    try:
        plan = make_plan(find_density(reading, job), job)
        return plan, [*reading.warnings, *check(plan)]
    except StipplerError:
        if not job.in_tone:
            raise
    return _planned(reading, job.in_tone)


def _finished(
    toolpath: Toolpath, request: Request, formats: Formats, warnings: list[str]
) -> Result:
    toolpath, too_few = stand(toolpath, request, formats.suited)
    toolpath, differing = with_pieces(toolpath, formats)
    return Result(toolpath, request, formats, {}, warnings + too_few + differing)


def _with_files(result: Result) -> Result:
    toolpath, request, formats = result.toolpath, result.request, result.formats
    outputs = export_all(toolpath, formats, request) if request.exports else {}
    is_recorded = len(toolpath.layers) > 1 and any(
        e.exporter.keeps_choices for e in formats.written
    )
    idle = no_effect("--ink-files", "no file for a plotter has several --inks")
    is_idle = request.ink_files and not (is_recorded or any(ink for _, ink in outputs))
    return replace(result, outputs=outputs, warnings=result.warnings + [idle] * is_idle)
