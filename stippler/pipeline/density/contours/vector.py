"""The curves that a vector file strokes, as far as its picture shows them."""

import numpy as np

from stippler.common.arrays import Array, runs, unit
from stippler.common.chains import across_gaps
from stippler.common.level_lines import values_at
from stippler.common.polylines import distances_along, in_steps, parts_of, split_like
from stippler.pipeline.density.picture.tones import Tones

# In pixels:
STEP, THINNEST = 0.7, 1.0  # the latter is the half width that a hairline is drawn with
BESIDE = 2.5  # beyond a stroke's edge, where its ground is looked at
CROSSED = 12  # and six half widths: for so far, another stroke may hide its edges
SHOWN = 0.08  # by which a channel must differ between a stroke and its ground
MOST_POINTS = 2_000_000  # a file with more is traced from its pixels


def shown_strokes(tones: Tones) -> list[Array]:
    """As in `Contours`. A stroke that is clipped, covered or of its ground's colour is left out."""
    rows, columns = tones.absorbed.shape[:2]
    curves = [each * [columns, rows, columns] for each in tones.strokes()] if tones.strokes else []
    lengths = [distances_along(each[:, :2])[-1] for each in curves]
    if not 0 < sum(lengths) < MOST_POINTS * STEP:
        return []
    lines = [in_steps(e, STEP) for e, length in zip(curves, lengths, strict=True) if length > STEP]
    if not lines:
        return []
    for line in lines:
        line[:, 2] = np.maximum(line[:, 2], THINNEST)
    points = np.concatenate(lines)
    normals = unit(np.concatenate([np.gradient(each[:, :2], axis=0) for each in lines]))
    aside = normals[:, ::-1] * [1, -1] * (points[:, 2:] + BESIDE)
    channels = tones.absorbed.transpose(2, 0, 1)
    here, left, right = (
        np.array([values_at(each, points[:, :2] + side * aside) for each in channels])
        for side in (0, 1, -1)
    )
    stands_out = np.maximum(abs(here - left), abs(here - right)).max(axis=0) > SHOWN
    is_inked = here.max(axis=0) > SHOWN
    is_inked &= ((points[:, :2] > -1) & (points[:, :2] < [columns + 1, rows + 1])).all(axis=1)
    if tones.mask is not None:
        scale = np.divide(tones.mask.shape[::-1], [columns, rows])
        is_inked &= values_at(np.float32(1) * tones.mask, points[:, :2] * scale) > 0.5

    parts = []
    for line, clear, inked in zip(
        lines, split_like(stands_out, lines), split_like(is_inked, lines), strict=True
    ):
        longest = (CROSSED + 6 * line[0, 2]) / STEP * clear.any()
        for start, stop in runs(~clear):
            clear[start:stop] = stop - start < longest
        # Where a hidden stroke crosses one that shows, it seems to show for a moment.
        own = parts_of(line, clear & inked)
        parts += [each for each in own if len(each) > min(longest, len(line) / 2)]
    return [each / max(rows, columns) for each in across_gaps(parts, STEP, 3, -1)]
