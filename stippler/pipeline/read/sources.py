"""The places that an input comes from: a file, a pipe, an archive or a program's memory."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from stippler.common import limits
from stippler.common.files import read_bytes
from stippler.contracts.content import Mesh
from stippler.contracts.source import Source
from stippler.contracts.targets import INPUT_KINDS
from stippler.errors import StipplerError
from stippler.host.registry import installed

STANDARD_INPUT = "stdin"  # its name in messages and in the names of results


@dataclass(frozen=True)
class StoredFile(Source):
    """It gives a reader the files in its own folder or archive, and no others."""

    folder: Path | None = None
    packed: Mapping[str, bytes] = field(default_factory=dict)  # the rest of its archive
    opened: dict[str, bytes] = field(default_factory=dict)  # the companions asked for so far

    def companion(self, name: str) -> bytes | None:
        if name not in self.opened and (data := self._search(name)) is not None:
            self.opened[name] = data
        return self.opened.get(name)

    def _search(self, name: str) -> bytes | None:
        relative = PurePosixPath(name.strip().replace("\\", "/"))
        folder = self.folder and self.folder.resolve()
        packed = {key.casefold(): data for key, data in self.packed.items()}
        packed = {PurePosixPath(key).name: data for key, data in packed.items()} | packed
        # Exporters often record the absolute path that a texture had on their machine.
        for candidate in (str(relative), unquote(str(relative)), relative.name):
            if candidate.casefold() in packed:
                return packed[candidate.casefold()]
            path = folder and Path(folder, candidate).resolve()
            if path and folder in path.parents and path.is_file():
                return read_bytes(path) if path.stat().st_size else b""
        return None


@dataclass(frozen=True)
class InMemory(Source):
    """Meshes from a Python program, or the name of a built-in target. They need no reader."""

    content: list[Mesh] | str = ""


def open_file(path: Path) -> StoredFile:
    return StoredFile(path.name, read_bytes(path), path.parent)


def built_in_targets() -> set[str]:
    words = {word for each in installed().manifolds.everything for word in each.inputs}
    return words - INPUT_KINDS.keys()


def open_named(name: str) -> Source:
    """The file of this name or, if there is none, a manifold's built-in target."""
    if name in built_in_targets() and not Path(name).is_file():
        return InMemory(name, content=name)
    return open_file(Path(name))


def open_standard_input() -> Source:
    if sys.stdin is None or sys.stdin.isatty():
        raise StipplerError("The input - is standard input. Pipe a file in, or name a file.")
    data = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
    if not 0 < len(data) <= limits.FILE_BYTES:
        amount = f"over {limits.FILE_BYTES // 10**6} MB" if data else "nothing"
        raise StipplerError(f"Standard input holds {amount}. Check the command that feeds it.")
    return StoredFile(STANDARD_INPUT, data, Path())
