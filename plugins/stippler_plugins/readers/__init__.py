"""The built-in readers."""

from stippler.plugin import Reader, hookimpl
from stippler_plugins.readers.arrays import Npy, Npz
from stippler_plugins.readers.meshes import Gltf, Obj, Off, Ply, Stl, ThreeMf
from stippler_plugins.readers.pictures import Pdf, Raster, Svg
from stippler_plugins.readers.tables import Table


@hookimpl
def stippler_readers() -> list[Reader]:
    """If several recognise a file whose suffix does not tell, the first gets it."""
    pictures: list[Reader] = [Raster(), Pdf(), Svg()]
    return [Npy(), *pictures, ThreeMf(), Stl(), Gltf(), Ply(), Off(), Obj(), Npz(), Table()]
