"""A picture of the line at its true width; in 3D, a shaded wire."""

import io
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from stippler.plugin import (
    Array,
    Exporter,
    Layer,
    Needs,
    Toolpath,
    distances_along,
    option,
    rgb,
    still_working,
)
from stippler_plugins.exporters.polylines import widths_beside
from stippler_plugins.exporters.previews.view import ViewOptions, camera, idle_view, seen

PIXELS_A_WIDTH = 4  # across the line, by default
FEWEST_PIXELS, MOST_PIXELS = 1200, 4000  # along the longest side, by default
# Dabs this many pixels apart, times the root of their radius, leave scallops of under a twentieth
# of a pixel. The thinnest lines need no more than the second figure.
DAB_STEP, LEAST_DAB_STEP = 0.6, 0.3

# A wire:
COPPER = np.array([0.72, 0.40, 0.20])
LIGHT = np.array([-0.35, 0.5, 0.79])  # from the upper left, in front
AMBIENT, DIFFUSE, GLINT, GLOSS = 0.25, 0.8, 0.3, 30  # Phong's model; the last is the power
THINNEST_WIRE = 0.8  # pixels of radius; a thinner one would miss pixels
SKIN_PARTS = 20  # the picture's side over the window in which the nearest wire is found
HIDING_RATE, HIDING_FROM = 4, 0.3  # how fast a wire pales behind that, by shares of the depth
HIDDEN = 0.8  # the share of its colour that it loses when it is far behind
FAR, NEARNESS = 0.55, 0.45  # the strength of the furthest wire, and what the nearest has more


@dataclass(frozen=True)
class PngOptions(ViewOptions):
    pixels: int | None = option(
        None,
        "The pixels along the longest side. Default: enough to show the line's width.",
        low=16,
        high=8192,
    )


class Png(Exporter[PngOptions]):
    name = "png"
    suffix = ".png"
    description = "It shows the line at its true width, to look at before you make it."
    default_for = ("preview",)
    options = PngOptions

    def needs(self, options: PngOptions) -> Needs:
        return Needs(dimensions=(3, 2), stock="none")

    def width_rate(self, options: PngOptions, least: float, most: float) -> float:
        return math.inf

    def check(self, toolpath: Toolpath, options: PngOptions) -> None:
        camera(options.view)

    def ignored(
        self, toolpath: Toolpath, options: PngOptions, given: Collection[str]
    ) -> dict[str, str]:
        return idle_view(toolpath)

    def export(self, toolpath: Toolpath, options: PngOptions) -> bytes:
        from PIL import Image

        if toolpath.dimension == 3:
            toolpath = seen(toolpath, options.view)
        longest = max(toolpath.size[:2])
        usual = (toolpath.line_width + (toolpath.max_width or toolpath.line_width)) / 2
        fine_enough = PIXELS_A_WIDTH * longest / usual
        pixels = options.pixels or int(np.clip(fine_enough, FEWEST_PIXELS, MOST_PIXELS))
        if toolpath.dimension == 3:
            # Drawn twice as large and reduced, as depth gives no coverage to antialias by.
            pixels = options.pixels or FEWEST_PIXELS
            image = Image.fromarray(_bytes(_wire(toolpath, 2 * pixels / longest))).reduce(2)
        else:
            image = Image.fromarray(_bytes(_drawing(toolpath, pixels / longest)))
        still_working()
        stream = io.BytesIO()
        image.save(stream, "PNG", dpi=(25.4 * pixels / longest,) * 2, compress_level=4)
        return stream.getvalue()


def _bytes(values: Array) -> Array:
    return np.asarray(
        (np.clip(values, 0, 1) * 255 + 0.5)
        .astype(np.uint8)
        .squeeze(axis=2 if values.shape[2] == 1 else ())
    )


def _dabs(strokes: Sequence[Array], dimension: int, step: float) -> Array:
    """Rows at most `step` apart along each stroke. Columns beyond `dimension` are carried along."""
    dabs = []
    for stroke in strokes:
        if len(stroke) > 1:
            along = distances_along(stroke[:, :dimension])
            at = np.linspace(0, along[-1], int(along[-1] / step) + 2)
            stroke = np.column_stack([np.interp(at, along, column) for column in stroke.T])
        dabs.append(stroke)
    return np.concatenate(dabs)


class Canvas:
    """Pixels in one row, with a border so that stamping needs no bounds checks."""

    def __init__(self, toolpath: Toolpath, scale: float) -> None:
        self.scale, self.height = scale, toolpath.size[1]
        self.columns, self.rows = (max(round(side * scale), 1) for side in toolpath.size[:2])
        widest = toolpath.max_width or toolpath.line_width
        self.radius = min(widest * scale / 2, max(self.rows, self.columns) / 4)
        self.border = int(self.radius) + 3
        self.stride = self.columns + 2 * self.border
        self.count = self.stride * (self.rows + 2 * self.border)
        thinnest = self.radius * toolpath.line_width / widest
        self.step = max(DAB_STEP * thinnest**0.5, LEAST_DAB_STEP) / scale

    def stamps(self, dabs: Array) -> Iterator[tuple[Array, Array, Array]]:
        """For each offset within the line's reach: pixels, and their x and y from each dab."""
        x = np.clip(dabs[:, 0] * self.scale, 0, self.columns)
        y = np.clip((self.height - dabs[:, 1]) * self.scale, 0, self.rows)
        home = (y.astype(int) + self.border) * self.stride + x.astype(int) + self.border
        across, down = (0.5 - x % 1).astype(np.float32), (0.5 - y % 1).astype(np.float32)
        offsets = range(1 - self.border, self.border - 1)
        for row in offsets:
            for column in offsets:
                if np.hypot(max(abs(row) - 0.5, 0), max(abs(column) - 0.5, 0)) < self.radius + 0.5:
                    still_working()
                    yield home + (row * self.stride + column), across + column, down + row

    def cropped(self, values: Array) -> Array:
        grid = values.reshape(self.rows + 2 * self.border, self.stride, -1)
        return grid[self.border : -self.border, self.border : -self.border]


