"""From a picture's colours to the darkness that each ink should have."""

from dataclasses import dataclass

import numpy as np
from PIL import ImageColor

from stippler.arrays import Array
from stippler.errors import StipplerError

PROCESS = {"cyan": "#00aeef", "magenta": "#ec008c", "yellow": "#fff200", "black": "#000000"}
MOST_INKS = 12


@dataclass(frozen=True)
class Pen:
    name: str
    colour: str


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
    """Amounts from 0 to 1 of each ink that together absorb as much red, green and blue.

    Inks multiply. With the others held, the best amount of one has a closed form, so they take
    turns. The strongest starts with all the grey, which keeps the colours from being muddy.
    """
    wanted = 1 - np.broadcast_to(absorbed, (*absorbed.shape[:2], 3))
    amounts = [np.zeros(wanted.shape[:2], np.float32) for _ in absorptions]
    order = sorted(range(len(absorptions)), key=lambda ink: -float(absorptions[ink].min()))
    amounts[order[0]] = np.minimum(absorbed.min(axis=2) / max(absorptions[order[0]].max(), 0.1), 1)
    for ink in (order[1:] + order[:1]) * (5 if len(order) > 1 else 1):
        others = np.ones_like(wanted)
        for other in set(order) - {ink}:
            others *= 1 - amounts[other][:, :, None] * absorptions[other]
        effect = others * absorptions[ink]
        needed = np.einsum("ijk,ijk->ij", others - wanted, effect)
        amounts[ink] = np.clip(needed / (np.einsum("ijk,ijk->ij", effect, effect) + 1e-3), 0, 1)
    return [np.where(amount > 0.04, amount, 0) for amount in amounts]
