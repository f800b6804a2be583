"""The third stage: from pixels, a mesh or samples to a target density for each pen."""

from dataclasses import replace

import numpy as np

from stippler.contracts.content import Mesh, Pixels, Voxels
from stippler.contracts.targets import Samples
from stippler.errors import StipplerError, within_memory
from stippler.pipeline.crop import kept_box
from stippler.pipeline.data import Density, Job, Pen, Reading
from stippler.pipeline.density.framing import framed, mask_values, turned_voxels
from stippler.pipeline.density.pictures import picture_density
from stippler.pipeline.density.shapes import far_strays, shape_of_mesh, shape_of_voxels
from stippler.pipeline.density.solid import kept_mesh
from stippler.pipeline.density.stance import likeliest_up
from stippler.pipeline.density.top_view import top_view
from stippler.pipeline.density.upright import turned_axis, upright
from stippler.pipeline.scale import USUAL_SIZE, with_size
from stippler.pipeline.turning import Turn


def find_density(reading: Reading, job: Job) -> Density:
    content, name, settings = reading.content, reading.name, job.settings
    turn = Turn.of(settings)
    with within_memory(name, job.is_mesh):
        if isinstance(content, Pixels):
            settings = replace(settings, crop=reading.crop)
            pixels, (mask,) = framed(content, settings, name, mask_values(reading.mask))
            kept = kept_box(settings, content.size or content.colour.shape[1::-1], name)
            return replace(picture_density(pixels, mask, job), kept=kept)
        if isinstance(content, list):
            is_wire = "shape" in job.manifold.inputs
            parts, hints = _standing(content, reading, settings.up, wants_hint=is_wire)
            if is_wire:
                density = _surface_density(parts, turn, job)
                return replace(density, warnings=(*hints, *density.warnings))
            pixels, heights = top_view(parts, settings.density == "colour", name)
            pixels, (mask, relief) = framed(
                pixels, settings, name, mask_values(reading.mask), heights
            )
            return replace(picture_density(pixels, mask, job), relief=relief)
        if isinstance(content, Voxels):
            return Density([Pen()], [shape_of_voxels(turned_voxels(content.density, turn), name)])
        if isinstance(content, Samples):
            samples = _in_columns(content, job.manifold.columns, name)
            points = turn.points(samples.points, (0, 0)) if turn else samples.points
            return Density([Pen()], [replace(samples, points=points)])
        return Density([Pen()], [str(content)])


def _standing(
    parts: list[Mesh], reading: Reading, up: str | None, wants_hint: bool
) -> tuple[list[Mesh], list[str]]:
    """Upright, with a warning if nobody has said which way is up and the default seems wrong."""
    is_auto = up == "auto"
    if not (is_auto or (up is None and wants_hint)):
        return upright(parts, up or reading.up, reading.name), []
    parts = upright(parts, reading.up, reading.name)
    likeliest, matters = likeliest_up(parts, reading.up, reading.likely_up, reading.name)
    if likeliest == reading.up or not (is_auto or matters):
        return parts, []
    if is_auto:
        return upright(parts, turned_axis(likeliest, reading.up), reading.name), []
    return parts, [
        f"It seems to lie on its side. --up {likeliest} would stand it up, as --up auto does, and "
        f"--up {reading.up} keeps it as it is."
    ]


def _surface_density(parts: list[Mesh], turn: Turn, job: Job) -> Density:
    if turn:
        parts = upright([turn.mesh(part, (0, 0)) for part in parts], "z", job.name)
    settings = with_size(job.request, band=None)
    spacing = job.medium.spacing / max(settings.size or (USUAL_SIZE,))
    shape = shape_of_mesh(parts, settings.density, job.name, spacing)
    return Density([Pen()], [shape], mesh=kept_mesh(parts), warnings=far_strays(shape))


def _in_columns(samples: Samples, columns: tuple[str, ...], name: str) -> Samples:
    """In the manifold's order, and without those that weigh nothing."""
    used = samples.weights > 0
    points = np.take(
        samples.points[used], [samples.columns.index(each) for each in columns], axis=1
    )
    if np.any(samples.weights < 0) or len(np.unique(points, axis=0)) < 2:
        raise StipplerError(
            f"{name} needs two or more different samples, and no weight below 0. Mend it."
        )
    return Samples(points, samples.weights[used], tuple(columns))
