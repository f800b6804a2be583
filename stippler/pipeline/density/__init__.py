"""The third stage: from pixels, a mesh or samples to a target density for each pen."""

from dataclasses import replace

import numpy as np

from stippler.contracts.content import Pixels, Voxels
from stippler.contracts.targets import Samples
from stippler.errors import StipplerError, within_memory
from stippler.pipeline.data import Density, Pen, Reading, Setup
from stippler.pipeline.density.pictures import picture_density
from stippler.pipeline.density.shapes import shape_of_mesh, shape_of_voxels
from stippler.pipeline.density.solid import kept_mesh
from stippler.pipeline.density.top_view import top_view
from stippler.pipeline.density.upright import upright


def find_density(reading: Reading, setup: Setup) -> Density:
    content, name, settings = reading.content, reading.name, setup.job.settings
    with within_memory(name, setup.is_mesh):
        if isinstance(content, Pixels):
            return picture_density(content, reading.mask, setup)
        if isinstance(content, list):
            parts = upright(content, settings.up or reading.up, name)
            if "shape" in setup.manifold.inputs:
                shape = shape_of_mesh(parts, settings.density, name)
                return Density([Pen()], [shape], mesh=kept_mesh(parts))
            pixels, relief = top_view(parts, settings.density == "colour", name)
            return replace(picture_density(pixels, reading.mask, setup), relief=relief)
        if isinstance(content, Voxels):
            return Density([Pen()], [shape_of_voxels(content.density, name)])
        if isinstance(content, Samples):
            return Density([Pen()], [_in_columns(content, setup.manifold.columns, name)])
        return Density([Pen()], [str(content)])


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
