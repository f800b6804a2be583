"""From pixels and the user's tone settings to one darkness map for each pen."""

import numpy as np

from stippler.common.arrays import Array
from stippler.common.images import fitted, luma, resized, rgb
from stippler.contracts.content import Pixels
from stippler.contracts.targets import Picture
from stippler.errors import StipplerError, blaming
from stippler.host.settings import Settings
from stippler.pipeline.data import Density, Pen, Setup
from stippler.pipeline.density.inks import pens_from, separated
from stippler.pipeline.density.levels import levelled
from stippler.pipeline.density.sharpening import sharpened
from stippler.pipeline.scale import length_unit, map_extent, placement_of_target

BLANK = 1e-3  # a picture that is nowhere darker than this has nothing to draw
MASKED = 0.02  # the mask's value below which sharpening must leave nothing
COLOUR_PIXELS = 1024  # the longest side for separating inks, which is slow
PALEST_COLOUR = 0.02  # darkness below which a colour's hue is noise, and is not strengthened
SLIGHTEST_INK = 500  # an ink with this many times less to draw than the busiest is left out


def picture_density(pixels: Pixels, mask: Pixels | None, setup: Setup) -> Density:
    settings, manifold = setup.job.settings, setup.manifold
    # Transparency is the bare material in both cases, and so stays empty.
    absorbed = pixels.on(0) if settings.invert else 1 - pixels.on(1)
    # To coloured inks, a bright colour is as strong as black.
    plain = np.clip(absorbed.max(axis=2) if settings.inks else luma(absorbed), 0, 1)
    darkness = _toned(plain, absorbed, settings, is_tile=any(manifold.wraps))
    if mask is not None:
        darkness = darkness * _mask_values(mask, darkness.shape)
    _refuse_blank(darkness, setup)

    if settings.tone == "auto":
        darkness = sharpened(darkness, _line_spacing(darkness, setup), manifold.wraps)
        if mask is not None:
            darkness = darkness * (_mask_values(mask, darkness.shape) > MASKED)
    if settings.inks is None:
        maps = {Pen(colour="#ffffff" if settings.invert else "#000000"): darkness}
    else:
        maps = _by_ink(darkness, plain, absorbed, pens_from(settings.inks), setup)

    # Only a flat line of ink can be laid over itself to be darker than black.
    is_ink = setup.medium.kind in ("ink", "none") and not settings.dots
    most = np.inf if is_ink and manifold.layouts == (2,) else 1
    return Density(
        list(maps), [Picture(np.minimum(each, most), pixels.size) for each in maps.values()]
    )


def _toned(plain: Array, absorbed: Array, settings: Settings, is_tile: bool) -> Array:
    darkness = plain
    if settings.tone == "auto":
        darkness = levelled(plain, is_tile, np.ptp(absorbed, axis=2) if settings.inks else None)
    if settings.white is not None:
        cut = 1 - settings.white
        darkness = np.minimum(darkness, np.maximum(plain - cut, 0) / (1 - cut))
    return np.asarray(darkness**settings.gamma)


def _mask_values(mask: Pixels, shape: tuple[int, ...]) -> Array:
    """White or, in a cut-out, opaque means draw."""
    if mask.alpha is not None and mask.alpha.min() < 0.5:
        return resized(mask.alpha, shape)
    return resized(luma(mask.colour), shape)


def _refuse_blank(darkness: Array, setup: Setup) -> None:
    if not darkness.max() > BLANK:
        cause = "is blank where the mask is white" if setup.job.mask else "is blank"
        invert = "leave out --invert" if setup.job.settings.invert else "try --invert"
        raise StipplerError(
            f"{setup.name} {cause}, so there is nothing to draw. Check the picture, or {invert} "
            "or --tone linear."
        )


def _line_spacing(darkness: Array, setup: Setup) -> float:
    """What this darkness would be drawn with, as a share of its longest side."""
    settings = setup.job.settings
    with blaming(f"The manifold {setup.manifold.name}"):
        manifold = setup.manifold(Picture(darkness))
        scale = placement_of_target(manifold, setup).scale
    if settings.dots:
        spacing = (manifold.support_volume / settings.dots) ** 0.5
    elif settings.length:
        spacing = manifold.spacing(settings.length / length_unit(manifold, scale))
    else:
        spacing = setup.medium.spacing / scale
    return float(spacing / max(map_extent(manifold) or manifold.extent))


def _by_ink(
    darkness: Array, plain: Array, absorbed: Array, pens: list[Pen], setup: Setup
) -> dict[Pen, Array]:
    """Each colour is strengthened as much as its darkness was, and then shared out."""
    shape = fitted(darkness.shape, min(max(darkness.shape), COLOUR_PIXELS))
    gain = resized(darkness, shape) / np.maximum(resized(plain, shape), PALEST_COLOUR)
    toned = np.clip(resized(absorbed, shape) * gain[:, :, None], 0, 1)
    colours = [rgb(pen.colour) for pen in pens]
    amounts = separated(toned, colours if setup.job.settings.invert else [1 - c for c in colours])
    most = max(float(amount.sum()) for amount in amounts)
    if not most:
        raise StipplerError(
            f"None of these inks would show {setup.name}. Choose others, or add --invert."
        )
    inked = zip(pens, amounts, strict=True)
    return {pen: amount for pen, amount in inked if amount.sum() > most / SLIGHTEST_INK}
