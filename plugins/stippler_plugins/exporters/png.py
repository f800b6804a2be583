"""A picture of the line at its true width; in 3D, a shaded wire."""

import io
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from stippler.arrays import Array, distances_along
from stippler.plugin import Exporter, Layer, Needs, Toolpath, option
from stippler.toolpath import rgb
from stippler_plugins.exporters.view import ViewOptions, camera, idle_view, seen

WIRE = np.array([0.72, 0.40, 0.20])
LIGHT = np.array([-0.35, 0.5, 0.79])


@dataclass(frozen=True)
class PngOptions(ViewOptions):
    pixels: int | None = option(
        None, "The longest side. Default: to suit the line.", low=16, high=8192
    )


class Png(Exporter[PngOptions]):
    name = "png"
    suffix = ".png"
    options = PngOptions

    def needs(self, options: PngOptions) -> Needs:
        return Needs(dimensions=(3, 2), stock="none")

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
        pixels = options.pixels or int(np.clip(4 * longest / toolpath.line_width, 1200, 4000))
        if toolpath.dimension == 3:
            # Drawn twice as large and reduced, as depth gives no coverage to antialias by.
            pixels = options.pixels or 1200
            image = Image.fromarray(_bytes(_wire(toolpath, 2 * pixels / longest))).reduce(2)
        else:
            image = Image.fromarray(_bytes(_drawing(toolpath, pixels / longest)))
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
        self.radius = min(toolpath.line_width * scale / 2, max(self.rows, self.columns) / 4)
        self.border = int(self.radius) + 3
        self.stride = self.columns + 2 * self.border
        self.count = self.stride * (self.rows + 2 * self.border)
        # Dabs this far apart leave scallops of under a twentieth of a pixel.
        self.step = max(0.6 * self.radius**0.5, 0.3) / scale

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
                    yield home + (row * self.stride + column), across + column, down + row

    def cropped(self, values: Array) -> Array:
        grid = values.reshape(self.rows + 2 * self.border, self.stride, -1)
        return grid[self.border : -self.border, self.border : -self.border]


def _drawing(toolpath: Toolpath, scale: float) -> Array:
    canvas, stock = Canvas(toolpath, scale), rgb(toolpath.background)
    inks = [rgb(layer.colour) for layer in toolpath.layers]
    channels = 3 if np.ptp([stock, *inks], axis=1).any() else 1
    # Inks multiply on light stock. On dark stock the same holds for the negative.
    dark = stock.mean() < 0.5
    image = np.full((canvas.rows, canvas.columns, channels), abs(dark - stock[:channels]))
    for layer, ink in zip(toolpath.layers, inks, strict=True):
        nearest = np.full(canvas.count, np.inf, np.float32)
        for pixels, x, y in canvas.stamps(_dabs(layer.strokes, 2, canvas.step)):
            np.minimum.at(nearest, pixels, x * x + y * y)
        covered = np.clip(
            canvas.radius + 0.5 - np.sqrt(canvas.cropped(nearest)), 0, min(2 * canvas.radius, 1)
        )
        image *= 1 - covered * (1 - abs(dark - ink[:channels]))
    result: Array = abs(dark - image)
    return result


def _tinted(layer: Layer) -> list[Array]:
    plain = WIRE if layer.name == "line" else rgb(layer.colour)
    tints = layer.tints or [np.broadcast_to(plain, stroke.shape) for stroke in layer.strokes]
    return [np.hstack(pair) for pair in zip(layer.strokes, tints, strict=True)]


def _wire(toolpath: Toolpath, scale: float) -> Array:
    canvas, stock = Canvas(toolpath, scale), rgb(toolpath.background)
    strokes = [stroke for layer in toolpath.layers for stroke in _tinted(layer)]
    dabs = _dabs(strokes, 3, min(canvas.step, 1 / scale))
    heights = (dabs[:, 2] * scale).astype(np.float32)
    front = np.full(canvas.count, -np.inf, np.float32)
    owner, normals = np.zeros(canvas.count, np.int32), np.zeros((canvas.count, 3), np.float32)
    radius = max(canvas.radius, 0.8)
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
    shaded = dabs[owner[hit], 3:] * (0.25 + 0.8 * lit) + 0.3 * lit**30
    # Wire pales a little with distance, and much more where other wire lies in front of it.
    depths = np.where(hit, front, heights.min()).reshape(-1, canvas.stride)
    window = max(canvas.rows, canvas.columns) // 20 + 1
    skin = scipy.ndimage.uniform_filter(scipy.ndimage.maximum_filter(depths, window), window)
    span = np.ptp(heights) + radius
    behind = np.clip((skin.ravel()[hit] - front[hit]) / span * 4 - 0.3, 0, 1)
    strength = (1 - 0.8 * behind) * (0.55 + 0.45 * (front[hit] - heights.min()) / span)
    image = np.full((canvas.count, 3), stock)
    image[hit] = stock + (shaded - stock) * strength[:, None]
    return canvas.cropped(image)
