"""For each pen, the problem of drawing its tones."""

from dataclasses import replace

import numpy as np

from stippler.common.progress import still_working
from stippler.contracts.manifold import Manifold
from stippler.contracts.style import Style
from stippler.contracts.targets import Picture
from stippler.engine.problem import Paper, Problem
from stippler.pipeline.data import Density, Job, Placement, Plan, PlannedLine
from stippler.pipeline.plan.corners import corner_target
from stippler.pipeline.plan.inks import styles_by_ink
from stippler.pipeline.plan.lengths import length_for, shortest_line
from stippler.pipeline.plan.refusals import check_room, check_solvable, over_inking
from stippler.pipeline.plan.swelling import plan_swelling
from stippler.pipeline.scale import length_unit

METRES_MEANT = 200  # times shorter than the default: such a bare length was meant in metres


def plan_tones(
    density: Density, job: Job, manifolds: list[Manifold], placement: Placement, asked: float | None
) -> Plan:
    """`asked` is the part of --length that these tones get."""
    request, medium, settings = job.request, job.medium, job.settings
    first, scale = manifolds[0], placement.scale

    pairs = zip(density.targets, manifolds, strict=True)
    naturals = np.array([length_for(*pair, scale, medium) for pair in pairs])
    if not density.contours:
        check_room(first, scale, naturals.sum(), job, density.warnings)
    shares = naturals / naturals.sum()
    lengths, slips = np.maximum(naturals, shortest_line(medium) / scale), []
    if request.paper and request.paper.lipschitz:
        lengths = shares * request.paper.lipschitz
    elif asked:
        lengths = shares * asked / length_unit(first, scale)
        if not density.contours:
            medium = medium.for_spacing(first.spacing(lengths[0]) * scale)
        is_bare = first.physical and not request.length_has_unit
        if is_bare and not density.contours and naturals.sum() > METRES_MEANT * lengths.sum():
            slips = [f"A bare --length is in mm. For metres, write {asked:g}m."]

    lines: list[PlannedLine] = []
    styles = styles_by_ink(density, job.guided_style(density.guide))
    for pen, manifold, length, share in zip(
        density.pens, manifolds, lengths.tolist(), shares.tolist(), strict=True
    ):
        still_working()
        problem = _problem(length, share, styles[len(lines)], job)
        line = PlannedLine(pen, manifold, problem, share, float(naturals[len(lines)]))
        check_solvable(line, scale, medium, settings)
        if not problem.dots:
            problem = medium.limited(problem, manifold.spacing(length) * scale, scale)
        if density.tones and medium.max_width:
            swelling = plan_swelling(density.tones[len(lines)], medium.max_width, job, scale)
            problem = replace(problem, swelling=swelling)
        target = density.targets[len(lines)]
        if problem.is_tour and isinstance(target, Picture):
            problem = replace(problem, corners_on=corner_target(target, manifold, length, job))
        lines.append(replace(line, problem=problem))
    warnings = (*over_inking(lines[0], density.targets[0], scale, medium), *slips)
    return Plan(job, density, placement, medium, lines, warnings)


def _problem(length: float, share: float, style: Style, job: Job) -> Problem:
    settings = job.settings
    return Problem(
        length,
        style,
        closed=not settings.open,
        quality=settings.quality,
        paper=job.request.paper or (Paper() if settings.method == "paper" else None),
        dots=settings.dots and max(round(settings.dots * share), 1),
        seed=settings.seed,
        length_is_free=not settings.length,
        exact_tones=settings.tone == "linear",
    )
