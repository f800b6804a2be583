"""An input, as a reader receives it."""

from dataclasses import dataclass, field
from pathlib import PurePosixPath

from stippler.common.text import decoded


@dataclass(frozen=True)
class Source:
    """A file's name and bytes. It may have come from an archive, a pipe or another computer.

    Attributes:
        name: The file's name, without its folder.
        data: Its bytes.
        warnings: A reader appends a sentence for whatever the file holds that it leaves out.
    """

    name: str
    data: bytes = b""
    warnings: list[str] = field(default_factory=list, compare=False, kw_only=True)

    @property
    def suffix(self) -> str:
        """In lower case and with its dot, or empty."""
        return PurePosixPath(self.name).suffix.lower()

    def text(self) -> str:
        """The bytes as text, in whichever encoding an editor saved it, with plain line ends."""
        return decoded(self.data, self.name)

    def companion(self, name: str) -> bytes | None:
        """A file that this one names, such as a texture, if it is in the same folder or archive."""
        return None
