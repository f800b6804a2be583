"""The one exception meant for users."""

import re
import traceback
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager

QUOTED_OR_FLAG = r"""(?<![^\s(])(?:'.*?'|".*?"|(?P<flag>--\w+(?:-\w+)*))"""


def flags_in(message: str, names: Iterable[str] = ()) -> list[re.Match[str]]:
    """The flags that a message names. Text in quotes and these file names are the user's own."""
    skipped = [re.escape(each) for each in sorted(names, key=len, reverse=True) if "--" in each]
    found = re.finditer("|".join([*skipped, QUOTED_OR_FLAG]), message)
    return [each for each in found if each["flag"]]


class StipplerError(Exception):
    """A bad input or option. The message names the cause and the cure.

    Attributes:
        about: The flags of the options that are at fault, the likeliest first, as in `("--size",)`.
            If none are given, they are those that the message names.
    """

    about: tuple[str, ...] = ()

    def __init__(self, *message: object, about: Iterable[str] = ()) -> None:
        super().__init__(*message)
        self.about = tuple(about or (each[0] for each in flags_in(str(self))))


class NothingToDraw(StipplerError):
    """The input is blank or gone, so that no setting is at fault."""

    def __init__(self, message: str, name: str = "It") -> None:
        super().__init__(message)
        self.name = name  # the input's, for when a reader has left out what there was to draw


def unknown(kind: str, name: str, valid: Iterable[str]) -> StipplerError:
    return StipplerError(f"Unknown {kind} {name!r}. Choose from: {', '.join(sorted(valid))}.")


@contextmanager
def importing(package: str, purpose: str, extra: str | None = None) -> Iterator[None]:
    """Turns a failure to import a library into a message that names it and a cure.

    A missing or mismatched binary may raise anything, not only `ImportError`.
    """
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        cure = f"pip install --force-reinstall {package}"
        if extra:
            cure = f"pip install {package} (stippler's extra [{extra}])"
        raise StipplerError(
            f"{purpose} needs the package {package}, which does not load ({error}). Run: {cure}"
        ) from error


def explained(error: BaseException) -> StipplerError:
    """Any failure as a message for the user."""
    if isinstance(error, StipplerError):
        return error
    if isinstance(error, MemoryError | BrokenExecutor):
        return StipplerError(
            "The job ran out of memory or was killed. Use a shorter --length, a smaller input or "
            "fewer --jobs."
        )
    if isinstance(error, ImportError):
        return StipplerError(
            f"The module {error.name or ''} does not load ({error}). Reinstall its package with "
            "pip install --force-reinstall, or install stippler again in a new environment."
        )
    return StipplerError(
        f"stippler or a plugin failed ({type(error).__name__}: {error}). Please report it, with "
        "what --debug prints."
    )


@contextmanager
def blaming(culprit: str) -> Iterator[None]:
    """Turns an accident in a plugin's code into a message that names it, as "The svg exporter"."""
    try:
        yield
    except (StipplerError, MemoryError):
        raise
    except ImportError as error:
        raise explained(error) from error
    except Exception as error:  # not SystemExit, which is how a signal ends the command
        raise StipplerError(
            f"{culprit} failed ({type(error).__name__}: {error}). "
            "Nothing was written; please tell its author."
        ) from error


@contextmanager
def telling_what_was_left_out(warnings: Sequence[str]) -> Iterator[None]:
    """Adds a reader's warnings to a refusal, as they are often why there is nothing to draw."""
    try:
        yield
    except StipplerError as error:
        parts = [str(error), *dict.fromkeys(warnings)]
        if warnings and isinstance(error, NothingToDraw):
            parts = [
                f"{error.name}:",
                *parts[1:],
                "The rest is blank, so there is nothing to draw.",
            ]
        error.args = (" ".join(parts),)
        raise


@contextmanager
def within_memory(name: str, is_mesh: bool) -> Iterator[None]:
    """Says what to do if an input is too large for the free memory."""
    try:
        yield
    except MemoryError as error:
        traceback.clear_frames(error.__traceback__)  # frees the half-read arrays
        cure = "decimate it" if is_mesh else "use a smaller copy"
        raise StipplerError(
            f"Reading {name} needs more memory than is free. Close other programs, or {cure}."
        ) from None
