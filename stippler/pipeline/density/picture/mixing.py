"""How much of each ink gives a colour with the least grain. Inks multiply what light is left."""

import numpy as np
import scipy

from stippler.common.arrays import Array
from stippler.common.progress import still_working

# Lightness and two differences of colour, from red, green and blue. The eye minds the first most.
SEEN = np.array([[0.299, 0.587, 0.114], [0.5, -0.42, -0.08], [-0.13, -0.25, 0.38]], np.float32)
# An ink costs so much, beside the squared error of the colour:
GRAIN, PALENESS = 0.12, 1.5  # times its squared contrast, and this power of the colour's lightness
LINE = 0.001  # whatever it is, so that no pen draws where another hides it
KEY = 0.5  # of each channel, which an ink must absorb to stand for black
DARK_GREYS = (0.4, 0.95)  # over which such an ink starts, from none to all
FAINTEST = 0.05  # a smaller amount would be a few stray lines
SPARSE, MINOR = 0.1, 0.4  # so would one below the first, if it is this share of another ink's
TURNS, LAST_TURNS = 40, 4  # that each ink gets, with those costs and then without
LAST_HUE = 0.35  # what hue counts in the last turns, where inks stand in for those left out
LEVELS = 21  # of each channel, in the table of mixes
MOST_GAIN = 1.4  # on the amounts between its entries


def separated(absorbed: Array, absorptions: Array) -> list[Array]:
    """For each ink, its amount from 0 to 1 at each pixel. `absorptions` has a row for each."""
    colours = 1 - np.indices((LEVELS,) * 3, np.float32).reshape(3, -1).T / (LEVELS - 1)
    inks = _as_inks(absorptions)
    tables = mixed(colours, absorptions)[0]
    # The prices have chosen the inks. They must not make the tones paler as well.
    _take_turns(tables, inks, colours, np.where(tables > 0, 0, np.inf), SEEN, LAST_TURNS)
    is_kept = tables > np.clip(MINOR * tables.max(axis=0), FAINTEST, SPARSE)
    seen = SEEN * np.array([[1], [LAST_HUE], [LAST_HUE]], np.float32)
    _take_turns(tables, inks, colours, np.where(is_kept, 0, np.inf), seen, LAST_TURNS)

    places = np.broadcast_to(absorbed, (*absorbed.shape[:2], 3)).reshape(-1, 3).T * (LEVELS - 1)
    wanted, *found = (
        scipy.ndimage.map_coordinates(each.reshape((LEVELS,) * 3), places, order=1, mode="nearest")
        for each in (_left(tables, inks) @ SEEN[0], *tables)
    )
    amounts = np.array(found)
    amounts[amounts < FAINTEST] = 0
    # Between two entries with different inks, a blend is paler than either, and would be a band.
    now, more = (_left(np.minimum(gain * amounts, 1), inks) @ SEEN[0] for gain in (1, MOST_GAIN))
    amounts *= 1 + (MOST_GAIN - 1) * np.clip((now - wanted) / (now - more + 1e-3), 0, 1)
    return list(np.minimum(amounts, 1).reshape(-1, *absorbed.shape[:2]))


def mixed(colours: Array, absorptions: Array, turns: int = TURNS) -> tuple[Array, Array]:
    """The amounts by ink and colour, and the cost of each colour.

    Sets of inks may be tried at once, along further axes after the first of `absorptions`.
    """
    inks = _as_inks(absorptions)
    prices = LINE + GRAIN * _squared(inks) * (colours @ SEEN[0]) ** PALENESS
    # Turns trade one ink for several only slowly, so black starts with the dark greys alone.
    strengths = inks.min(axis=-1)
    grey = np.interp(1 - colours.max(axis=1), DARK_GREYS, (0, 1)).astype(np.float32)
    amounts = grey * (strengths == strengths.max(axis=0)) * (strengths > KEY)
    _take_turns(amounts, inks, colours, prices, SEEN, turns)
    return amounts, _squared(_left(amounts, inks) - colours) + (prices * amounts).sum(axis=0)


def _as_inks(absorptions: Array) -> Array:
    """With an axis for the colours. None takes all the light, so each can be divided out again."""
    return np.asarray(0.999 * absorptions[..., None, :], np.float32)


def _left(amounts: Array, inks: Array) -> Array:
    left = np.ones((*amounts.shape[1:], 3), np.float32)
    for amount, ink in zip(amounts, inks, strict=True):
        still_working()
        left *= 1 - amount[..., None] * ink
    return left


def _take_turns(
    amounts: Array, inks: Array, colours: Array, prices: Array, seen: Array, turns: int
) -> None:
    """Improves the amounts in place. With the others held, the best of one has a closed form."""
    left = _left(amounts, inks)
    for _ in range(turns):
        still_working()
        for ink, amount, price in zip(inks, amounts, prices, strict=True):
            others = left / (1 - amount[..., None] * ink)
            effect, excess = (others * ink) @ seen.T, (others - colours) @ seen.T
            wanted = np.einsum("...i,...i", excess, effect) - price / 2
            amount[:] = np.clip(wanted / (np.einsum("...i,...i", effect, effect) + 1e-9), 0, 1)
            left = others * (1 - amount[..., None] * ink)


def _squared(colours: Array) -> Array:
    return np.asarray(np.square(colours @ SEEN.T).sum(axis=-1))
