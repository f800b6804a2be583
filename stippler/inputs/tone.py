"""`--tone auto`: levels, a clean background, and detail at the scale that the line can show."""

import numpy as np
import scipy

from stippler.arrays import Array
from stippler.inputs.picture import LONGEST, fitted, resized

NEAR_WHITE = 0.05
PAPER_NOISE = 0.045  # how far paper may stray from a smooth surface and still be paper
TINTED = 0.2  # the chroma of cream paper, from 0 to 1; a stronger ground is part of the picture
OFF_WHITE = 0.1  # for coloured inks, a lightest colour much darker than this is no white
MIDDLE = 0.5  # the median darkness that dark and pale photographs are moved towards
PIXELS = 3  # to a line spacing, while sharpening
SPECK, STAIN = 1.0, 40.0  # line spacings of line that a dark and a faint part need to be kept
STROKE = 2.0  # lines' worth of ink that a lone thin stroke needs for the line to go out and back


def _paper(darkness: Array) -> Array | None:
    """The smooth, light ground that most of a scan or a product photograph shows, if any."""
    small = resized(darkness, fitted(darkness.shape, 96))
    if min(small.shape) < 16:
        return None
    y, x = np.meshgrid(*(np.linspace(-1, 1, side) for side in small.shape), indexing="ij")
    terms = np.column_stack([(x**i * y**j).ravel() for i in range(5) for j in range(5 - i)])
    values = small.ravel()
    rim = (np.maximum(abs(x), abs(y)) > 0.9).ravel()
    # Start from the rim's own tone, and free the surface as it gains ground.
    fit = np.full_like(values, np.median(values[rim]))
    for tolerance in (3, 3, 3, 2, 2, 2, 1.5, 1, 1, 1):
        ground = abs(values - fit) < tolerance * PAPER_NOISE
        ridge = np.diag(np.r_[1e-9, np.full(terms.shape[1] - 1, 0.3)])
        gram = terms[ground].T @ terms[ground] + ridge
        fit = terms @ np.linalg.solve(gram, terms[ground].T @ values[ground])
    is_paper = (
        ground.mean() > 0.45
        and ground[rim].mean() > 0.8
        and fit.max() < 0.75
        and fit.min() < 0.5
        and np.mean(values < fit - 3 * PAPER_NOISE) < 0.02
    )
    surface = resized(np.maximum(fit, 0).reshape(small.shape), darkness.shape)
    return surface if is_paper and (darkness - surface).max() > 0.2 else None


def _without_paper(darkness: Array, paper: Array, white: float) -> Array:
    above = (darkness - paper) / (1 - paper)
    # Grain shows as much on the light side of the paper as on the dark.
    grain = min(float(np.percentile(np.maximum(-above, 0), 85)) * 2.5, 0.12)
    # A pale object is no darker than its backdrop. Broad patches that differ from the paper
    # either way are such objects, and are measured from the picture's own white.
    differs = abs(resized(above, fitted(above.shape, 256))) > PAPER_NOISE
    broad = scipy.ndimage.binary_opening(differs, iterations=2)
    body = scipy.ndimage.binary_closing(
        broad | (differs & scipy.ndimage.binary_dilation(broad, iterations=12)), iterations=3
    )
    pale = resized(np.float32(1) * scipy.ndimage.binary_erosion(body), above.shape)
    result: Array = (above - grain) + pale * ((darkness - white) / (1 - white) - (above - grain))
    return result


