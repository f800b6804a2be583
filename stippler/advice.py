"""Warnings about a job as a whole: settings that do nothing, and formats that affect each other."""

import contextlib

from stippler import sizing
from stippler.errors import StipplerError
from stippler.formats import Format
from stippler.inputs.inks import Pen, pens_from
from stippler.manifold import Manifold
from stippler.options import flag, no_effect
from stippler.order import Order, is_saved
from stippler.placing import Placement
from stippler.targets import Picture, Target
from stippler.toolpath import Toolpath

NOTICEABLE = 1.05  # a ratio of spacings, or of aspects, that is worth a warning


def idle_settings(
    order: Order, kind: type[Manifold], target: Target, stock: sizing.Stock, is_mesh: bool
) -> list[str]:
    settings, is_picture = order.settings, isinstance(target, Picture)
    fixed_length = settings.length or (order.paper and order.paper.lipschitz)
    rules = [
        ("tone", not is_picture, "only a picture has tones"),
        ("lift", not is_picture, "only a picture has blank ground to lift over"),
        ("coverage", fixed_length, "--length sets how much is covered"),
        ("coverage", settings.dots, "--dots sets how much is covered"),
        ("coverage", not kind.makeable, f"only --length sets the line's length on {kind.name}"),
        (
            "coverage",
            stock.spacing > stock.width / (settings.coverage or 1) * (1 + 1e-9),
            f"the wire's bends need {stock.spacing:g}mm between its strands",
        ),
        (
            "density",
            is_mesh and is_picture and settings.density != "colour",
            "a mesh's view from above is shaded by light and colour only",
        ),
        ("bend_radius", settings.dots, "dots have no bends"),
        (
            "bend_radius",
            stock.bend_radius > (settings.bend_radius or 0),
            f"the bender's own radius of {stock.bend_radius:g}mm is larger",
        ),
    ]
    reasons = {name: why for name, holds, why in reversed(rules) if holds and order.is_set(name)}
    return [no_effect(flag(name), why) for name, why in reasons.items()]


def shared_line(
    order: Order, formats: list[Format], manifold: Manifold, stock: sizing.Stock
) -> list[str]:
    """All files hold one line, so the most demanding format thins it out for the others."""
    if order.settings.length or order.settings.dots:
        return []
    alone = {}
    for each in formats:
        with contextlib.suppress(StipplerError):  # it would have no line alone
            if each.needs.stock != "none":
                own = sizing.choose_stock(order, [each], type(manifold), stock.width)
                alone[each.label] = own.spacing
    cause = max(alone, key=alone.__getitem__, default="")
    return [
        f"All files hold the same line, and {cause} needs {stock.spacing:.3g}mm between its "
        f"strands. So the {label} line is about "
        f"{manifold.length_at(stock.spacing) / manifold.length_at(spacing):.0%} as long as it "
        f"would be alone. Ask for {label} in a run of its own to get the full length."
        for label, spacing in alone.items()
        if stock.spacing > NOTICEABLE * spacing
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
    return [
        f"The picture has nothing for {' or '.join(names)} to draw, so the pens are only "
        f"{', '.join(pen.name for pen in used)}, in that order."
    ]


def stretched_map(target: Target, blank: Toolpath) -> list[str]:
    if not (blank.flat and isinstance(target, Picture)):
        return []
    (width, height), wanted = target.size, blank.flat.size[0] / blank.flat.size[1]
    if wanted < NOTICEABLE * width / height:
        return []
    return [
        f"The map of a {blank.manifold} is {wanted:g} times as wide as it is high, so this picture "
        f"is stretched sideways {wanted * height / width:.2g} times. Pad or crop it to "
        f"{wanted:g}:1 to keep its shape."
    ]


def misfits(unwritten: list[Format], written: list[Format], toolpath: Toolpath) -> list[str]:
    """A result that is saved for a machine should be one that the machine will take."""
    found: list[str] = []
    for each in unwritten if is_saved(written) else ():
        try:
            each.view_of(toolpath)
            found += each.notes
        except StipplerError as error:
            found.append(f"As it is saved, this line cannot become {each.label}. {error}")
    return found
