"""Warnings about a job as a whole: settings that do nothing, and formats that affect each other."""

import contextlib
from dataclasses import replace

import numpy as np

from stippler.common.units import size_text
from stippler.contracts.manifold import Manifold
from stippler.contracts.options import flag, no_effect
from stippler.contracts.targets import Picture
from stippler.contracts.toolpath import Toolpath, extent_of
from stippler.errors import StipplerError, blaming
from stippler.pipeline.choose.medium import choose_medium
from stippler.pipeline.data import Format, Pen, Placement, Plan
from stippler.pipeline.density.inks import pens_from
from stippler.pipeline.export import checked_view
from stippler.pipeline.scale import map_extent

NOTICEABLE = 1.05  # a ratio of spacings, or of aspects, that is worth a warning
PLATE_RIM = 2.0  # mm by which a printed plate reaches beyond its picture
SLACK = 0.1  # mm


def idle_settings(plan: Plan) -> list[str]:
    request, kind, medium = plan.job.request, plan.job.manifold, plan.medium
    settings, is_picture = request.settings, isinstance(plan.density.targets[0], Picture)
    fixed_length = settings.length or (request.paper and request.paper.lipschitz)
    rules = [
        ("tone", not is_picture, "only a picture has tones"),
        ("lift", not is_picture, "only a picture has blank ground to lift over"),
        ("lift", kind.blank is Manifold.blank, f"{kind.name} does not tell where it is blank"),
        ("coverage", fixed_length and not medium.max_width, "--length sets how much is covered"),
        ("coverage", settings.dots, "--dots sets how much is covered"),
        ("coverage", not kind.makeable, f"only --length sets the line's length on {kind.name}"),
        (
            "coverage",
            medium.spacing
            > (medium.max_width or medium.width) / (settings.coverage or 1) * (1 + 1e-9),
            f"the wire's bends need {medium.spacing:g}mm between its strands",
        ),
        (
            "density",
            plan.job.is_mesh and is_picture and settings.density != "colour",
            "a mesh's view from above is shaded by light and colour only",
        ),
        ("bend_radius", settings.dots, "dots have no bends"),
        (
            "bend_radius",
            medium.bend_radius > (settings.bend_radius or 0),
            f"the bender's own radius of {medium.bend_radius:g}mm is larger",
        ),
    ]
    reasons = {name: why for name, holds, why in reversed(rules) if holds and request.is_set(name)}
    if request.style and not request.is_grown:  # any other than the default for lines was refused
        reasons["style"] = "neither dots nor the paper's curves have a style"
    return [no_effect(flag(name), why) for name, why in reasons.items()]


def shared_line(plan: Plan) -> list[str]:
    """All files hold one line, so the most demanding format thins it out for the others."""
    request, manifold, medium = plan.job.request, plan.lines[0].manifold, plan.medium
    if request.settings.length or request.settings.dots or plan.job.is_parallel:
        return []
    alone = {}
    for each in plan.job.suited:
        with contextlib.suppress(StipplerError):  # it would have no line alone
            if each.needs.stock != "none":
                own = choose_medium(request, [each], type(manifold), medium.width)
                alone[each.label] = own.spacing
    cause = max(alone, key=alone.__getitem__, default="")
    return [
        f"All files hold the same line, and {cause} needs {medium.spacing:.3g}mm between its "
        f"strands. So the {label} line is about "
        f"{manifold.length_at(medium.spacing) / manifold.length_at(spacing):.0%} as long as it "
        f"would be alone. Ask for {label} in a run of its own to get the full length."
        for label, spacing in alone.items()
        if medium.spacing > NOTICEABLE * spacing
    ]


def shared_table(formats: list[Format], placement: Placement) -> list[str]:
    drawings = [e.label for e in formats if e.needs.dimensions[0] == 2 and not e.needs.disc]
    if not (placement.disc and drawings):
        return []
    return [
        f"All files hold the same line, which is fitted to a round table of this --size. Ask for "
        f"{' and '.join(drawings)} in a run of its own to have --size be the picture's."
    ]


def unused_inks(inks: str | None, used: list[Pen]) -> list[str]:
    names = [pen.name for pen in pens_from(inks) if pen not in used] if inks else []
    if not names:
        return []
    pens = ", ".join(pen.name for pen in used)
    rest = f"pens are only {pens}, in that order" if len(used) > 1 else f"only pen is {pens}"
    return [f"The picture has nothing for {' or '.join(names)} to draw, so the {rest}."]


def stretched_map(plan: Plan) -> list[str]:
    target, manifold = plan.density.targets[0], plan.lines[0].manifold
    flat = map_extent(manifold)
    if not (flat and isinstance(target, Picture)):
        return []
    (width, height), wanted = target.size, flat[0] / flat[1]
    if wanted < NOTICEABLE * width / height:
        return []
    return [
        f"The map of a {manifold.name} is {wanted:g} times as wide as it is high, so this picture "
        f"is stretched sideways {wanted * height / width:.2g} times. Pad or crop it to "
        f"{wanted:g}:1 to keep its shape."
    ]


def misfits(unwritten: list[Format], written: list[Format], toolpath: Toolpath) -> list[str]:
    """Files that are made with a machine in mind, though not in its format, should suit it."""
    found: list[str] = []
    is_saved = any(each.exporter.keeps_choices for each in written)
    for each in unwritten:
        try:
            if is_saved:
                checked_view(toolpath, each)
                found += each.notes
        except StipplerError as error:
            found.append(f"As it is saved, this line cannot become {each.label}. {error}")
        else:
            found += _off_the_bed(toolpath, each, written)
    return found


def _off_the_bed(toolpath: Toolpath, machine: Format, written: list[Format]) -> list[str]:
    """The program that takes the file may turn it, so either way round will do."""
    is_map = toolpath.flat and all(each.needs.dimensions[0] == 2 for each in written)
    shown = toolpath.flat if is_map and toolpath.flat else toolpath
    sides = extent_of(shown)[:2]
    if any(each.needs.stock == "bead" for each in written):  # a plate is printed too
        sides = np.maximum(sides + 2 * PLATE_RIM, shown.size[:2])
    with blaming(f"The {machine.exporter.name} exporter"):
        page = replace(shown, size=shown.size[:2], margin=shown.margin[:2])
        corners = machine.exporter.bed_corners(page, machine.options)
    if corners is None or (np.sort(sides) <= np.sort(np.ptp(corners, axis=0)) + SLACK).all():
        return []
    name = machine.machine.name if machine.machine else machine.label
    return [
        f"At {size_text(tuple(sides))}, this is larger than the bed of {name}, which is "
        f"{size_text(tuple(np.ptp(corners, axis=0)))}. Use a smaller "
        f"{'--page' if max(shown.margin, default=0) else '--size'}."
    ]
