"""The page's Subject tool: finding it, which is the worker's task, and clicks, which are quick."""

import importlib
import io
from dataclasses import dataclass, replace

import numpy as np
from PIL import Image

from stippler.common.arrays import Array
from stippler.common.images import fitted, resized
from stippler.common.threads import one_blas_thread
from stippler.contracts.source import Source
from stippler.errors import StipplerError
from stippler.pipeline.crop import WHOLE
from stippler.pipeline.subject import looks_at, own_matte
from stippler.pipeline.subject.clicks import toggled
from stippler.pipeline.subject.looking import Look, Viewer, joined
from stippler.studio.opening import MASK_PIXELS, mask_url, read_picture
from stippler.studio.worker import Message, Tell

UNSURE = "It is not clear what the subject is. Click anything to add it or take it away."
NONE = "No subject was found. Click something to make it the subject."


@dataclass(frozen=True, eq=False)
class Found:
    mask: Array
    look: Look | None  # none if the file had a matte, until a click needs one
    is_unsure: bool = False


@one_blas_thread()
def find(source: Source, must_look: bool, tell: Tell) -> None:
    pixels = read_picture(source, "A subject's file")
    shape, matte = fitted(pixels.colour.shape, MASK_PIXELS), own_matte(pixels)
    if matte is not None:
        found = Found(matte, Viewer(pixels).look(WHOLE) if must_look else None)
    else:
        first, close = looks_at(pixels, WHOLE)
        found = Found(joined(first, close, shape), first, close.is_unsure)
    tell({"found": replace(found, mask=resized(found.mask, shape))})


def answer(found: Found, mask: Source | None, place: tuple[float, float] | None) -> Message:
    """The subject as it was found, or the page's mask after a click on it."""
    if not (place and found.look):
        importlib.import_module("scipy.ndimage")  # now, so that the first click need not wait
        if found.mask.max() <= 0.5:
            return {"note": NONE}
        return {"picture": mask_url(found.mask), "note": UNSURE * found.is_unsure}
    # With no mask all is drawn, so a click takes away, unless there is no subject to take it from.
    unmasked = np.full_like(found.mask, found.mask.max() > 0.5)
    before = _values(mask, found.mask.shape) if mask else unmasked
    with one_blas_thread():
        return {"picture": mask_url(toggled(found.look, before, place))}


def _values(mask: Source, shape: tuple[int, ...]) -> Array:
    try:
        image = Image.open(io.BytesIO(mask.data), formats=["PNG"])
        if max(image.size) > 4 * MASK_PIXELS:
            raise ValueError("it is too large")
        return resized(np.asarray(image.convert("L")) / np.float32(255), shape)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise StipplerError("The mask is damaged. Clear it, and try again.") from None
