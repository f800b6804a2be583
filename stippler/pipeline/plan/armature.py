"""The problem of a wire in space that follows the outlines of a mesh, or those of two pictures."""

from dataclasses import replace
from functools import partial

from stippler.contracts.targets import Shape
from stippler.engine.problem import Problem
from stippler.engine.sculpting.solids import Solid
from stippler.engine.sculpting.two_shadows import armature_of_shadows
from stippler.errors import StipplerError, blaming
from stippler.pipeline.data import Density, Job, Plan, PlannedLine
from stippler.pipeline.density.contours import BETTER_IN_TONE
from stippler.pipeline.plan.contours import MOST_UNUSED, within_medium
from stippler.pipeline.plan.lengths import as_typed
from stippler.pipeline.plan.refusals import ROUNDING_ROOM, check_room, crowded_contours
from stippler.pipeline.scale import placement_of_target

# In the longest side:
USUAL_LENGTH = 10.0
LONGEST_PROFILE = 60.0  # a longer one is of a heap of parts, or of noise
FINEST = 0.002  # a thinner wire is kept so far from itself, or solving would take minutes
COARSEST = 0.12  # with wider bends, nothing of an outline is left
STRETCH = 0.035  # the share by which descent can bring an armature to the length that was asked


def plan_armature(density: Density, job: Job) -> Plan:
    (shape,), settings = density.targets, job.settings
    assert isinstance(shape, Shape)
    with blaming(f"The manifold {job.manifold.name}"):
        manifold = job.manifold(shape)
        placement = placement_of_target(manifold, job)
    scale, typed = placement.scale, partial(as_typed, manifold=manifold, scale=placement.scale)
    check_room(manifold, scale, USUAL_LENGTH, job, density.warnings)
    problem = Problem(USUAL_LENGTH, job.style, not settings.open, settings.quality)
    problem = within_medium(problem, job, scale)
    clearance, asked = max(problem.clearance, FINEST), settings.length and settings.length / scale
    if max(clearance, problem.bend_radius) > COARSEST:
        raise crowded_contours(job)

    def check_length(needed: float, what: str) -> None:
        if needed > LONGEST_PROFILE:
            raise StipplerError(
                f"{job.name} has no outline that one wire could follow. Use a simpler shape"
                f"{'' if density.shadows else ', or another --style'}."
            )
        if asked and needed > asked * (1 + STRETCH / 2):
            raise StipplerError(
                f"--length is too short for {what}. Use --length {typed(ROUNDING_ROOM * needed)} "
                "or more, or a smaller --size."
            )

    if density.shadows:
        front, side = density.shadows
        armature = armature_of_shadows(front, side, clearance)
        check_length(armature.length, "the two outlines")
    else:
        solid = Solid(shape, clearance, problem.bend_radius, job.tool_room / scale)
        profile = solid.telling(asked or USUAL_LENGTH)
        check_length(profile.length, f"one profile of {job.name}")
        most = max(asked or USUAL_LENGTH, profile.length)
        armature = solid.armature(profile, most, bool(asked), settings.seed)
    length, warnings = armature.length, list[str]()
    fixed = None if density.shadows else asked
    if asked and length < (1 - STRETCH) * asked:
        fixed = None
        if job.in_tone and length < (1 - MOST_UNUSED) * asked:
            raise StipplerError(BETTER_IN_TONE)
        warnings.append(
            f"The wire is only about {typed(length)} long, as more of --length would add nothing "
            "to its outlines."
        )
    problem = replace(
        problem,
        length=fixed or length,
        length_is_free=not fixed,
        clearance=clearance,
        armature=armature,
    )
    line = PlannedLine(density.pens[0], manifold, problem, 1, length)
    return Plan(job, density, placement, job.medium, [line], tuple(warnings))
