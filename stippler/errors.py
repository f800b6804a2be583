"""The one exception meant for users."""

from collections.abc import Iterable


class StipplerError(Exception):
    """A bad input or option. The message names the cause and the cure."""


def unknown(kind: str, name: str, valid: Iterable[str]) -> StipplerError:
    return StipplerError(f"Unknown {kind} {name!r}. Choose from: {', '.join(sorted(valid))}.")
