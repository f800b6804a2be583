"""A photographed sheet of paper with some of the table showing round it."""

import itertools

import numpy as np
import scipy

from stippler.common.arrays import Array
from stippler.common.images import fitted, resized

PIXELS = 192  # the longest side on which the sheet is found; the next two count these
WIDEST_STROKE = 7  # anything wider that is not paper may be the table
INSET = 4  # of the sheet's own edge, which has a shadow, and is left out too
PAPER_PERCENTILE = 70  # of the picture's lightness, which is the paper's
LIGHT_PAPER = (0.3, 0.985)  # a whiter ground was not photographed
TABLE_SHADES = (0.35, 0.5, 0.65, 0.8)  # of the paper's lightness: a dark table lies below one
EDGE = 0.05  # of that lightness: a step between neighbours that ends the sheet on a pale table
COVERED = (0.3, 0.995)  # the least and the most of the picture that a sheet takes
BLANK = 0.7  # the least of a sheet that is bare paper
WHOLE = 0.96  # of its convex hull, which a sheet fills, and a backdrop behind a subject does not
STRAIGHT, BENT = 0.8, np.radians(8)  # so much of its edge lies along four sides, each within this
BUSY = 0.08  # of a sheet; with more edges of broad shapes than this, it is a scene
SHARP = 0.85  # so much of its edge is a step, as that of a shadow or a vignette is not
NARROW_STRIP = 0.25  # of the picture; beyond one straight edge, more may be land under a sky


def find_sheet(absorbed: Array) -> Array | None:
    """On a small grid over the picture, true on the sheet; or None if it shows no such thing.

    `absorbed` has one channel or three. Pale wood is darker than paper only in blue.
    """
    step = max(max(absorbed.shape) // (3 * PIXELS), 1)
    light = 1 - resized(absorbed[::step, ::step].max(axis=2), fitted(absorbed.shape, PIXELS))
    paper = float(np.percentile(light, PAPER_PERCENTILE))
    if min(light.shape) < 4 * WIDEST_STROKE or not LIGHT_PAPER[0] < paper < LIGHT_PAPER[1]:
        return None
    # The picture's rim is carried on, or a narrow strip of table would pass for a stroke.
    closed = scipy.ndimage.grey_closing(np.pad(light, WIDEST_STROKE, "edge"), WIDEST_STROKE)
    closed = closed[WIDEST_STROKE:-WIDEST_STROKE, WIDEST_STROKE:-WIDEST_STROKE]
    is_edge = scipy.ndimage.morphological_gradient(closed, 3) > EDGE * paper
    near_edge = scipy.ndimage.binary_dilation(is_edge, iterations=INSET)
    found = []
    # A crease is an edge too, so a sheet is also looked for by its shade alone.
    for bounds, shade in itertools.product((False, is_edge), TABLE_SHADES):
        label, _ = scipy.ndimage.label((closed > shade * paper) & ~np.asarray(bounds))
        bare = label == 1 + np.bincount(label.ravel(), minlength=2)[1:].argmax()
        if COVERED[0] * BLANK < bare.mean() < COVERED[1] and (sheet := _round(bare)) is not None:
            inner: Array = scipy.ndimage.binary_erosion(sheet, None, INSET, border_value=1)
            rim = sheet & ~scipy.ndimage.binary_erosion(sheet, border_value=1)
            if near_edge[rim].mean() > SHARP and is_edge[inner].mean() < BUSY:
                found.append(inner)
    # A larger one is the table that it lies on.
    return min(found, key=np.count_nonzero, default=None)


def _round(bare: Array) -> Array | None:
    """The sheet that holds this bare paper, if it has the shape of one."""
    sheet: Array = scipy.ndimage.binary_fill_holes(bare)
    if not (COVERED[0] < sheet.mean() < COVERED[1] and bare.sum() > BLANK * sheet.sum()):
        return None
    hull = scipy.spatial.ConvexHull(np.argwhere(sheet & ~scipy.ndimage.binary_erosion(sheet)))
    sides = _sides(hull, bare.shape) if sheet.sum() > WHOLE * hull.volume else 0
    return sheet if sides > 1 or (sides == 1 and sheet.mean() > 1 - NARROW_STRIP) else None


def _sides(hull: "scipy.spatial.ConvexHull", shape: tuple[int, ...]) -> int:
    """How many straight edges it has within the picture, or 0 if its edge is curved."""
    ends = hull.points[hull.simplices]
    on_frame = ((ends == 0).all(axis=1) | (ends == np.subtract(shape, 1)).all(axis=1)).any(axis=1)
    lengths = np.hypot(*(ends[:, 1] - ends[:, 0]).T) * ~on_frame
    normals, whole, count = hull.equations[:, :2] @ [1, 1j], lengths.sum(), 0
    is_parallel = abs(np.angle(normals[:, None] / normals)) < BENT
    while count < 4 and lengths.sum() > (1 - STRAIGHT) * whole:
        lengths, count = lengths * ~is_parallel[(is_parallel @ lengths).argmax()], count + 1
    return count if lengths.sum() <= (1 - STRAIGHT) * whole else 0


def without_table(darkness: Array, sheet: Array) -> Array:
    """Fills all that lies round the sheet with the tone of the nearest paper."""
    small = resized(darkness, sheet.shape)
    paper = scipy.ndimage.grey_opening(small, WIDEST_STROKE, mode="nearest")
    # The opening follows the light side of the grain, and the paper's own tone is wanted.
    paper += np.median((small - paper)[sheet])
    nearest = scipy.ndimage.distance_transform_edt(~sheet, None, False, True)
    beyond = scipy.ndimage.uniform_filter(paper[tuple(nearest)], WIDEST_STROKE, mode="nearest")
    share = resized(sheet.astype(np.float32), darkness.shape)
    return np.asarray(share * darkness + (1 - share) * resized(beyond, darkness.shape))
