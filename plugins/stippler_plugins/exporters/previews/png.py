"""A picture of the line at its true width; in 3D, a shaded wire."""

import io
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from stippler.plugin import Array, Layer, Toolpath, option, rgb, still_working
from stippler_plugins.exporters.any_line import AnyLine
from stippler_plugins.exporters.polylines import widths_beside
from stippler_plugins.exporters.previews.canvas import Canvas, dabs_along
from stippler_plugins.exporters.previews.shading import shaded_wire
from stippler_plugins.exporters.previews.view import ViewOptions, camera, idle_view, seen

PIXELS_A_WIDTH = 4  # across the line, by default
FEWEST_PIXELS, MOST_PIXELS = 1200, 4000  # along the longest side, by default
ROW_PIXELS = 2100  # likewise for several views in a row


@dataclass(frozen=True)
class PngOptions(ViewOptions):
    pixels: int | None = option(
        None,
        "The pixels along the longest side. Default: enough to show the line's width.",
        low=16,
        high=8192,
    )
    true_view: bool = option(
        False, "Show the far side of a 3D line as strongly as the near, as the eye will see it."
    )


class Png(AnyLine[PngOptions]):
    name = "png"
    suffix = ".png"
    description = "It shows the line at its true width, to look at before you make it."
    default_for = ("preview",)
    options = PngOptions

    def check(self, toolpath: Toolpath, options: PngOptions) -> None:
        camera(options.view, toolpath)

    def ignored(
        self, toolpath: Toolpath, options: PngOptions, given: Collection[str]
    ) -> dict[str, str]:
        idle = idle_view(toolpath)
        return idle and {**idle, "true_view": idle["view"]}

    def export(self, toolpath: Toolpath, options: PngOptions) -> bytes:
        from PIL import Image

        if toolpath.dimension == 3:
            shaded, scale = _sculpture(toolpath, options)
            image = Image.fromarray(_bytes(shaded)).reduce(2)
        else:
            usual = (toolpath.line_width + (toolpath.max_width or toolpath.line_width)) / 2
            fine_enough = PIXELS_A_WIDTH * max(toolpath.size) / usual
            pixels = options.pixels or int(np.clip(fine_enough, FEWEST_PIXELS, MOST_PIXELS))
            scale = pixels / max(toolpath.size)
            image = Image.fromarray(_bytes(_drawing(toolpath, scale)))
        still_working()
        stream = io.BytesIO()
        image.save(stream, "PNG", dpi=(25.4 * scale,) * 2, compress_level=4)
        return stream.getvalue()


def _sculpture(toolpath: Toolpath, options: PngOptions) -> tuple[Array, float]:
    """At twice the size, as depth gives no coverage to antialias by; and the pixels to a mm.

    A wire with two shadows is shown as both, with the view from between them.
    """
    views = [options.view]
    if len(toolpath.views) == 2 and options.view.lower() == "auto":
        one, other = toolpath.views
        views = [f"{a},{b}" for a, b in (one, np.mean([one, other], axis=0).tolist(), other)]
    panels = [seen(toolpath, each) for each in views]
    longest = max(sum(e.size[0] for e in panels), *(e.size[1] for e in panels))
    scale = (options.pixels or (FEWEST_PIXELS if len(panels) == 1 else ROW_PIXELS)) / longest
    images = [shaded_wire(each, 2 * scale, options.true_view) for each in panels]
    rows = max(map(len, images))
    pads = [[((rows - len(e)) // 2, (rows - len(e) + 1) // 2), (0, 0), (0, 0)] for e in images]
    return np.hstack([np.pad(e, pad, "edge") for e, pad in zip(images, pads, strict=True)]), scale


def _bytes(values: Array) -> Array:
    levels: Array = (np.clip(values, 0, 1) * 255 + 0.5).astype(np.uint8)
    return levels[:, :, 0] if levels.shape[2] == 1 else levels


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
    for pixels, x, y in canvas.stamps(dabs_along(layer.strokes, 2, canvas.step)):
        np.minimum.at(nearest, pixels, x * x + y * y)
    inside = canvas.radius + 0.5 - np.sqrt(canvas.cropped(nearest))
    return np.asarray(np.clip(inside, 0, min(2 * canvas.radius, 1)))


def _swelling_cover(layer: Layer, canvas: Canvas) -> Array:
    dabs = dabs_along(widths_beside(layer.strokes, layer.widths or ()), 2, canvas.step)
    radii = np.minimum(dabs[:, 2] * canvas.scale / 2, canvas.radius).astype(np.float32)
    covered = np.zeros(canvas.count, np.float32)
    for pixels, x, y in canvas.stamps(dabs):
        np.maximum.at(covered, pixels, np.minimum(radii + 0.5 - np.hypot(x, y), 2 * radii))
    return np.minimum(canvas.cropped(covered), 1)
