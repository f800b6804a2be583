"""The contract between the host and a reader plugin."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from stippler.common.images import LONGEST_SIDE
from stippler.contracts.content import Mesh, Pixels, Voxels
from stippler.contracts.source import Source
from stippler.contracts.targets import Samples
from stippler.contracts.toolpath import Toolpath

# A scene is a list of meshes, and a toolpath is a line that is solved already.
Content = Pixels | Mesh | list[Mesh] | Voxels | Samples | Toolpath


@dataclass(frozen=True, kw_only=True)
class Wanted:
    """What the job will use of a file. A reader may ignore all of it.

    Attributes:
        pixels: The longest side to which a picture is worth decoding or rendering.
        stored_values: Whether an RGB picture's colour profile should be ignored.
        paint: Whether a mesh's colours will be used.
        columns: The columns of each manifold that might take a table of samples.
    """

    pixels: int = LONGEST_SIDE
    stored_values: bool = False
    paint: bool = False
    columns: tuple[tuple[str, ...], ...] = ()


class Reader(ABC):
    """Turns a file's bytes into pixels, a mesh, voxels or samples. The host opens the file.

    Attributes:
        name: For `stippler plugins` and for messages.
        suffixes: Those of its files, in lower case and with their dots.
        gives_meshes: In a ZIP file, its files are then preferred to the pictures beside them.
        up: The axis that points up in its meshes, unless `--up` says otherwise.
        likely_up: The one that `--up auto` leans to, if most of its files do not keep to `up`.
        default_for: Holds "unknown" if it should try a file that no reader claims, and
            "text" if it should be asked about a file only after all the others.
    """

    name: ClassVar[str]
    suffixes: ClassVar[tuple[str, ...]]
    gives_meshes: ClassVar[bool] = False
    up: ClassVar[str] = "z"
    likely_up: ClassVar[str | None] = None
    default_for: ClassVar[tuple[str, ...]] = ()

    def recognises(self, source: Source) -> bool:
        """Whether the file is of this reader's kind. It is asked of every input, so be quick."""
        return source.suffix in self.suffixes

    def opens_companions(self, wanted: Wanted) -> bool:
        """Whether `read` may call `source.companion`. A cluster is then sent those files too."""
        return False

    @abstractmethod
    def read(self, source: Source, wanted: Wanted) -> Content:
        """What the file holds. Raise `StipplerError` if it is damaged."""
