"""The worker's tasks for a file that the user brings: a source, a mask or a machine."""

import base64
import io
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from stippler.common.arrays import Array
from stippler.common.text import decoded
from stippler.contracts.content import Pixels, Voxels
from stippler.contracts.exporter import Output
from stippler.contracts.options import as_typed, declared, flag
from stippler.contracts.source import Source
from stippler.contracts.toolpath import Toolpath, layouts_of, size_setting
from stippler.errors import StipplerError
from stippler.host.profiles import load_machine, parse_profile, profile_from
from stippler.host.registry import installed
from stippler.host.settings import Settings
from stippler.pipeline.choose.formats import default_use
from stippler.pipeline.choose.remembered import foreign_texts
from stippler.pipeline.data import Job
from stippler.pipeline.density.framing import mask_values
from stippler.pipeline.read import read
from stippler.pipeline.read.archives import check_unpacked_size
from stippler.pipeline.reuse import CHANGEABLE
from stippler.studio.form import MACHINE, describe_machine, fields, typed_values
from stippler.studio.worker import Tell

SHOWN_PIXELS = 1600  # along the longest side of a picture on the page
MASK_PIXELS = 1024  # likewise for a mask, which the browser must store


def describe(source: Source, tell: Tell) -> None:
    reading = read(source, Job(Settings()))
    content, exporters = reading.content, installed().exporters
    is_solid = reading.is_mesh or isinstance(content, Voxels)
    about: dict[str, Any] = {
        "kind": "mesh" if is_solid else "data",
        "format": exporters.default_for("sculpture" if is_solid else "drawing").name,
    }
    if isinstance(content, Toolpath):
        about = _saved(content)
    elif isinstance(content, Pixels):
        about |= {"kind": "picture", "size": content.size or content.colour.shape[1::-1]}
        about["picture"] = data_url(_image(content.on(1), SHOWN_PIXELS), "JPEG", quality=90)
    tell(about)


def describe_mask(source: Source, tell: Tell) -> None:
    content = read(source, Job(Settings())).content
    values = mask_values(content) if isinstance(content, Pixels) else None
    if values is None:
        raise StipplerError(f"A mask is a picture, and {source.name} is none. Give a PNG or JPEG.")
    tell({"picture": data_url(_image(values, MASK_PIXELS), "PNG")})


def describe_profile(source: Source, tell: Tell) -> None:
    """From a profile, or from a file that was made for the machine, as a slicer's G-code is."""
    check_unpacked_size(source)
    profile = Output(source.data) if source.suffix == ".toml" else profile_from(source)
    path, text = Path(f"{Path(source.name).stem}.toml"), decoded(profile.data, source.name)
    tell({**describe_machine(parse_profile(text, path)), "text": text, "notes": profile.warnings})


def data_url(image: Image.Image, format: str, **options: Any) -> str:
    stream = io.BytesIO()
    image.save(stream, format, **options)
    return f"data:image/{format.lower()};base64,{base64.b64encode(stream.getvalue()).decode()}"


def _image(values: Array, longest: int) -> Image.Image:
    values = np.atleast_3d(np.clip(values, 0, 1) * 255 + 0.5).astype(np.uint8)
    image = Image.fromarray(values[:, :, 0] if values.shape[2] == 1 else values)
    image.thumbnail((longest, longest))
    return image


def _saved(toolpath: Toolpath) -> dict[str, Any]:
    """With the values that its controls had."""
    host, choices = installed(), toolpath.choices
    # Before format 6, only what the line itself shows is known.
    settings: dict[str, Any] = dict(choices.settings) or {"size": round(size_setting(toolpath), 3)}
    settings["line_width"] = toolpath.line_width if choices.width_was_chosen else None
    settings |= {"max_width": toolpath.max_width, "material": toolpath.material or None}
    values = {flag(key): as_typed(each) for key, each in settings.items() if each is not None}
    foreign, controls = foreign_texts(choices), fields()
    for name, options in choices.options.items():
        # A stranger's G-code must not pass for the user's own, which gets no warning.
        values |= typed_values(
            name, {k: v for k, v in options.items() if k not in foreign.get(name, {})}
        )
    values = {name: value for name, value in values.items() if name in controls}

    formats = [each.exporter for each in choices.machines if each.name == toolpath.machine]
    if toolpath.machine in host.machines.usable():
        values[MACHINE] = toolpath.machine
        formats.append(load_machine(toolpath.machine).exporter)
    usual = host.exporters.default_for(default_use(layouts_of(toolpath), toolpath.makeable)).name
    is_solid = toolpath.mesh is not None or toolpath.relief is not None
    return {
        "kind": "saved",
        "format": next((each for each in formats if each in host.exporters.usable()), usual),
        "values": values,
        "fixed": [flag(name) for name in declared(Settings) if name not in CHANGEABLE],
        "origin": {"name": toolpath.title, "kind": "mesh" if is_solid else "picture"},
        "machine": toolpath.machine,
    }
