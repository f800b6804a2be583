"""Messages in the words of Python. The host and the plugins write them once, with flags."""

import functools
import re
from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path
from typing import ParamSpec, TypeVar

from stippler.contracts.options import Option, flag
from stippler.contracts.toolpath import Toolpath
from stippler.errors import StipplerError, flags_in
from stippler.host.registry import installed

P = ParamSpec("P")
T = TypeVar("T")

NUMBER = r"\d(?:[\w./%]*[\w%])?|none\b"  # with its unit or its other sides, but no full stop
# What texts are advised to be.
WORDS = {"struts": rf"auto\b|{NUMBER}", "crop": r"(?:auto|subject|face)\b"}


def in_python(message: str, *given: object) -> str:
    """`--line-width 2mm` becomes `line_width="2mm"`, and `--gcode-feed` becomes `feed`.

    What was `given` by the user, such as a file's name, stays as it is.
    """
    flags, parts, done = _known_flags() if "--" in message else {}, [], 0
    for found in flags_in(message, _file_names(given)):
        if found[0] in flags:
            argument, used = _argument(found[0], *flags[found[0]], message[found.end() :])
            parts += [message[done : found.start()], argument]
            done = found.end() + used
        elif message.startswith(" is not known", found.end()):  # an option that a format lacks
            parts += [message[done : found.start()], _without_format(found[0])]
            done = found.end()
    return "".join([*parts, message[done:]])


def _file_names(given: Iterable[object]) -> set[str]:
    texts = [each.title if isinstance(each, Toolpath) else each for each in given]
    paths = [Path(each) for each in texts if isinstance(each, str | PathLike)]
    return {name for each in paths for name in (str(each), each.name)}


def naming_arguments(function: Callable[P, T]) -> Callable[P, T]:
    @functools.wraps(function)
    def reworded(*arguments: P.args, **named: P.kwargs) -> T:
        try:
            return function(*arguments, **named)
        except StipplerError as error:
            given, message = (*arguments, *named.values()), str(error)
            in_names = {e[0] for e in flags_in(message)}
            in_names -= {e[0] for e in flags_in(message, _file_names(given))}
            error.about = tuple(each for each in error.about if each not in in_names)
            error.args = (in_python(message, *given),)
            raise

    return reworded


def _known_flags() -> dict[str, tuple[str, Option]]:
    """Each flag's argument and declaration."""
    fields = installed().fields.values()
    flags = {spelled: (each.key, each.about) for each in fields for spelled in each.flags}
    return flags | {flag(name): (name, Option()) for name in ("to", "machine")}


def _without_format(spelled: str) -> str:
    prefixes = [flag(name, "") for name in installed().exporters.claims]
    prefix = max((each for each in prefixes if spelled.startswith(each)), key=len, default="--")
    return spelled.removeprefix(prefix).replace("-", "_")


def _argument(spelled: str, name: str, about: Option, rest: str) -> tuple[str, int]:
    """The argument with any values that open the `rest`, and how many characters they took."""
    if about.kind is bool:
        is_label = rest.startswith((":", " has no effect"))  # whichever value it was given
        return name if is_label else f"{name}={not spelled.startswith('--no-')}", 0
    named = installed().named_by(spelled)
    words = list(named.claims) if named else list(map(str, about.choices))
    value = "|".join(rf"{re.escape(word)}(?![\w-])" for word in words)
    value = NUMBER if about.is_number else WORDS.get(name, value)
    found = value and re.match(rf" ((?:{value})(?:(?:, | or )(?:{value}))*)", rest)
    if not found:
        return name, 0
    return f"{name}={re.sub(value, lambda each: _literal(each[0]), found[1])}", found.end()


def _literal(text: str) -> str:
    return text if re.fullmatch(r"\d+(\.\d+)?", text) else f'"{text}"'
