"""Chooses the reader for a source."""

from stippler.arrays import Array
from stippler.errors import StipplerError
from stippler.inputs.picture import Pixels, read_picture
from stippler.inputs.samples import read_samples
from stippler.inputs.source import Source
from stippler.manifold import Manifold
from stippler.settings import Settings
from stippler.targets import Target


def read_content(
    source: Source, kind: type[Manifold], settings: Settings
) -> tuple[Pixels | Target, Array | None]:
    """What the source holds, and its relief if it is a mesh seen from above."""
    try:
        return _read(source, kind, settings)
    except MemoryError:
        pass  # outside this block, the half-read arrays are freed
    cure = "decimate it" if source.kind == "mesh" else "use a smaller copy"
    raise StipplerError(
        f"Reading {source.name} needs more memory than is free. Close other programs, or {cure}."
    )


def _read(
    source: Source, kind: type[Manifold], settings: Settings
) -> tuple[Pixels | Target, Array | None]:
    if source.kind == "word":
        return source.name, None
    if source.kind == "picture":
        return read_picture(source, as_stored=settings.tone == "linear"), None
    if source.kind == "samples":
        return read_samples(source, kind.columns), None
    # A picture should not wait for these imports.
    from stippler.inputs import mesh, shapes, top_view

    if source.kind == "array":
        return shapes.read_voxels(source), None
    coloured = settings.density == "colour"
    bodies = mesh.read_mesh(source, settings.up, coloured)
    if "shape" in kind.inputs:
        return shapes.from_mesh(bodies, settings.density, source.name), None
    return top_view.top_view(bodies, coloured, source.name)
