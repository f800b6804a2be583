"""`--style outline`: a picture's contours, by the kind of picture that it is.

Lines are as in `Contours`, and so is the unit of other lengths.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stippler.common.arrays import Array
from stippler.common.images import resized, rim_of
from stippler.common.polylines import in_steps, is_closed, length_of, without_overlaps
from stippler.errors import StipplerError
from stippler.pipeline.data import Job
from stippler.pipeline.density.contours.figures import trace_figure
from stippler.pipeline.density.contours.flat_colours import colour_layers, is_two_toned
from stippler.pipeline.density.contours.mask_edge import mask_edge, within_mask
from stippler.pipeline.density.contours.rasters import Raster, clear_of
from stippler.pipeline.density.contours.telling import telling_contours
from stippler.pipeline.density.contours.vector import shown_strokes
from stippler.pipeline.density.picture.portrait import on_faces
from stippler.pipeline.density.picture.tones import Contours, Tones

# In line widths:
SAME_EDGE, SAME_PHOTO_EDGE = 0.7, 1.6  # a contour that runs so near an earlier one is left out
CROSSING = 5  # unless it does so for less than this many times as far
SMALLEST_LOOP = 9  # bend radii, or half widths: the way round a boundary
SHORTEST_EDGE = 4  # of a photograph
DARK_RIM = 0.9  # of the picture's rim, by which its ground is dark
FACE_WORTH = 1.0  # so much more does a contour tell on a face
FINEST = 0.0015  # of the longest side: contours are found no more exactly than this
# If nobody asked for contours, the tones are drawn in their place:
MOST_LOST = 0.2  # if over this share of a figure's contours had to be left out
CROWDING_REACH, CROWDING_PIXELS = 2, 4  # line widths to each side of a contour; pixels to each
MOST_CROWDED = 0.3  # if they are more crowded than this
LEAST_DRAWN = 1.5  # if a photograph's are shorter than this
FINE_PHOTOGRAPH, FINE_FIGURE = 100, 150  # or if sand has so many line spacings across them
BETTER_IN_TONE = "Its tones would show this picture better."  # the host then draws those


def outlined(tones: Tones, width: float, job: Job) -> Tones:
    """With its contours, and with what is left for any shading as its darkness."""
    spacing = width * job.medium.spacing / job.medium.width
    lines = _of_figure(tones, width)
    has_outline = tones.subject is not None and job.medium.is_wire
    if job.in_tone and not has_outline and _is_better_in_tone(lines, spacing, job):
        raise StipplerError(BETTER_IN_TONE)
    if is_figure := lines is not None:
        whole = length_of(lines or ())
        lines = _with_room(lines or [], width, SAME_EDGE, job)
        is_spoilt = length_of(lines) <= (1 - MOST_LOST) * whole
        if job.in_tone and (is_spoilt or _crowding(lines, width) > MOST_CROWDED):
            raise StipplerError(BETTER_IN_TONE)
    else:
        lines = _with_room(_of_photograph(tones, width, job), width, SAME_PHOTO_EDGE, job)
        lines = [each for each in lines if length_of([each]) > SHORTEST_EDGE * width]
        if job.in_tone and not has_outline and length_of(lines) < LEAST_DRAWN:
            raise StipplerError(BETTER_IN_TONE)
    if not lines:
        raise StipplerError(
            f"{job.name} has no contours that a line of {job.medium.width:g}mm could follow at "
            "this size. Use another --style to draw its tones, or a larger --size."
        )
    rest = tones.darkness if job.settings.length else np.zeros_like(tones.darkness)
    return replace(tones, darkness=rest, contours=Contours(lines, is_figure))


def _is_better_in_tone(figure: list[Array] | None, spacing: float, job: Job) -> bool:
    if not figure:
        return job.medium.is_wire or FINE_PHOTOGRAPH * spacing < 1
    across = float(np.ptp(np.concatenate(figure)[:, :2], axis=0).max())
    return not job.medium.is_wire and FINE_FIGURE * spacing < across


def _crowding(lines: list[Array], width: float) -> float:
    """The share of the room beside these lines that they must share with each other."""
    shape, reach = (round(CROWDING_PIXELS / width),) * 2, CROWDING_REACH * width
    taken = 1 - clear_of([each * [1, 1, 0] for each in lines], shape, reach).mean()
    return float(1 - taken / (2 * reach * length_of(lines)))


def _of_figure(tones: Tones, width: float) -> list[Array] | None:
    """The longest first. None if the picture is no silhouette, logo or line art."""
    raster = Raster.of(tones.darkness.shape, width)
    curves = shown_strokes(tones)
    layers = None if tones.kind == "drawing" else colour_layers(tones, raster)
    if layers is None and not (tones.kind == "drawing" or is_two_toned(tones.darkness)):
        return _with_shaded_parts(curves, tones, width, raster) if curves else None
    boundaries, strokes = list[Array](), list[Array]()
    clear = clear_of(curves, raster.shape, 2 / raster.longest)
    for layer in layers or [raster.fit(_against_its_ground(tones.darkness))]:
        figure = trace_figure(layer * clear, width * raster.longest, raster.grain)
        strokes += [each / raster.longest for each in figure.strokes]
        boundaries += [each / raster.longest for each in figure.boundaries]
    # A shape that is drawn with a stroke round it needs no boundary as well.
    strokes = [*curves, *raster.away_from(strokes, curves, width)]
    boundaries = raster.away_from(boundaries, strokes, width)
    return sorted([*boundaries, *strokes], key=lambda each: -length_of([each]))


def _against_its_ground(darkness: Array) -> Array:
    """A light figure on dark ground is turned round, or the picture's rim would be its contour."""
    is_dark = np.mean(rim_of(darkness) > darkness.max() / 2) > DARK_RIM
    return np.asarray(1 - darkness / darkness.max()) if is_dark else darkness


