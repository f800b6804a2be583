"""All that lies on a picture, kept in register while blank is added round it."""

from dataclasses import dataclass, replace

import numpy as np

from stippler.common.arrays import Array
from stippler.contracts.style import Guide
from stippler.pipeline.data import Band, Job, Pen
from stippler.pipeline.density.picture.band import on_band, spare_columns
from stippler.pipeline.density.picture.caption import Caption

FINE = 1000  # times the picture's pixels, in which its size is given so that margins are exact


def guide_to(frame: Array, faces: list[Array], job: Job) -> Guide:
    """Both are as in `Layout`."""
    rows = np.reshape([(*middle[:2], 2 * middle[2], *nose[:2]) for middle, nose in faces], (-1, 5))
    return Guide(frame[:, :2], rows, bool(job.medium.max_width), not job.settings.open)


@dataclass(frozen=True, eq=False)
class Layout:
    """The fields are as in `Picture` and `Density`."""

    size: tuple[int, ...]
    maps: dict[Pen, Array]
    contours: dict[Pen, list[Array]]
    caption: dict[Pen, list[Array]]
    relief: Array | None
    frame: Array  # as in `Guide`, in rows like those of a curve
    faces: list[Array]  # as in `Tones`, with y up

    def ink(self) -> Array:
        """Points of all that is drawn: its curves, and the ends of each row of ink."""
        inked = np.any([each > 0 for each in self.maps.values()], axis=0)[::-1]
        rows = np.flatnonzero(inked.any(axis=1))
        ends = np.r_[inked[rows].argmax(axis=1), inked.shape[1] - inked[rows, ::-1].argmax(axis=1)]
        points = np.column_stack([ends, np.tile(rows + 0.5, 2)]) / max(inked.shape)
        return np.vstack([points, *(e[:, :2] for own in self.contours.values() for e in own)])

    def with_caption(self, caption: Caption, pen: Pen) -> "Layout":
        """A margin that is below 0 cuts blank away."""
        sides = np.divide(self.size, max(self.size))
        (left, bottom), (right, top) = caption.margins / sides

        def padded(grid: Array) -> Array:
            shares = np.array([[top, bottom], [left, right]])
            pads = np.rint(shares * np.c_[grid.shape].T).astype(int)
            kept = (
                slice(max(-a, 0), side + min(b, 0))
                for (a, b), side in zip(pads, grid.shape, strict=True)
            )
            return np.pad(grid[tuple(kept)], np.maximum(pads, 0))

        whole = sides + caption.margins.sum(axis=0)
        wider = replace(
            self,
            size=tuple(np.rint(whole * FINE * max(self.size)).astype(int).tolist()),
            maps={pen: padded(each) for pen, each in self.maps.items()},
            relief=None if self.relief is None else padded(self.relief),
        )._moved(caption.margins[0], 1 / whole.max())
        return replace(
            wider, caption={pen: [e / [whole.max(), whole.max(), 1] for e in caption.strokes]}
        )

    def round_band(self, band: Band) -> "Layout":
        if not band:
            return self
        shape = next(iter(self.maps.values())).shape
        maps = {pen: on_band(each, band) for pen, each in self.maps.items()}
        size = next(iter(maps.values())).shape[::-1]
        shift = np.array([spare_columns(shape, band) / max(shape), 0])
        return replace(self, size=size, maps=maps)._moved(shift, max(shape) / max(size))

    def _moved(self, shift: Array, scale: float) -> "Layout":
        def moved(curves: list[Array]) -> list[Array]:
            return [(each + [*shift, 0]) * scale for each in curves]

        return replace(
            self,
            contours={pen: moved(own) for pen, own in self.contours.items()},
            caption={pen: moved(own) for pen, own in self.caption.items()},
            frame=moved([self.frame])[0],
            faces=moved(self.faces),
        )
