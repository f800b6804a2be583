"""The way from a file to bytes. The command line and the Python API both take it."""

from collections.abc import Callable
from functools import partial

from stippler.common.progress import Progress, parts, reported
from stippler.common.threads import one_blas_thread
from stippler.contracts.options import no_effect
from stippler.contracts.source import Source
from stippler.contracts.toolpath import Toolpath
from stippler.errors import Untraceable, telling_what_was_left_out
from stippler.pipeline.check import check
from stippler.pipeline.choose import choose
from stippler.pipeline.data import Format, Job, Plan, Reading, Request, Result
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
        warnings += changes
        on_accepted(formats.written)
    else:
        with telling_what_was_left_out(reading.warnings):
            job = choose(reading, request)
            plan, warnings = _planned(reading, job)
        # A large mesh would otherwise stay in memory while solving.
        second_try = plan.job.in_tone and partial(_planned, reading, plan.job.in_tone)
        del reading
        request, formats = job.request, job.formats
        on_accepted(formats.written)
        try:
            solutions = solver(plan, progress)
        except Untraceable:
            if not second_try:
                raise
            plan, warnings = second_try()
            solutions = solver(plan, progress)
        toolpath = place(solutions, plan)
    toolpath, too_few = stand(toolpath, request, formats.suited)
    toolpath, differing = with_pieces(toolpath, formats)
    outputs = export_all(toolpath, formats, request) if request.exports else {}
    is_recorded = len(toolpath.layers) > 1 and any(
        e.exporter.keeps_choices for e in formats.written
    )
    if request.ink_files and not (is_recorded or any(ink for _, ink in outputs)):
        warnings.append(no_effect("--ink-files", "no file for a plotter has several --inks"))
    return Result(toolpath, request, formats, outputs, warnings + too_few + differing)


def _planned(reading: Reading, job: Job) -> tuple[Plan, list[str]]:
    try:
        plan = make_plan(find_density(reading, job), job)
    except Untraceable:
        if not job.in_tone:
            raise
        return _planned(reading, job.in_tone)
    return plan, [*reading.warnings, *check(plan)]
