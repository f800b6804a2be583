"""From a picture's plain darkness to the darkness that the line should have, by `--tone`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stippler.common.arrays import Array
from stippler.common.images import luma, resized
from stippler.contracts.content import Pixels
from stippler.host.settings import Settings
from stippler.pipeline.density.picture.levels import TINTED, levelled
from stippler.pipeline.density.picture.line_art import find_strokes, strokes_on_sheet
from stippler.pipeline.density.picture.line_scale import LineScale
from stippler.pipeline.density.picture.pale_tones import lifted
from stippler.pipeline.density.picture.portrait import on_faces
from stippler.pipeline.density.picture.sharpening import sharpened
from stippler.pipeline.density.picture.sheet import find_sheet, without_table
from stippler.pipeline.density.picture.thin_strokes import (
    hairlines,
    with_bolder_strokes,
    with_vivid_strokes,
    without_specks,
)

VIVID = 0.5  # by which such a colour is darker in one channel than in its tone
MASKED = 0.02  # the mask's value below which sharpening must leave nothing


@dataclass(frozen=True, eq=False)
class Contours:
    """Rows of x, y and a stroke's half width or 0. The longest side is 1, and y is down."""

    lines: Sequence[Array] = ()  # the most telling first
    is_figure: bool = False  # as in `Density`


@dataclass(frozen=True, eq=False)
class Tones:
    """A picture on its way to the darkness that the line should have."""

    darkness: Array
    absorbed: Array  # what the ink should take from the material's light, in each channel
    ink: Array  # that as one darkness, and without the shading of a drawing's paper
    kind: str = "linear"  # as `--tone`, once auto has made its choice
    mask: Array | None = None  # 1 where it is to be drawn, at any resolution
    drawn: Array | None = None  # as in `Levels`, if pale tones are to be lifted
    vivid: Array | None = None  # true where a colour is strong but so light that it has little tone
    is_cut_out: bool = False  # whether the table round a sheet of paper was left out
    strokes: Callable[[], list[Array]] | None = None  # as in `Pixels`
    contours: Contours = Contours()  # they are no longer in `darkness`
    spacing: float | None = None  # as `line_spacing` gave it, before any contours were taken out
    alpha: Array | None = None  # as in `Pixels`
    subject: Array | None = None  # 1 on it, at any resolution, if it was asked for
    # Each is two rows like those of `Contours`, for its middle and its nose, with its half width.
    faces: Sequence[Array] = ()

    @property
    def shown(self) -> Array | None:
        """1 on the subject, if a mask, a shape or transparency cuts it out."""
        if self.mask is None or self.alpha is None:
            return self.alpha if self.mask is None else self.mask
        return np.asarray(self.alpha * resized(np.float32(1) * self.mask, self.alpha.shape))


def plain_tones(pixels: Pixels, settings: Settings) -> Tones:
    # Transparency is the bare material in both cases, and so stays empty.
    absorbed = pixels.on(0) if settings.invert else 1 - pixels.on(1)
    # To coloured inks, a bright colour is as strong as black.
    plain = np.clip(absorbed.max(axis=2) if settings.inks else luma(absorbed), 0, 1)
    # A strong colour with little tone is yellow, or blue on dark stock, so blue light tells it.
    vivid = absorbed[:, :, -1] - plain > VIVID
    tones = Tones(
        plain, absorbed, plain, strokes=pixels.strokes, alpha=pixels.alpha, subject=pixels.matte
    )
    return replace(tones, vivid=vivid) if vivid.any() else tones


def levelled_tones(
    tones: Tones, settings: Settings, is_tile: bool = False, keeps_pale: bool = False
) -> Tones:
    """Stretches the levels from white paper to full black, or keeps only a drawing's strokes."""
    if settings.tone == "linear":
        return tones
    plain, chroma = tones.darkness, np.ptp(tones.absorbed, axis=2) if settings.inks else None
    sheet = find_sheet(tones.absorbed)
    on_sheet = None if sheet is None else strokes_on_sheet(without_table(plain, sheet))
    strokes = on_sheet or find_strokes(plain)
    is_coloured = chroma is not None and np.median(chroma) > TINTED
    if settings.tone == "drawing" or on_sheet or (strokes.is_plain and not is_coloured):
        tones = replace(tones, kind="drawing", is_cut_out=on_sheet is not None)
        return replace(tones, darkness=strokes.darkness, ink=strokes.ink)
    levels = levelled(plain, is_tile, chroma, keeps_pale)
    drawn = levels.drawn if keeps_pale else None
    if drawn is not None and tones.alpha is not None:
        drawn = drawn * (tones.alpha > MASKED)
    return replace(tones, kind="auto", darkness=levels.darkness, drawn=drawn)


def without_whites(tones: Tones, settings: Settings) -> Tones:
    if settings.white is None:
        return tones
    cut = 1 - settings.white
    is_kept = tones.ink > cut
    most = is_kept if tones.kind == "drawing" else np.maximum(tones.ink - cut, 0) / (1 - cut)
    return replace(masked(tones, is_kept), darkness=np.minimum(tones.darkness, most))


def masked(tones: Tones, shown: Array) -> Tones:
    drawn = None if tones.drawn is None else tones.drawn * shown
    vivid = None if tones.vivid is None else tones.vivid & (shown > MASKED)
    return replace(tones, darkness=tones.darkness * shown, drawn=drawn, vivid=vivid)


def detailed(tones: Tones, scale: LineScale, is_parallel: bool, width_ratio: float) -> Array:
    """The darkness with more local contrast, at the resolution that the line can show.

    `width_ratio` is the line's least width over its greatest.
    """
    fine = tones.darkness
    if tones.vivid is not None:
        fine = with_vivid_strokes(fine, tones.vivid, scale)
    darkness = crisp = scale.fit(fine)
    if tones.drawn is not None:
        faces = on_faces(tones.faces, darkness.shape) if tones.faces else 0
        darkness = crisp = lifted(
            darkness, scale.fit(tones.ink), scale.fit(tones.drawn), faces, scale, width_ratio
        )
    elif tones.kind == "auto":
        crisp = sharpened(darkness, scale)
    if (raised := hairlines(fine, scale)) is not None:
        darkness, crisp = np.maximum(darkness, raised), np.maximum(crisp, raised)
    return with_bolder_strokes(without_specks(crisp, darkness, scale), scale, is_parallel)
