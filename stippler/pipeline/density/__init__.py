"""The third stage: from pixels, a mesh or samples to a target density for each pen."""

from dataclasses import replace

import numpy as np

from stippler.contracts.content import Pixels, Voxels
from stippler.contracts.targets import Samples
from stippler.errors import StipplerError, within_memory
from stippler.pipeline.data import Density, Job, Pen, Reading
from stippler.pipeline.density.mesh import mesh_density
from stippler.pipeline.density.mesh.shapes import shape_of_voxels
from stippler.pipeline.density.picture import picture_density
from stippler.pipeline.density.picture.framing import (
    framed,
    framed_strokes,
    mask_values,
    size_of,
    turned_voxels,
)
from stippler.pipeline.density.two_shadows import two_shadows
from stippler.pipeline.turning import Turn


def find_density(reading: Reading, job: Job) -> Density:
    content, name, turn = reading.content, reading.name, Turn.of(job.settings)
    with within_memory(name, job.is_mesh):
        if isinstance(content, Pixels):
            pixels, mask, _ = framed(content, reading.kept, job.settings, mask_values(reading.mask))
            if reading.side:
                return replace(two_shadows(pixels, mask, reading.side, job), kept=reading.kept)
            faces = reading.faces
            if faces and reading.kept is not None:
                faces = framed_strokes(faces, size_of(content), reading.kept, turn)
            return replace(picture_density(pixels, mask, faces, job), kept=reading.kept)
        if isinstance(content, list):
            return mesh_density(content, reading, job)
        if isinstance(content, Voxels):
            return Density([Pen()], [shape_of_voxels(turned_voxels(content.density, turn), name)])
        if isinstance(content, Samples):
            samples = _in_columns(content, job.manifold.columns, name)
            points = turn.points(samples.points, (0, 0)) if turn else samples.points
            return Density([Pen()], [replace(samples, points=points)])
        return Density([Pen()], [str(content)])


def _in_columns(samples: Samples, columns: tuple[str, ...], name: str) -> Samples:
    """The samples with their columns in the manifold's order, less those of zero weight."""
    used = samples.weights > 0
    points = np.take(
        samples.points[used], [samples.columns.index(each) for each in columns], axis=1
    )
    if np.any(samples.weights < 0) or len(np.unique(points, axis=0)) < 2:
        raise StipplerError(
            f"{name} needs two or more different samples, and no weight below 0. Mend it."
        )
    return Samples(points, samples.weights[used], tuple(columns))
