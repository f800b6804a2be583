"""From pixels and the user's tone settings to one darkness map for each ink."""

from collections.abc import Callable

import numpy as np

from stippler.arrays import Array
from stippler.errors import StipplerError
from stippler.inputs import tone
from stippler.inputs.inks import Pen, pens_from, separated
from stippler.inputs.picture import Pixels, fitted, luma, resized
from stippler.settings import Settings
from stippler.toolpath import rgb

COLOUR_PIXELS = 1024


def plates(
    pixels: Pixels,
    mask: Pixels | None,
    settings: Settings,
    name: str,
    spacing_of: Callable[[Array], float],
    wraps: tuple[bool, ...],
) -> list[tuple[Pen, Array]]:
    """`spacing_of` gives a darkness map's line spacing, as a share of its longest side."""
    # Transparency is the stock in both cases, and so stays empty.
    absorbed = pixels.on(0) if settings.invert else 1 - pixels.on(1)
    # To coloured inks, a bright colour is as strong as black.
    plain = np.clip(absorbed.max(axis=2) if settings.inks else luma(absorbed), 0, 1)
    chroma = np.ptp(absorbed, axis=2) if settings.inks else None
    darkness = tone.levelled(plain, any(wraps), chroma) if settings.tone == "auto" else plain
    if settings.white is not None:
        cut = 1 - settings.white
        darkness = np.minimum(darkness, np.maximum(plain - cut, 0) / (1 - cut))
    darkness = darkness**settings.gamma
    where = None if mask is None else _mask_values(mask)
    if where is not None:
        darkness = darkness * resized(where, darkness.shape)
    if not darkness.max() > 1e-3:
        cause = "is blank" if where is None else "is blank where the mask is white"
        cure = "drop --invert" if settings.invert else "try --invert"
        raise StipplerError(
            f"{name} {cause}, so there is nothing to draw. Or {cure} or --tone linear."
        )
    if settings.tone == "auto":
        darkness = tone.sharpened(darkness, spacing_of(darkness), wraps)
        if where is not None:
            darkness = darkness * (resized(where, darkness.shape) > 0.02)
    if settings.inks is None:
        return [(Pen("line", "#ffffff" if settings.invert else "#000000"), darkness)]

    shape = fitted(darkness.shape, min(max(darkness.shape), COLOUR_PIXELS))
    gain = resized(darkness, shape) / np.maximum(resized(plain, shape), 0.02)
    toned = np.clip(resized(absorbed, shape) * gain[:, :, None], 0, 1)
    pens = pens_from(settings.inks)
    amounts = separated(
        toned, [rgb(pen.colour) if settings.invert else 1 - rgb(pen.colour) for pen in pens]
    )
    most = max(float(amount.sum()) for amount in amounts)
    if not most:
        raise StipplerError(
            f"None of these inks would show {name}. Choose others, or add --invert."
        )
    return [(pen, each) for pen, each in zip(pens, amounts, strict=True) if each.sum() > most / 500]


def _mask_values(mask: Pixels) -> Array:
    """White or, in a cut-out, opaque means draw."""
    if mask.alpha is not None and mask.alpha.min() < 0.5:
        return mask.alpha
    return luma(mask.colour)
