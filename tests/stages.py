"""Short ways into single stages of the pipeline, for tests of what they find."""

from stippler.contracts.reader import Wanted
from stippler.pipeline.choose import choose
from stippler.pipeline.density import find_density
from stippler.pipeline.density.mesh.upright import upright
from stippler.pipeline.read import read, read_source
from stippler.pipeline.request import make_request


def read_picture(source, stored_values=False):
    return read_source(source, Wanted(stored_values=stored_values)).content


def read_mesh(source, up, paint):
    reading = read_source(source, Wanted(paint=paint))
    return upright(reading.content, up or reading.up, source.name)


def target_of(source, **settings):
    """What the first pen's manifold is given."""
    request = make_request(settings, ["npz"])
    reading = read(source, request)
    return find_density(reading, choose(reading, request)).targets[0]


def darkness_of(source, spacing, **settings):
    """`spacing` is the line's, as a share of the longest side."""
    return target_of(source, size=100, line_width=80 * spacing, coverage=0.8, **settings).darkness
