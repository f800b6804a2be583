"""The pens that `--inks` names, or that suit a picture best."""

import numpy as np
from PIL import ImageColor

from stippler.common.arrays import Array, norms, unit
from stippler.common.images import fitted, luma, resized, rgb
from stippler.errors import StipplerError
from stippler.pipeline.data import Pen
from stippler.pipeline.density.picture.mixing import SEEN, mixed

PROCESS = {"cyan": "#00aeef", "magenta": "#ec008c", "yellow": "#fff200", "black": "#000000"}
MOST_INKS = 12
# Colours that a large set of fineliners has, by the names that --inks takes.
PEN_BOX = (
    "black", "dimgray", "darkgray", "lightgray", "white", "saddlebrown", "sienna", "peru", "tan",
    "lightsalmon", "peachpuff", "pink", "hotpink", "red", "darkred", "darkorange", "gold", "khaki",
    "yellowgreen", "olive", "forestgreen", "darkseagreen", "teal", "lightsteelblue", "skyblue",
    "steelblue", "royalblue", "navy", "purple", "plum",
)  # fmt: skip
# For choosing among them:
PIXELS, LEVELS, COLOURS = 128, 10, 120  # along a side; to a channel; and the commonest that count
TURNS = 25  # of mixing, which is enough to compare
CLASH = 0.2  # the cost of an ink whose hue is not the colour's, beside those of `mixing`
PILE = 0.0005  # and of one ink over another, as a pile of pale ones is muddier than a dark one
WITH_A_KEY = 3  # with so many pens, one is black, or white on dark stock, for eyes and edges
MOST_REVISED = 5
LEAST_GAIN = 0.002  # of the cost, which one more pen must save


def pen_count(text: str) -> int | None:
    """If the text asks for so many pens to be chosen."""
    if not (text.strip().isascii() and text.strip().isdigit()):
        return None
    if len(text) > 9 or not 1 <= int(text) <= MOST_INKS:
        raise StipplerError(f"--inks chooses from 1 to {MOST_INKS} pens. Give a number such as 4.")
    return int(text)


def pens_from(text: str) -> list[Pen]:
    """None are named by a number."""
    if pen_count(text):
        return []
    if text.strip().lower() == "cmyk":
        return [Pen(*ink) for ink in PROCESS.items()]
    pens = []
    for name in dict.fromkeys(part.strip().lower() for part in text.split(",")):
        try:
            pens.append(Pen(name, "#" + bytes(ImageColor.getrgb(name)[:3]).hex()))
        except ValueError:
            raise StipplerError(
                f"--inks: {name!r} is not a colour. Write a number of pens, cmyk, or a list like "
                "black,red,#0050a0."
            ) from None
    if len(pens) > MOST_INKS:
        raise StipplerError(f"--inks: {len(pens)} are too many. The most is {MOST_INKS}.")
    return pens


def absorptions_of(pens: list[Pen], invert: bool) -> Array:
    colours = np.array([rgb(pen.colour) for pen in pens])
    return colours if invert else 1 - colours


def best_pens(count: int, absorbed: Array, weights: Array, invert: bool) -> list[Pen]:
    """The faintest first, as they should be plotted. Fewer, if more would add nothing."""
    box = [pen for name in PEN_BOX for pen in pens_from(name)]
    inks, (colours, shares) = absorptions_of(box, invert), _common_colours(absorbed, weights)

    # Two inks of other hues may mix to the right colour, but their lines would show on it.
    hues = unit((1 - colours) @ SEEN.T + [1e-3, 0, 0])
    clashes = norms(inks @ SEEN.T)[:, None] ** 2 - np.maximum(inks @ SEEN.T @ hues.T, 0) ** 2

    def with_one_more(kept: list[int]) -> tuple[list[int], float]:
        sets = np.array([[*kept, new] for new in range(len(box)) if new not in kept]).T
        amounts, costs = mixed(colours, inks[sets], TURNS)
        prices = CLASH * clashes[sets] + PILE * (amounts.sum(axis=0) - amounts)
        costs = (costs + (prices * amounts).sum(axis=0)) @ shares
        return sets[:, costs.argmin()].tolist(), float(costs.min())

    chosen, cost = with_one_more([])
    if count >= WITH_A_KEY:
        chosen, cost = [int(inks.sum(axis=1).argmax())], np.inf
    while len(chosen) < count:
        more, lower = with_one_more(chosen)
        if lower > (1 - LEAST_GAIN) * cost:
            break
        chosen, cost = more, lower
    key = int(count >= WITH_A_KEY)
    for _ in chosen[key:MOST_REVISED]:  # the first were chosen to serve alone, so are chosen again
        chosen, _ = with_one_more([*chosen[:key], *chosen[key + 1 :]])
    return [box[each] for each in sorted(chosen, key=lambda each: luma(inks[None])[0, each])]


def _common_colours(absorbed: Array, weights: Array) -> tuple[Array, Array]:
    shape = fitted(absorbed.shape, PIXELS)
    colours = 1 - np.broadcast_to(resized(absorbed, shape), (*shape, 3)).reshape(-1, 3)
    codes = np.rint(colours * (LEVELS - 1)).astype(int) @ LEVELS ** np.arange(3)
    weights = resized(weights, shape).ravel()
    shares, *sums = (np.bincount(codes, each * weights) for each in (1, *colours.T))
    common = np.argsort(-shares)[: min(COLOURS, np.count_nonzero(shares))]
    return (np.transpose(sums)[common] / shares[common, None]).astype(np.float32), shares[common]