def _drawing(toolpath: Toolpath, scale: float) -> Array:
    canvas, background = Canvas(toolpath, scale), rgb(toolpath.background)
    inks = [rgb(layer.colour) for layer in toolpath.layers]
    channels = 3 if np.ptp([background, *inks], axis=1).any() else 1
    # Inks multiply on a light ground. On a dark one the same holds for the negative.
    dark = background.mean() < 0.5
    image = np.full((canvas.rows, canvas.columns, channels), abs(dark - background[:channels]))
    for layer, ink in zip(toolpath.layers, inks, strict=True):
        covered = _swelling_cover(layer, canvas) if layer.widths else _cover(layer, canvas)
        image *= 1 - covered * (1 - abs(dark - ink[:channels]))
    result: Array = abs(dark - image)
    return result


def _cover(layer: Layer, canvas: Canvas) -> Array:
    nearest = np.full(canvas.count, np.inf, np.float32)
    for pixels, x, y in canvas.stamps(_dabs(layer.strokes, 2, canvas.step)):
        np.minimum.at(nearest, pixels, x * x + y * y)
    inside = canvas.radius + 0.5 - np.sqrt(canvas.cropped(nearest))
    return np.asarray(np.clip(inside, 0, min(2 * canvas.radius, 1)))


def _swelling_cover(layer: Layer, canvas: Canvas) -> Array:
    dabs = _dabs(widths_beside(layer.strokes, layer.widths or ()), 2, canvas.step)
    radii = np.minimum(dabs[:, 2] * canvas.scale / 2, canvas.radius).astype(np.float32)
    covered = np.zeros(canvas.count, np.float32)
    for pixels, x, y in canvas.stamps(dabs):
        np.maximum.at(covered, pixels, np.minimum(radii + 0.5 - np.hypot(x, y), 2 * radii))
    return np.minimum(canvas.cropped(covered), 1)


def _tinted(layer: Layer) -> list[Array]:
    plain = COPPER if layer.name == "line" else rgb(layer.colour)
    tints = layer.tints or [np.broadcast_to(plain, stroke.shape) for stroke in layer.strokes]
    return [np.hstack(pair) for pair in zip(layer.strokes, tints, strict=True)]


def _wire(toolpath: Toolpath, scale: float) -> Array:
    canvas, background = Canvas(toolpath, scale), rgb(toolpath.background)
    strokes = [stroke for layer in toolpath.layers for stroke in _tinted(layer)]
    dabs = _dabs(strokes, 3, min(canvas.step, 1 / scale))
    heights = (dabs[:, 2] * scale).astype(np.float32)
    front = np.full(canvas.count, -np.inf, np.float32)
    owner, normals = np.zeros(canvas.count, np.int32), np.zeros((canvas.count, 3), np.float32)
    radius = max(canvas.radius, THINNEST_WIRE)
    # Each dab is a ball, and each pixel keeps the nearest.
    for pixels, x, y in canvas.stamps(dabs):
        bulge = np.sqrt(np.maximum(radius**2 - x * x - y * y, 0))
        depth = np.where(bulge > 0, heights + bulge, -np.inf)
        np.maximum.at(front, pixels, depth)
        won = np.flatnonzero((front[pixels] == depth) & (bulge > 0))
        owner[pixels[won]] = won
        normals[pixels[won]] = np.column_stack([x[won], -y[won], bulge[won]]) / radius
    hit = np.isfinite(front)
    lit = np.maximum(normals[hit] @ LIGHT, 0)[:, None]
    shaded = dabs[owner[hit], 3:] * (AMBIENT + DIFFUSE * lit) + GLINT * lit**GLOSS
    # Wire pales a little with distance, and much more where other wire lies in front of it.
    depths = np.where(hit, front, heights.min()).reshape(-1, canvas.stride)
    window = max(canvas.rows, canvas.columns) // SKIN_PARTS + 1
    skin = scipy.ndimage.uniform_filter(scipy.ndimage.maximum_filter(depths, window), window)
    span = np.ptp(heights) + radius
    behind = np.clip((skin.ravel()[hit] - front[hit]) / span * HIDING_RATE - HIDING_FROM, 0, 1)
    strength = (1 - HIDDEN * behind) * (FAR + NEARNESS * (front[hit] - heights.min()) / span)
    image = np.full((canvas.count, 3), background)
    image[hit] = background + (shaded - background) * strength[:, None]
    return canvas.cropped(image)
