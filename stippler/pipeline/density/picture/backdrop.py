"""Finding the paper or backdrop of a scan or a product photograph, and taking it away.

Darkness runs from 0 to 1, and so do the tolerances here.
"""

import numpy as np
import scipy

from stippler.common.arrays import Array
from stippler.common.images import fitted, resized

PAPER_NOISE = 0.045  # how far paper may stray from a smooth surface and still be paper

# The smooth surface:
FIT_PIXELS = 96  # the longest side on which it is fitted; shading has no finer detail
FEWEST_PIXELS = 16  # across; a narrower picture has too little rim to judge by
DEGREE = 4  # of the polynomial, which can then follow a vignette
RIDGE = 0.3  # holds the polynomial flat where it has no ground under it
RIM = 0.9  # the share of the way from the centre to the edge at which the rim begins
TOLERANCES = (3, 3, 3, 2, 2, 2, 1.5, 1, 1, 1)  # times the noise: what counts as ground, by round

# It is paper only if all of these hold:
LEAST_GROUND = 0.45  # the share of the picture that lies on the surface
LEAST_RIM_GROUND = 0.8  # the same for the rim, since paper surrounds its subject
DARKEST_SHADE, DARKEST_LIGHT = 0.75, 0.5  # the surface at its darkest and at its lightest
LIGHTER, MOST_LIGHTER = 3 * PAPER_NOISE, 0.02  # at most this share is so much lighter than it
LEAST_INK = 0.2  # something is this much darker, or the shading itself is the picture

# Taking it away:
GRAIN_PERCENTILE, GRAIN_FACTOR = 85, 2.5  # from the light side of the grain to nearly all of it
MOST_GRAIN = 0.12  # any more would erase pencil
OBJECT_PIXELS = 256  # the longest side on which pale objects are found; the next three count these
THINNEST_OBJECT = 2  # pixels of radius; anything thinner is a stroke or noise
OBJECT_REACH = 12  # pixels within which thin parts belong to a broad one
OBJECT_GAPS = 3  # pixels of radius: the gaps that are closed in an object


def find_paper(darkness: Array) -> Array | None:
    """The smooth, light ground that most of the picture shows, if it has one."""
    small = resized(darkness, fitted(darkness.shape, FIT_PIXELS))
    if min(small.shape) < FEWEST_PIXELS:
        return None
    y, x = np.ix_(*(np.linspace(-1, 1, side) for side in small.shape))
    powers = [(i, j) for i in range(DEGREE + 1) for j in range(DEGREE + 1 - i)]
    terms = np.column_stack([(x**i * y**j).ravel() for i, j in powers])
    ridge = np.diag(np.r_[1e-9, np.full(len(powers) - 1, RIDGE)])
    values, rim = small.ravel(), (np.maximum(abs(x), abs(y)) > RIM).ravel()
    # Start from the rim's own tone, and free the surface as it gains ground.
    fit = np.full_like(values, np.median(values[rim]))
    for tolerance in TOLERANCES:
        ground = abs(values - fit) < tolerance * PAPER_NOISE
        own = terms.compress(ground, axis=0)
        fit = terms @ np.linalg.solve(own.T @ own + ridge, own.T @ values[ground])
    is_paper = (
        ground.mean() > LEAST_GROUND
        and ground[rim].mean() > LEAST_RIM_GROUND
        and fit.max() < DARKEST_SHADE
        and fit.min() < DARKEST_LIGHT
        and np.mean(values < fit - LIGHTER) < MOST_LIGHTER
    )
    if not is_paper:
        return None
    surface = resized(np.maximum(fit, 0).reshape(small.shape), darkness.shape)
    return surface if (darkness - surface).max() > LEAST_INK else None


def without_paper(darkness: Array, paper: Array, white: float) -> Array:
    """`white` is the darkness of the picture's own lightest part."""
    above = (darkness - paper) / (1 - paper)
    # Grain shows as much on the light side of the paper as on the dark.
    light_side = float(np.percentile(np.maximum(-above, 0), GRAIN_PERCENTILE))
    ink = above - min(light_side * GRAIN_FACTOR, MOST_GRAIN)
    # A pale object is no darker than its backdrop, so it is measured from white.
    result: Array = ink + _objects(above) * ((darkness - white) / (1 - white) - ink)
    return result


def _objects(above: Array) -> Array:
    """1 in the broad patches that differ from the paper either way, and 0 elsewhere."""
    differs = abs(resized(above, fitted(above.shape, OBJECT_PIXELS))) > PAPER_NOISE
    broad = scipy.ndimage.binary_opening(differs, iterations=THINNEST_OBJECT)
    attached = differs & scipy.ndimage.binary_dilation(broad, iterations=OBJECT_REACH)
    body = scipy.ndimage.binary_closing(broad | attached, iterations=OBJECT_GAPS)
    return resized(np.float32(1) * scipy.ndimage.binary_erosion(body), above.shape)
