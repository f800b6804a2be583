"""The people, pet or object that a picture is of, for `--background` and `--crop`."""

from dataclasses import dataclass

import numpy as np

from stippler.common.arrays import Array
from stippler.contracts.content import Pixels
from stippler.errors import StipplerError
from stippler.host.settings import Settings
from stippler.pipeline.crop import TO_SUBJECT, named_crop
from stippler.pipeline.subject import model
from stippler.pipeline.subject.boxes import holding, round_faces, round_subject
from stippler.pipeline.subject.faces import frontal_faces, on_subject
from stippler.pipeline.subject.looking import Look, Viewer, bounds, joined

CUT_OUT = (0.01, 0.98)  # the share of a picture that a matte must keep, to be of a subject

UNSURE = (
    "It is not clear what the subject of {} is, so look at the preview. To correct it, click on "
    "the picture in stippler studio, or give a --mask."
)
NO_FACE = "No face was found, so --crop face keeps the whole subject."


@dataclass(frozen=True, eq=False)
class Subject:
    matte: Array  # 1 on it, over the whole picture
    faces: list[Array]  # as in `faces.py`
    box: Array  # what is kept of the picture
    warnings: tuple[str, ...] = ()


def is_wanted(settings: Settings) -> bool:
    return settings.background != "keep" or named_crop(settings.crop) in TO_SUBJECT


def own_matte(pixels: Pixels) -> Array | None:
    mattes = (each for each in (pixels.matte, pixels.alpha) if each is not None)
    return next((e for e in mattes if CUT_OUT[0] < np.mean(e > 0.5) < CUT_OUT[1]), None)


def find_subject(
    pixels: Pixels, mask: Array | None, box: Array, settings: Settings, name: str
) -> Subject:
    """Within the box. A mask or the file's own matte is the subject, and needs no model."""
    crop = named_crop(settings.crop)
    matte = own_matte(pixels) if mask is None else mask
    if matte is None:
        subject = _by_model(pixels, box, settings, name)
    elif matte.max() <= 0.5:
        raise StipplerError("--mask is black all over, so it shows no subject. Change or clear it.")
    else:
        subject = Subject(matte, _faces_on(matte, pixels, box, crop == "face"), box)
    if crop not in TO_SUBJECT:
        return subject
    matte, faces, shape = subject.matte, subject.faces, settings.shape
    is_close = crop == "face" and faces
    box = round_faces(faces, matte, shape) if is_close else round_subject(matte, shape)
    if shape != "rectangle":
        box = holding(box, faces, matte, settings.background == "drop" and not is_close)
    warnings = subject.warnings + (NO_FACE,) * (crop == "face" and not faces)
    return Subject(matte, faces, box, warnings)


def _faces_on(matte: Array, pixels: Pixels, box: Array, are_needed: bool) -> list[Array]:
    """The model knows more kinds of face, but is not downloaded if they can be done without."""
    if not model.is_at_hand():
        faces = on_subject(frontal_faces(pixels.colour), matte > 0.5)
        if faces or not are_needed:
            return faces
    return on_subject(Viewer(pixels).look(box).faces, matte > 0.5)


def _by_model(pixels: Pixels, box: Array, settings: Settings, name: str) -> Subject:
    first, close = looks_at(pixels, box, named_crop(settings.crop) == "face", settings.shape)
    matte = joined(first, close, pixels.colour.shape)
    if matte.max() <= 0.5:
        raise StipplerError(
            f"No subject was found in {name}. Leave out --background and --crop, or give a --mask."
        )
    faces = on_subject(first.faces, matte > 0.5) or on_subject(close.faces, matte > 0.5)
    return Subject(matte, faces, box, (UNSURE.format(name),) * close.is_unsure)


def looks_at(
    pixels: Pixels, box: Array, at_faces: bool = False, shape: str = "rectangle"
) -> tuple[Look, Look]:
    """At the box, and closely at the subject in it, or at its heads if only those are drawn."""
    viewer = Viewer(pixels)
    first = viewer.look(box)
    whole = joined(first, first, pixels.colour.shape)
    faces = on_subject(first.faces, whole > 0.5) if at_faces else []
    part = round_faces(faces, whole, shape) if faces else bounds(whole)
    return first, first if part is None else viewer.closer(first, part)
