"""From a picture's plain darkness to the darkness that the line should have, by `--tone`."""

from dataclasses import dataclass

import numpy as np

from stippler.common.arrays import Array
from stippler.host.settings import Settings
from stippler.pipeline.density.blurring import LineScale
from stippler.pipeline.density.drawing import find_strokes
from stippler.pipeline.density.levels import TINTED, levelled
from stippler.pipeline.density.lifting import lifted
from stippler.pipeline.density.marks import with_bolder_strokes, without_specks
from stippler.pipeline.density.sharpening import sharpened


@dataclass(frozen=True, eq=False)
class Tones:
    """What can be settled without knowing how fine the line is."""

    kind: str  # as `--tone`, once auto has made its choice
    darkness: Array
    drawn: Array | None = None  # as in `Levels`, if pale tones are to be lifted


def broad_tones(
    plain: Array, chroma: Array | None, settings: Settings, is_tile: bool, keeps_pale: bool
) -> Tones:
    """`chroma` is for coloured inks."""
    kind, darkness, drawn = str(settings.tone), plain, None
    if kind != "linear":
        strokes = find_strokes(plain)
        is_coloured = chroma is not None and np.median(chroma) > TINTED
        if kind == "drawing" or (strokes.is_plain and not is_coloured):
            kind, darkness, plain = "drawing", strokes.darkness, strokes.ink
        else:
            levels = levelled(plain, is_tile, chroma, keeps_pale)
            darkness, drawn = levels.darkness, levels.drawn if keeps_pale else None
    if settings.white is not None:
        cut = 1 - settings.white
        kept = plain > cut if kind == "drawing" else np.maximum(plain - cut, 0) / (1 - cut)
        darkness = np.minimum(darkness, kept)
        drawn = None if drawn is None else drawn * (plain > cut)
    return Tones(kind, darkness**settings.gamma, drawn)


def detailed(tones: Tones, scale: LineScale, is_parallel: bool, width_ratio: float) -> Array:
    """With the contrast that the line needs, at the resolution that it can show.

    `width_ratio` is the line's least width over its greatest.
    """
    darkness = crisp = scale.fit(tones.darkness)
    if tones.drawn is not None:
        darkness = crisp = lifted(darkness, scale.fit(tones.drawn), scale, width_ratio)
    elif tones.kind == "auto":
        crisp = sharpened(darkness, scale)
    return with_bolder_strokes(without_specks(crisp, darkness, scale), scale, is_parallel)
