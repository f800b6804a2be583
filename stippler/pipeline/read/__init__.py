"""The first stage: from a file to pixels, a mesh, voxels, samples or a saved line."""

from dataclasses import replace

from stippler.common.arrays import Array
from stippler.contracts.content import Pixels
from stippler.contracts.reader import Wanted
from stippler.contracts.source import Source
from stippler.errors import StipplerError, blaming, telling_what_was_left_out, within_memory
from stippler.host.registry import failures, installed
from stippler.pipeline.data import Reading, Request
from stippler.pipeline.density.picture.auto_crop import box_to_keep
from stippler.pipeline.density.picture.framing import mask_values
from stippler.pipeline.read.identify import identify
from stippler.pipeline.read.sources import InMemory, StoredFile
from stippler.pipeline.read.validation import validated

ENOUGH_PIXELS = 1500  # along a crop's longest side: three to a line spacing at the usual size
MOST_PIXELS = 4096  # along the whole picture's, which then takes 200 MB in colour


def read(source: Source, request: Request) -> Reading:
    wanted = _wanted(request)
    reading = read_source(source, wanted)
    if request.mask:
        mask, warnings = _picture(request.mask, "--mask", wanted)
        reading = replace(reading, mask=mask, warnings=reading.warnings + warnings)
    pixels, settings = reading.content, request.settings
    if not isinstance(pixels, Pixels):
        return reading
    if request.side:
        side, warnings = _picture(request.side, "--side", wanted)
        second = Reading(request.side.name, side)
        reading = replace(reading, side=second, warnings=reading.warnings + warnings)
    box = box_to_keep(pixels, mask_values(reading.mask), settings, reading.name)
    pixels = _sharp_enough(pixels, box, source, wanted) if settings.crop else pixels
    return replace(reading, content=pixels, kept=box)


def _picture(source: Source, flag: str, wanted: Wanted) -> tuple[Pixels, tuple[str, ...]]:
    """With its warnings."""
    reading = read_source(source, Wanted(columns=wanted.columns))
    if not isinstance(reading.content, Pixels):
        raise StipplerError(
            f"{flag} takes a picture, and {reading.name} is none. Give a PNG or JPEG."
        )
    return reading.content, reading.warnings


def _sharp_enough(pixels: Pixels, box: Array, source: Source, wanted: Wanted) -> Pixels:
    """A large picture is reduced as it is read, so a small part of it needs a second reading."""
    sides = pixels.colour.shape[1::-1]
    kept = float(max((box[1] - box[0]) * sides))
    if max(sides) < wanted.pixels or kept > ENOUGH_PIXELS:
        return pixels
    longest = min(round(wanted.pixels * ENOUGH_PIXELS / kept), MOST_PIXELS)
    sharper = read_source(source, replace(wanted, pixels=longest)).content
    # A drawing is now rendered larger, and the crop counts the pixels of the first rendering.
    return replace(sharper, size=pixels.size or sides) if isinstance(sharper, Pixels) else pixels


def read_source(source: Source, wanted: Wanted) -> Reading:
    if isinstance(source, InMemory):
        return Reading(source.name, source.content)
    source, claimant = identify(source)
    reader = claimant or installed().readers.default_for("unknown")
    # A file that nothing claims may be meant for a plugin that is broken.
    broken = failures(installed().plugins).strip() if claimant is None else ""
    with (
        telling_what_was_left_out([broken] if broken else []),
        telling_what_was_left_out(source.warnings),
        within_memory(source.name, reader.gives_meshes),
        blaming(f"The {reader.name} reader"),
    ):
        content = validated(reader.read(source, wanted))
    likely_up = reader.likely_up or reader.up
    return Reading(source.name, content, reader.up, likely_up, warnings=tuple(source.warnings))


def portable(source: Source, request: Request) -> Source:
    """The source packed with its companion files, for a computer that cannot see this folder."""
    if not isinstance(source, StoredFile):
        return source
    (inner, reader), wanted = identify(source), _wanted(request)
    if reader and reader.opens_companions(wanted):
        read_source(inner, wanted)  # which notes them in `source.opened`
    return replace(source, folder=None)


def _wanted(request: Request) -> Wanted:
    manifolds = installed().manifolds
    able = [each for each in manifolds.everything if "samples" in each.inputs]
    if request.manifold and manifolds[request.manifold] in able:
        able = [manifolds[request.manifold]]
    return Wanted(
        stored_values=request.settings.tone == "linear",
        paint=request.settings.density == "colour",
        columns=tuple(dict.fromkeys(tuple(each.columns) for each in able)),
    )
