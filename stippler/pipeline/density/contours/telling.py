"""A photograph's contours, the most telling first. Lengths are in pixels of a small copy.

A contour tells more if it is strong, long and calm, lies on the subject, and is far from those that
are drawn already. So a face gets its eyes before its collar gets a third line.
"""

import numpy as np
import scipy

from stippler.common.arrays import Array, neighbour_tree, norms
from stippler.common.images import fitted, resized
from stippler.common.level_lines import values_at
from stippler.common.polylines import parts_of, smoothed, split_like
from stippler.pipeline.density.contours.edges import SHORTEST, channels_of, find_edges

PIXELS = 480  # along the longest side, for a fine line
FEWEST_PIXELS, PIXELS_A_WIDTH = 160, 2.5  # a broad line has no use for finer detail than this
FADING = 0.35  # of a chain's usual strength, below which it is cut
CONTRAST, LENGTH = 0.9, 0.25  # the powers of a chain's strength and length in its worth
FULL_LENGTH = 0.3  # of the longest side; a longer chain is worth no more
WRIGGLE_BLUR, WRIGGLE = 4, 1.0  # a chain that strays so far from this blur of it is worth half
CROWD, CROWDING, PROBE = 9, 0.9, 3  # the reach and the weight of chosen chains; between probes
REMOTE = 1.5  # a chain is worth half if the bridge to it would be so many times as long
WEAKEST = 0.28  # of the worth of the best chains; a lesser one is left out
FEWEST, MOST, COVER = 5, 11, 0.03  # longest sides of contour in a full drawing; its share of ink
CANDIDATES = 400  # the best chains, among which the drawing is chosen
SMOOTHING = 1.8
# The subject:
SUBJECT_PIXELS = 64
RIM, RIM_SHARE, USUAL_COLOUR = 0.88, 0.06, 0.12  # a colour is the rim's if so much of it is so near
OFF_CENTRE, GROUND, FRAME = (
    0.5,
    0.45,
    0.4,
)  # what a chain loses far out, in those colours, and on it


def telling_contours(
    colour: Array, width: float, shown: Array | None, is_cut_out: bool
) -> list[Array]:
    """As in `Contours`. `width` is the line's, as a share of the longest side.

    `shown` weighs each place, and is 0 where nothing is drawn. `is_cut_out` says that it
    holds only the subject.
    """
    longest = int(np.clip(PIXELS_A_WIDTH / width, FEWEST_PIXELS, PIXELS))
    shape = fitted(colour.shape, longest)
    if min(shape) < SHORTEST:
        return []
    channels = channels_of(resized(colour, shape))
    subject = np.ones(shape) if is_cut_out else resized(_subject(channels), shape)
    subject *= 1 if shown is None else resized(np.float32(1) * shown, shape)
    lines, worths = [], []
    chains = find_edges(channels)
    if not chains:
        return []
    rows = np.concatenate(chains)
    rows[:, 2] = rows[:, 2] ** CONTRAST * values_at(subject, rows)
    chains = sorted(split_like(rows, chains), key=lambda e: -e[:, 2].sum() / len(e) ** (1 - LENGTH))
    for chain in chains[:CANDIDATES]:
        for part in parts_of(chain, chain[:, 2] > FADING * np.percentile(chain[:, 2], 75)):
            if len(points := part[:, :2]) > SHORTEST:
                wriggle = norms(points - smoothed(points, WRIGGLE_BLUR)).mean() / WRIGGLE
                length = min(len(points) / longest, FULL_LENGTH)
                worths.append(part[:, 2].mean() * length**LENGTH / (1 + wriggle))
                lines.append(smoothed(points, SMOOTHING))
    if not lines:
        return []
    most = np.clip(COVER / width, FEWEST, MOST) * longest
    order = _in_order(lines, np.array(worths), most, longest)
    return [np.pad(lines[each] / longest, ((0, 0), (0, 1))) for each in order]


def _in_order(lines: list[Array], worths: Array, most: float, longest: int) -> list[int]:
    probes = [each[::PROBE] for each in lines]
    counts = np.array([len(each) for each in probes])
    owner, points = np.repeat(np.arange(len(lines)), counts), np.concatenate(probes)
    crowding = np.zeros(len(points))
    order, drawn, best, worths = list[int](), 0, 0.0, worths.copy()
    bridges = np.full(len(lines), np.inf)
    while drawn < most:
        left = worths * np.bincount(owner, 1 / (1 + CROWDING * crowding)) / counts
        left /= 1 + (bridges / (REMOTE * PROBE * counts)) ** 2 if order else 1
        chosen = int(left.argmax())
        best = left[chosen] if drawn < longest else best
        if not left[chosen] > WEAKEST * best:
            break
        order.append(chosen)
        drawn, worths[chosen] = drawn + len(lines[chosen]), 0
        gaps = neighbour_tree(probes[chosen]).query(points)[0]
        crowding += np.maximum(1 - gaps / CROWD, 0)
        bridges = np.minimum(bridges, np.minimum.reduceat(gaps, np.cumsum(counts) - counts))
    return order


def _subject(channels: Array) -> Array:
    """On a small grid, how likely each place is to be on the subject.

    That is near the middle, and in colours that the picture's rim does not have.
    """
    shape = fitted(channels.shape[1:], SUBJECT_PIXELS)
    colours = np.column_stack([resized(each, shape).ravel() for each in channels])
    y, x = np.meshgrid(*(np.linspace(-1, 1, side) for side in shape), indexing="ij")
    # A subject often leaves the picture at its foot.
    on_rim = (abs(x) > RIM) | (y < -RIM) | ((y > RIM) & (abs(x) > 0.5))
    nearest = max(int(on_rim.sum() * RIM_SHARE), 1)
    gaps = neighbour_tree(colours[on_rim.ravel()]).query(colours, [nearest])[0].reshape(shape)
    gaps = scipy.ndimage.gaussian_filter(gaps, 1)
    unusual = np.minimum(gaps / max(np.percentile(gaps, 90), USUAL_COLOUR), 1)
    unusual = scipy.ndimage.gaussian_filter(scipy.ndimage.grey_dilation(unusual, 7), 1.5)
    central = (1 - OFF_CENTRE * np.minimum(x**2 + y**2, 1)) * (1 - FRAME * on_rim)
    return np.asarray((1 - GROUND * (1 - unusual)) * central)
