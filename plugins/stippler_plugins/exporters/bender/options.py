"""What is known of a bender, and what it asks of a line."""

from dataclasses import dataclass

from stippler.plugin import Needs, option

BENDERS = "Wire benders"  # a heading of the help
USUAL_NOSE = 20  # mm across
USUAL_WIDTH = USUAL_RADIUS = 2  # mm: the wire and its bends, before its width is known
STRAND_ROOM = 1.6  # U-turns between strands, so that straights can follow the line's curves
# Nose radii between strands. With less, the leg that comes back from a U-turn grazes the nose.
NOSE_ROOM = 1.15


@dataclass(frozen=True, kw_only=True)
class BendOptions:
    radius: float | None = option(
        None,
        "The radius of each bend, to the wire's centre line. Default: --bend-radius.",
        unit="mm", low=0.01, high=1e4, group=BENDERS,
    )  # fmt: skip
    min_straight: float = option(
        3.0,
        "The shortest straight that the bender needs between two bends.",
        unit="mm", low=0, high=1e4, group=BENDERS,
    )  # fmt: skip
    max_angle: float = option(
        135.0, "The sharpest bend that it makes, in degrees.", low=30, high=170, group=BENDERS
    )
    springback: float = option(
        0.0,
        "Overbend by this share of each angle, as wire springs back.",
        unit="%", low=0, high=100, group=BENDERS,
    )  # fmt: skip
    springback_offset: float = option(
        0.0, "Overbend every bend by this many degrees more.", low=0, high=45, group=BENDERS
    )
    grip: float = option(
        0.0,
        "The wire to add to the cut length, for the clamp to hold.",
        unit="mm", low=0, high=1e4, group=BENDERS,
    )  # fmt: skip
    flip: bool = option(
        False, "Reverse the rotations, if your parts come out mirrored.", group=BENDERS
    )
    nose: float | None = option(
        None,
        "The diameter of the nose from which the wire comes. The wire is then cut into pieces "
        "that do not hit it.",
        unit="mm", low=0, high=1e4, group=BENDERS,
    )  # fmt: skip
    table: float | None = option(
        None,
        "How far below the wire the table lies. The wire is then cut into pieces that hit "
        f"neither it nor the nose, which is {USUAL_NOSE}mm across unless you say.",
        unit="mm", low=0.1, high=1e5, group=BENDERS,
    )  # fmt: skip


def cuts_pieces(options: BendOptions) -> bool:
    return options.nose is not None or options.table is not None


def nose_of(options: BendOptions) -> float:
    return USUAL_NOSE if options.nose is None else options.nose


def bender_needs(options: BendOptions) -> Needs:
    # A U-turn takes two bends and the straight between them.
    turn = 2 * (options.radius or USUAL_RADIUS) + options.min_straight
    spacing = STRAND_ROOM * turn
    if cuts_pieces(options):
        spacing = max(spacing, NOSE_ROOM * (nose_of(options) + USUAL_WIDTH) / 2)
    return Needs(
        dimensions=(3, 2),
        stock="wire",
        bend_radius=options.radius or 0,
        spacing=spacing,
        material="aluminium",
    )
