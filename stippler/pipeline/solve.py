"""The sixth stage: the engine's curve for each pen."""

from dataclasses import replace

from stippler.engine.problem import Progress, Solution
from stippler.engine.solve import solve
from stippler.pipeline.data import Plan, PlannedLine
from stippler.pipeline.plan.refusals import wire_misfit

SHORTER = (1, 0.75, 0.55, 0.4)  # shares of a length that nobody asked for, tried until a wire fits


def solve_lines(plan: Plan, progress: Progress) -> list[Solution]:
    solutions, done = [], 0.0
    for line in plan.lines:
        solutions.append(_solved(line, plan, _part_of(progress, done, line.share)))
        done += line.share
    return solutions


def _solved(line: PlannedLine, plan: Plan, progress: Progress) -> Solution:
    for share in SHORTER[:1] if plan.setup.job.settings.length else SHORTER:
        problem = replace(line.problem, length=share * line.problem.length)
        solution = solve(line.manifold, problem, progress)
        if solution.within_limits or plan.medium.kind != "wire":
            return solution
    raise wire_misfit(problem.length, line.manifold, plan.placement.scale, plan.medium)


def _part_of(progress: Progress, done: float, share: float) -> Progress:
    return lambda fraction: progress(min(done + share * fraction, 1.0))
