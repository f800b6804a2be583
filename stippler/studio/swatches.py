"""The worker's task for a small picture of a style. It also loads the solver's libraries."""

import io

import numpy as np
from PIL import Image

from stippler.api import draw, export
from stippler.common.arrays import Array
from stippler.host.registry import installed
from stippler.studio.opening import data_url
from stippler.studio.worker import Tell

PIXELS = 192  # along a side
SIZE, WIDTH = 13, 0.4  # mm; few enough strokes to tell apart in so small a picture


def swatch(style: str, tell: Tell) -> None:
    line = draw(
        _ball(), size=SIZE, line_width=WIDTH, coverage=0.62, style=style, tone="linear",
        quality="draft", progress=lambda _: tell({}),
    )  # fmt: skip
    shown = export(line, installed().exporters.default_for("preview").name)
    image = Image.open(io.BytesIO(shown.data)).resize((PIXELS, PIXELS), Image.Resampling.BOX)
    tell({"picture": data_url(image, "PNG")})


def _ball() -> Array:
    """Lit from the top left, on white."""
    y, x = np.mgrid[-1:1:128j, -1:1:128j] * 1.06
    return np.where(np.hypot(x, y) < 1, 0.8 - 0.55 * np.hypot(x + 0.35, y + 0.35), 1).clip(0, 1)
