"""The weights of DINOv2: from a folder that the user names, or from their hub on first use."""

import functools
import hashlib
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from safetensors.numpy import load_file

from stippler.common.progress import download_progress, unheard
from stippler.errors import StipplerError, importing
from stippler.pipeline.subject.vision import Weights

REPOSITORY, FILE = "facebook/dinov2-small", "model.safetensors"
REVISION = "ed25f3a31f01632728cabb09d1542f84ab7b0056"
SHA256 = "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1"
BYTES, SIZE = 88_249_960, "88 MB"
FOLDER = "STIPPLER_MODELS"  # the environment variable

BY_HAND = f"put {FILE} of {REPOSITORY}, from Hugging Face, in a folder that {FOLDER} names"


def is_at_hand() -> bool:
    return _stored() is not None


def load_weights() -> Weights:
    """They are not kept, as they would stay in memory while the line is solved."""
    path = _stored()
    if path is None and (folder := os.environ.get(FOLDER)):
        raise StipplerError(
            f"{FOLDER} names {folder}, which holds no {FILE}. Unset it to have the model "
            f"downloaded, or {BY_HAND}."
        )
    path = path or _downloaded()
    try:
        with path.open("rb") as stream:
            is_whole = hashlib.file_digest(stream, "sha256").hexdigest() == SHA256
    except OSError as error:
        raise StipplerError(f"Cannot read {path}: {error.strerror}. Check its rights.") from None
    if not is_whole:
        raise StipplerError(
            f"{path.resolve()} is damaged or is another model, as its checksum is wrong. Delete "
            f"it, and try again or {BY_HAND}."
        )
    return load_file(path)


def _stored() -> Path | None:
    if folder := os.environ.get(FOLDER):
        places = (Path(folder).expanduser() / each / FILE for each in ("", Path(REPOSITORY).name))
        return next((each for each in places if each.is_file()), None)
    found = _hub().try_to_load_from_cache(REPOSITORY, FILE, revision=REVISION)
    return Path(found) if isinstance(found, str) else None


@functools.cache
def _hub() -> Any:
    with importing("huggingface-hub", "Finding the subject"):
        from huggingface_hub import file_download
    return file_download


def _downloaded() -> Path:
    from tqdm import tqdm

    hub = _hub()
    report: Callable[[float], None] = unheard

    class Bar(tqdm):  # type: ignore[misc]
        def __init__(self, *_: Any, initial: int = 0, **__: Any) -> None:
            super().__init__(disable=True, total=BYTES, initial=initial)

        def update(self, n: float | None = 1) -> None:
            self.n += n or 0
            report(min(self.n / BYTES, 1))

    try:
        with _quiet_hub():
            # The download itself would try for half a minute if there were no network. No token is
            # sent, as the model is public.
            hub.get_hf_file_metadata(
                hub.hf_hub_url(REPOSITORY, FILE, revision=REVISION), token=False
            )
            report = download_progress(f"the model that finds the subject ({SIZE}, once)")
            path = hub.hf_hub_download(
                REPOSITORY, FILE, revision=REVISION, token=False, tqdm_class=Bar
            )
    except Exception as error:  # its network library has many of its own
        reason = getattr(error, "strerror", None) or "it could not be reached"
        raise StipplerError(
            f"Finding the subject needs a model of {SIZE}, and the download failed: "
            f"{reason}. Try again online, or {BY_HAND}. A --mask needs no model.",
            about=["--background", "--crop"],
        ) from error
    return Path(path)


@contextmanager
def _quiet_hub() -> Iterator[None]:
    """It would log each failed attempt, and tell the hub about this computer's software."""
    logger, constants = logging.getLogger("huggingface_hub"), _hub().constants
    level, was_discreet = logger.level, constants.HF_HUB_DISABLE_TELEMETRY
    constants.HF_HUB_DISABLE_TELEMETRY = True
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
        constants.HF_HUB_DISABLE_TELEMETRY = was_discreet