def _with_shaded_parts(
    curves: list[Array], tones: Tones, width: float, raster: Raster
) -> list[Array]:
    """A vector file's strokes, and the edges of its gradients or of a photograph within it."""
    edges = telling_contours(1 - tones.absorbed, width, tones.shown, is_cut_out=True)
    return [*curves, *raster.away_from(within_mask(edges, tones), curves, width)]


def _of_photograph(tones: Tones, width: float, job: Job) -> list[Array]:
    is_cut_out = bool(job.settings.mask) or tones.subject is not None
    is_cut_out |= tones.alpha is not None and bool(tones.alpha.min() < 0.5)
    colour, weights = 1 - tones.absorbed, tones.shown
    if tones.faces:  # in their own levels, and before all else
        on_face = on_faces(tones.faces, tones.ink.shape)
        colour = np.clip(colour + (on_face * (tones.ink - tones.darkness))[:, :, None], 0, 1)
        shown = 1 if weights is None else resized(np.float32(1) * weights, on_face.shape)
        weights = shown * (1 + FACE_WORTH * on_face**2)
    edges = telling_contours(colour, width, weights, is_cut_out)
    rim = mask_edge(tones, width, job.settings.shape != "rectangle")
    return [*rim, *within_mask(edges, tones)]


def _with_room(lines: Sequence[Array], width: float, same: float, job: Job) -> list[Array]:
    """Less what the line is too broad to tell from a more telling contour."""
    least = SMALLEST_LOOP * width * max(job.medium.bend_radius / job.medium.width, 0.5)
    kept, reach = [], max(same * width, FINEST)
    for line in lines:
        if is_closed(line) and length_of([line]) < least:
            if not line[0, 2]:  # a speck or a pinhole, and no dot of a drawing
                continue
            if job.medium.is_solid:  # a stub, which the line's own turn makes round
                line = line[: len(line) // 3 + 1]
        kept.append(in_steps(line, width / 3))
    return without_overlaps(kept, reach, CROSSING * reach) if kept else []
