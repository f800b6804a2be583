"""From a picture's colours to the darkness that each ink should have."""

import numpy as np
from PIL import ImageColor

from stippler.common.arrays import Array
from stippler.common.progress import still_working
from stippler.errors import StipplerError
from stippler.pipeline.data import Pen

PROCESS = {"cyan": "#00aeef", "magenta": "#ec008c", "yellow": "#fff200", "black": "#000000"}
MOST_INKS = 12
FAINTEST = 0.04  # a smaller amount of an ink would be a few stray lines
SAME_HUE = 0.99  # the cosine between what two inks absorb, above which one is a tint of the other
PALER = 0.9  # the most that a tint absorbs, as a share of the next stronger ink
TURNS = 5  # that each ink gets in mixing; the amounts have settled by then
WEAKEST = 0.1  # the least absorption that the strongest ink is taken to have, as it is divided by
DAMPING = 1e-3  # keeps an ink that the others hide from getting a wild amount


def pens_from(text: str) -> list[Pen]:
    if text.strip().lower() == "cmyk":
        return [Pen(*ink) for ink in PROCESS.items()]
    pens = []
    for name in dict.fromkeys(part.strip().lower() for part in text.split(",")):
        try:
            pens.append(Pen(name, "#" + bytes(ImageColor.getrgb(name)[:3]).hex()))
        except ValueError:
            raise StipplerError(
                f"--inks: {name!r} is not a colour. Write cmyk, or a list like black,red,#0050a0."
            ) from None
    if len(pens) > MOST_INKS:
        raise StipplerError(f"--inks: {len(pens)} are too many. The most is {MOST_INKS}.")
    return pens


def separated(absorbed: Array, absorptions: list[Array]) -> list[Array]:
    """Amounts from 0 to 1 of each ink. Among inks of one hue, the pale ones draw the pale tones."""
    families = _families(absorptions)
    strongest = _mixed(absorbed, [absorptions[family[-1]] for family in families])
    amounts: dict[int, Array] = {}
    for family, amount in zip(families, strongest, strict=True):
        strengths = [float(np.linalg.norm(absorptions[ink])) for ink in family]
        shares = _handed_over(amount, [*(each / strengths[-1] for each in strengths[:-1]), 1.0])
        amounts |= zip(family, shares, strict=True)
    return [np.where(amounts[ink] > FAINTEST, amounts[ink], 0) for ink in range(len(absorptions))]


def _families(absorptions: list[Array]) -> list[list[int]]:
    """The inks by hue, each family from its palest to its strongest."""
    strengths = [float(np.linalg.norm(each)) for each in absorptions]
    families: list[list[int]] = []
    for ink in sorted(range(len(absorptions)), key=lambda ink: -strengths[ink]):
        for family in families:
            head = family[-1]
            alike = (
                absorptions[ink] @ absorptions[head] > SAME_HUE * strengths[ink] * strengths[head]
            )
            if alike and strengths[ink] < PALER * strengths[family[0]]:
                family.insert(0, ink)
                break
        else:
            families.append([ink])
    return sorted(families, key=lambda family: family[-1])


def _handed_over(tone: Array, strengths: list[float]) -> list[Array]:
    """Each ink is full at its own tone, and gives way to the next on the way to that one's."""
    amounts, below = [], 0.0
    for place, strength in enumerate(strengths):
        # Inks multiply, so this one adds only what the paler one leaves.
        paler = below * np.clip((strength - tone) / (strength - below), 0, 1)
        rising = (tone - paler) / (1 - paler) / strength
        above = strengths[place + 1] if place + 1 < len(strengths) else np.inf
        falling = 1 - (tone - strength) / (above - strength)
        amounts.append(np.clip(np.where(tone <= strength, rising * (tone > below), falling), 0, 1))
        below = strength
    return amounts


def _mixed(absorbed: Array, absorptions: list[Array]) -> list[Array]:
    """Amounts from 0 to 1 of each ink that together absorb as much red, green and blue.

    Inks multiply. With the others held, the best amount of one has a closed form, so they take
    turns. The strongest starts with all the grey, which keeps the colours from being muddy.
    """
    wanted = 1 - np.broadcast_to(absorbed, (*absorbed.shape[:2], 3))
    amounts = [np.zeros(wanted.shape[:2], np.float32) for _ in absorptions]
    order = sorted(range(len(absorptions)), key=lambda ink: -float(absorptions[ink].min()))
    amounts[order[0]] = np.minimum(
        absorbed.min(axis=2) / max(absorptions[order[0]].max(), WEAKEST), 1
    )
    for ink in (order[1:] + order[:1]) * (TURNS if len(order) > 1 else 1):
        still_working()
        others = np.ones_like(wanted)
        for other in set(order) - {ink}:
            others *= 1 - amounts[other][:, :, None] * absorptions[other]
        effect = others * absorptions[ink]
        needed = np.einsum("ijk,ijk->ij", others - wanted, effect)
        amounts[ink] = np.clip(needed / (np.einsum("ijk,ijk->ij", effect, effect) + DAMPING), 0, 1)
    return amounts
