"""From a picture's plain darkness to the darkness that the line should have, by `--tone`."""

from dataclasses import dataclass

import numpy as np

from stippler.common.arrays import Array
from stippler.common.images import luma
from stippler.contracts.content import Pixels
from stippler.host.settings import Settings
from stippler.pipeline.density.blurring import LineScale
from stippler.pipeline.density.drawing import find_strokes, strokes_on_sheet
from stippler.pipeline.density.levels import TINTED, levelled
from stippler.pipeline.density.lifting import lifted
from stippler.pipeline.density.marks import (
    hairlines,
    with_bolder_strokes,
    with_vivid_strokes,
    without_specks,
)
from stippler.pipeline.density.sharpening import sharpened
from stippler.pipeline.density.sheet import find_sheet, without_table

VIVID = 0.5  # by which such a colour is darker in one channel than in its tone


@dataclass(frozen=True, eq=False)
class Tones:
    """What can be settled without knowing how fine the line is."""

    kind: str  # as `--tone`, once auto has made its choice
    darkness: Array
    drawn: Array | None = None  # as in `Levels`, if pale tones are to be lifted
    is_cut_out: bool = False  # whether the table round a sheet of paper was left out
    vivid: Array | None = None  # true where a colour is strong but so light that it has little tone


def absorption(pixels: Pixels, settings: Settings) -> tuple[Array, Array]:
    """What the ink should take from the material's light: in each channel, and as one darkness."""
    # Transparency is the bare material in both cases, and so stays empty.
    absorbed = pixels.on(0) if settings.invert else 1 - pixels.on(1)
    # To coloured inks, a bright colour is as strong as black.
    return absorbed, np.clip(absorbed.max(axis=2) if settings.inks else luma(absorbed), 0, 1)


def broad_tones(
    absorbed: Array, plain: Array, settings: Settings, is_tile: bool, keeps_pale: bool
) -> Tones:
    """From what `absorption` gives."""
    chroma = np.ptp(absorbed, axis=2) if settings.inks else None
    kind, darkness, drawn, is_cut_out = str(settings.tone), plain, None, False
    # A strong colour with little tone is yellow, or blue on dark stock, so blue light tells it.
    vivid = absorbed[:, :, -1] - plain > VIVID
    if kind != "linear":
        sheet = find_sheet(absorbed)
        on_sheet = None if sheet is None else strokes_on_sheet(without_table(plain, sheet))
        strokes, is_cut_out = on_sheet or find_strokes(plain), on_sheet is not None
        is_coloured = chroma is not None and np.median(chroma) > TINTED
        if kind == "drawing" or is_cut_out or (strokes.is_plain and not is_coloured):
            kind, darkness, plain = "drawing", strokes.darkness, strokes.ink
        else:
            levels = levelled(plain, is_tile, chroma, keeps_pale)
            darkness, drawn = levels.darkness, levels.drawn if keeps_pale else None
    if settings.white is not None:
        cut = 1 - settings.white
        vivid &= plain > cut
        kept = plain > cut if kind == "drawing" else np.maximum(plain - cut, 0) / (1 - cut)
        darkness = np.minimum(darkness, kept)
        drawn = None if drawn is None else drawn * (plain > cut)
    return Tones(kind, darkness**settings.gamma, drawn, is_cut_out, vivid if vivid.any() else None)


def detailed(tones: Tones, scale: LineScale, is_parallel: bool, width_ratio: float) -> Array:
    """With the contrast that the line needs, at the resolution that it can show.

    `width_ratio` is the line's least width over its greatest.
    """
    fine = tones.darkness
    if tones.vivid is not None:
        fine = with_vivid_strokes(fine, tones.vivid, scale)
    darkness = crisp = scale.fit(fine)
    if tones.drawn is not None:
        darkness = crisp = lifted(darkness, scale.fit(tones.drawn), scale, width_ratio)
    elif tones.kind == "auto":
        crisp = sharpened(darkness, scale)
    if (raised := hairlines(fine, scale)) is not None:
        darkness, crisp = np.maximum(darkness, raised), np.maximum(crisp, raised)
    return with_bolder_strokes(without_specks(crisp, darkness, scale), scale, is_parallel)
