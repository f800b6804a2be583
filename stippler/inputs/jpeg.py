"""Telling a JPEG that lacks only its end marker from one that lacks rows."""

import io

from PIL import Image

END = b"\xff\xd9"
FILLER = b"\x5a\xa5\x3c" * 20  # stands for data; it holds no marker


def _glimpse(data: bytes) -> Image.Image:
    """At an eighth of the size, which is quick."""
    image = Image.open(io.BytesIO(data), formats=["JPEG"])
    image.draft(None, (1, 1))
    image.load()
    return image


def completed(data: bytes) -> bytes:
    """With an end marker. Raises `ValueError` if the decoder would have to make rows up."""
    body = data.removesuffix(END)
    if END in data[data.rfind(b"\xff\xda") :] and len(body) == len(data):
        return data  # it is ended, and other data follows, as a phone's moving picture does
    whole = _glimpse(body + END)
    corner = whole.crop((whole.width - 1, whole.height - 1, *whole.size)).tobytes()
    # A decoder that meets the end too early fills the rest with middle grey.
    if len(body) < len(data) and not set(corner) <= {127, 128}:
        return data
    # Only a decoder that is still hungry reads what follows. A progressive one needs the marker.
    ending = END if whole.info.get("progressive") else b""
    if _glimpse(body + FILLER + ending).tobytes() != whole.tobytes():
        raise ValueError("it is cut short")
    return body + END
