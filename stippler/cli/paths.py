"""Where each input's files go."""

import glob
import itertools
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from stippler.common.files import check_writable, named_for_ink
from stippler.errors import StipplerError
from stippler.host.registry import installed
from stippler.pipeline.data import FileKey
from stippler.pipeline.read.sources import STANDARD_INPUT

STANDARD = "-"  # the name that stands for standard input
OTHER_SUFFIXES = (".nc", ".ngc", ".gc", ".tap", ".plt")  # what senders and cutters call our files


def expanded(inputs: Sequence[str]) -> list[str]:
    """Replaces each glob pattern by its files, as the shells of Windows leave that to us."""
    names = []
    for name in inputs:
        if os.path.lexists(name) or not set(name) & set("*?["):
            names.append(name)
            continue
        # A bracket is more often part of a folder's name than of a pattern.
        literal = name.replace("[", "[[]")
        found = glob.glob(literal, recursive=True) or glob.glob(name, recursive=True)  # noqa: PTH207
        # With no match it stays, and fails as any missing file does.
        names += sorted(each for each in found if Path(each).is_file()) or [name]
    return names


def refuse_stray_output(inputs: Sequence[str], output: str | None) -> None:
    """Many commands take the output's name last. Here that would be one more input."""
    if output == STANDARD:
        raise StipplerError("Results are not written to standard output. Give -o a file's name.")
    if output is not None or len(inputs) < 2:
        return
    last = Path(inputs[-1])
    format, kind_repeats = installed().format_of(last), last.suffix == Path(inputs[-2]).suffix
    is_result = format is not None or last.suffix.lower() in OTHER_SUFFIXES
    # At the end of a longer list of its own kind, a bad name is only one failure of the batch.
    if len(inputs) > 2 and kind_repeats:
        return
    is_folder = inputs[-1].endswith(("/", os.sep)) or last.is_dir()
    readers = installed().readers.everything
    is_input = format and last.exists() and any(format.suffix in e.suffixes for e in readers)
    if is_folder or (is_result and not is_input):
        raise StipplerError(
            f"{inputs[-1]} is taken for another input, and is no file that can be drawn. "
            f"To write the result there, put -o before it: -o {inputs[-1]}"
        )


def names_folder(output: str | None, inputs: Sequence[str]) -> bool:
    if output is None or output.endswith(("/", os.sep)) or Path(output).is_dir():
        return True
    if len(inputs) > 1 and installed().format_of(Path(output)):
        raise StipplerError(f"Several inputs cannot go to the one file {output}. Give -o a folder.")
    return len(inputs) > 1


class Destinations:
    def __init__(
        self, inputs: Sequence[str], output: str | None, spared: Sequence[str], kind: str = "line"
    ) -> None:
        self.kind = kind  # the word after the input's stem
        self.spared = [Path(name) for name in (*inputs, *spared) if Path(name).is_file()]
        self.file = None if names_folder(output, inputs) else Path(str(output))
        self.folder = self.file.parent if self.file else Path(output or ".")
        self.stems: list[str] = []
        taken: set[str] = set()
        for name in inputs:
            stem = STANDARD_INPUT if name == STANDARD else Path(name).stem
            candidates = itertools.chain([stem], (f"{stem}-{n}" for n in itertools.count(2)))
            # Case is ignored, as some file systems ignore it.
            self.stems.append(next(each for each in candidates if each.casefold() not in taken))
            taken.add(self.stems[-1].casefold())

    def make_folder(self) -> None:
        if self.file is None:
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise StipplerError(
                    f"Cannot make the folder {self.folder}: {error.strerror}. Change -o."
                ) from None
        check_writable(self.file or self.folder / ".stippler")

    def paths(
        self, place: int, suffixes: Mapping[str, str], files: Iterable[FileKey]
    ) -> dict[FileKey, Path]:
        """The checked path of each file for the input at this place in the list."""
        if self.file is None:
            stem = f"{self.stems[place]}-{self.kind}"
        else:
            named = installed().format_of(self.file)
            stem = self.file.name[: -len(named.suffix) if named else None]
        paths = {name: self.folder / (stem + suffix) for name, suffix in suffixes.items()}
        endings = tuple(suffix.lower() for suffix in suffixes.values())
        is_named = self.file and (named is None or self.file.name.lower().endswith(endings))
        if self.file and self.file.suffix and is_named and len(paths) == 1:
            paths = dict.fromkeys(paths, self.file)
        if len(set(paths.values())) < len(paths):
            raise StipplerError("Two of these formats share a suffix. Ask for one at a time.")
        found = {(name, ink): named_for_ink(paths[name], ink) for name, ink in files}
        for path in found.values():
            check_writable(path)
            if path.exists() and any(path.samefile(each) for each in self.spared):
                raise StipplerError(f"{path} is an input. Choose another name with -o.")
        return found