def levelled(darkness: Array, tile: bool, chroma: Array | None = None) -> Array:
    """From white paper to full black. A `tile` has no rim to find its paper by.

    `chroma` is for coloured inks. They should show every colour, so only a nearly grey ground is
    paper to them, and the lightest colour does not become white.
    """
    low, high = np.percentile(darkness[::2, ::2], [1, 99.5]).tolist()
    paper = None if tile else _paper(darkness)
    if chroma is not None:
        if paper is not None and np.median(chroma[abs(darkness - paper) < PAPER_NOISE]) > TINTED:
            paper = None
        if paper is None:
            low = float(np.interp(low, np.multiply(OFF_WHITE, [0, 1, 3]), [0, OFF_WHITE, 0]))
    if paper is not None:
        darkness = _without_paper(darkness, paper, min(low, 0.5))
    elif high - low >= 0.1:
        darkness = (darkness - low) / (1 - low)
    elif low > 0.9 and high > low:  # a deep picture may use only a sliver of its range
        darkness = (darkness - low) / (high - low)
    darkness = np.maximum(darkness - NEAR_WHITE, 0) / (1 - NEAR_WHITE)
    inked = darkness[darkness > 0]
    if not len(inked) or np.ptp(darkness) < 0.1:
        return darkness
    darkness = np.minimum(darkness / max(float(np.percentile(inked, 99)), 0.2), 1)
    middles = darkness[(darkness > 0) & (darkness < 0.97)]
    if len(middles) > 0.5 * len(inked):
        # Pale tones get few lines and so little detail: most photographs gain by more ink.
        power = float(np.clip(np.log(MIDDLE) / np.log(np.median(middles)), 0.72, 1.3))
        # A bright colour counts as dark, and must not be lightened for that.
        darkness **= power if chroma is None else min(power, 1)
    return darkness


def sharpened(darkness: Array, spacing: float, wraps: tuple[bool, ...]) -> Array:
    """With the contrast that a line needs, `spacing` being a share of the longest side."""
    longest = int(np.clip(PIXELS / spacing, 64, LONGEST))
    darkness = resized(darkness, fitted(darkness.shape, longest))
    pixels = spacing * longest
    modes = ["wrap" if wrap else "nearest" for wrap in wraps[::-1]] or "nearest"

    def blur(values: Array, spacings: float) -> Array:
        # Three box filters are as good as a Gaussian here, and cost the same at any width.
        width = 2 * int(spacings * pixels) + 1
        for _ in range(3):
            values = scipy.ndimage.uniform_filter(values, width, mode=modes)
        return values

    fine = blur(darkness, 0.4)
    detail = 0.9 * (fine - blur(darkness, 2.5)) + 0.45 * (fine - blur(darkness, 14))
    # A light tone is drawn by few lines, so to lighten it much would erase it.
    crisp = np.clip(np.maximum(darkness + detail, 0.45 * darkness), 0, 1) * (darkness > 0)
    crisp = _without_specks(crisp, fine > 0.03, pixels)
    return _with_bolder_strokes(crisp, pixels, blur(crisp, 0.7))


def _without_specks(darkness: Array, inked: Array, pixels: float) -> Array:
    label, _ = scipy.ndimage.label(inked, np.ones((3, 3)))
    ink = np.bincount(label.ravel(), darkness.ravel()) / pixels**2
    strong = np.bincount(label.ravel(), darkness.ravel() > 0.3) > 0
    keep = (strong & (ink > SPECK)) | (ink > STAIN)
    keep[0] = False
    cleaned: Array = darkness * keep[label]
    return cleaned if cleaned.any() else darkness


def _with_bolder_strokes(darkness: Array, pixels: float, soft: Array) -> Array:
    """Thin strokes on blank ground, such as handwriting, darkened beyond black so that the
    line can go out and back along them."""
    reach = 2 * round(2 * pixels) + 1
    ground = scipy.ndimage.grey_opening(darkness, reach)
    crowding = scipy.ndimage.uniform_filter(darkness, 3 * reach)
    lone = np.clip((0.26 - crowding) / 0.1, 0, 1) * (ground < 0.02) * (darkness > 0.3)
    # Across a thin stroke, the blurred profile's height tells how many lines' worth it holds.
    worth = scipy.ndimage.maximum_filter(soft, 2 * round(pixels) + 1) * np.sqrt(2 * np.pi) * 0.8
    gain = np.clip(STROKE / np.maximum(worth, 0.01), 1, 4) - 1
    bolder: Array = darkness * (1 + gain * scipy.ndimage.maximum_filter(lone, reach))
    return bolder.astype(np.float32)
