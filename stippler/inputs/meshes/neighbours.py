"""The other files that a mesh names: its materials, textures and buffers."""

from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from stippler.arrays import Array
from stippler.errors import StipplerError
from stippler.inputs.picture import luma, read_picture
from stippler.inputs.source import Source, read_bytes


class Neighbours:
    """Gives a mesh the files in its own folder or archive, and no others."""

    def __init__(self, source: Source) -> None:
        self.source, self.folder = source, source.folder and source.folder.resolve()
        self.found = dict(source.companions)

    def get(self, name: str) -> bytes | None:
        if name not in self.found and (data := self._search(name)) is not None:
            self.found[name] = data
        return self.found.get(name)

    def _search(self, name: str) -> bytes | None:
        relative = PurePosixPath(name.strip().replace("\\", "/"))
        packed = {key.casefold(): data for key, data in self.source.companions}
        packed = {PurePosixPath(key).name: data for key, data in packed.items()} | packed
        # Exporters often record the absolute path that a texture had on their machine.
        for candidate in (str(relative), unquote(str(relative)), relative.name):
            if candidate.casefold() in packed:
                return packed[candidate.casefold()]
            path = self.folder and Path(self.folder, candidate).resolve()
            if path and self.folder in path.parents and path.is_file():
                return read_bytes(path) if path.stat().st_size else b""
        return None

    def colours(self, name: str) -> bytes | None:
        """A file that only gives colours, so that the mesh can do without it."""
        data = self.get(name)
        if data is None:
            self.source.warnings.append(
                f"It takes colours from {name}, which is not in its folder. Put that file there."
            )
        return data

    def texture(self, name: str, data: bytes | None = None) -> Array | None:
        """The lightness of this file, or of these bytes from within the mesh."""
        data = self.colours(name) if data is None else data
        try:
            return None if data is None else luma(read_picture(Source(name, data)).colour)
        except StipplerError:
            self.source.warnings.append(
                f"Its texture {name} cannot be read, and is left out. Save that as PNG or JPEG."
            )
            return None
