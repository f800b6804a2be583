"""Options declared as dataclass fields, read alike from flags, profiles and Python."""

import contextlib
import dataclasses
import difflib
import functools
import math
import numbers
import types
import typing
from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeVar

import numpy as np

from stippler.common import units
from stippler.common.text import spelled_as
from stippler.errors import StipplerError

T = TypeVar("T")
UNSET = "none"


PLAIN_TYPES = (bool, int, float, str)


@dataclasses.dataclass(frozen=True)
class Option:
    """All that is declared about one field."""

    kind: Any = str  # its type, without None
    default: Any = None
    help: str = ""
    unit: str | None = None
    low: float = -math.inf
    high: float = math.inf
    group: str = ""
    saved: bool = True
    only: tuple[str, ...] = ()

    @property
    def choices(self) -> tuple[Any, ...]:
        return typing.get_args(self.kind) if typing.get_origin(self.kind) is Literal else ()

    @property
    def is_size(self) -> bool:
        return typing.get_origin(self.kind) is tuple

    @property
    def is_number(self) -> bool:
        return self.kind in (int, float) or self.is_size

    @property
    def can_be_typed(self) -> bool:
        """Whether text, as from a flag or a profile, can give its value."""
        if self.choices:
            return all(each is None or isinstance(each, PLAIN_TYPES) for each in self.choices)
        return self.is_size or self.kind in PLAIN_TYPES


def option(
    default: T,
    help: str,
    *,
    unit: Literal["mm", "mm/min", "%"] | None = None,
    low: float = -math.inf,
    high: float = math.inf,
    group: str = "",
    saved: bool = True,
    only: str = "",
) -> T:
    """A field of an options dataclass.

    Its type may be bool, int, float, str, a Literal of those, or `tuple[float, ...]` for a size,
    each optionally with None. With a `unit`, users may type others, such as `2in` or `25mm/s`.
    `low` and `high` bound a number. The help lists the option under the heading `group`.
    Without `saved`, it is for one run only, and a saved result does not keep it. For a style's
    option, `only` lists what the job must have for it to apply, such as "flat".
    """
    needs = tuple(only.replace(",", " ").split())
    about = Option(str, None, str(help), unit, low, high, str(group), saved, needs)
    return dataclasses.field(default=default, metadata={"option": about})


def declared(options: type[Any]) -> dict[str, Option]:
    return dict(_declared(typing.cast(type, options)))


@functools.cache  # reading the annotations is slow, and every export checks its options
def _declared(options: type) -> dict[str, Option]:
    hints, found = typing.get_type_hints(options), {}
    for field in dataclasses.fields(options):
        kind = hints[field.name]
        if typing.get_origin(kind) in (typing.Union, types.UnionType):
            kind = next(each for each in typing.get_args(kind) if each is not types.NoneType)
        if field.default is dataclasses.MISSING:
            raise TypeError(f"the option {field.name!r} has no default")
        about = field.metadata.get("option", Option())
        found[field.name] = dataclasses.replace(about, kind=kind, default=field.default)
    return found


def checked(
    options: type[Any] | Mapping[str, Option],
    values: Mapping[str, Any],
    label: Callable[[str], str],
) -> dict[str, Any]:
    """The values converted to their fields' types. `label` names a key as the user gave it."""
    fields, result = options if isinstance(options, Mapping) else declared(options), {}
    for name, value in values.items():
        name = name if name in fields else spelled_as(fields, name)
        if name not in fields:
            # The first is for a format's name left on, as in gcode_feed.
            near = [each for each in fields if each == name.partition("_")[2]]
            near += difflib.get_close_matches(name, fields, 1)
            cure = f"Did you mean {near[0]}?" if near else f"Known: {', '.join(fields) or 'none'}."
            raise StipplerError(f"{label(name)} is not known. {cure}")
        if value is None:
            continue
        try:
            # The word none takes back a number that a saved result would supply.
            if not (fields[name].is_number and says_unset(value)):
                result[name] = _converted(value, fields[name])
            elif fields[name].default is None:
                result[name] = None
        except StipplerError as error:
            raise StipplerError(f"{label(name)}: {error}") from None
    return result


def native(value: Any) -> Any:
    """A NumPy scalar or array as Python's own number, text or list."""
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value


def as_typed(value: Any) -> str | bool:
    """A checked value as it would be typed, without its unit. A switch stays true or false."""
    if isinstance(value, units.Sheet):
        return next(name for name, sides in units.SHEETS.items() if sides == value)
    if isinstance(value, tuple):
        return "x".join(str(as_typed(side)) for side in value)
    if isinstance(value, bool):
        return value
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def flag(*words: str) -> str:
    return "--" + "-".join(words).replace("_", "-")


def no_effect(flag: str, reason: str) -> str:
    return f"{flag} has no effect here, as {reason}."


def says_unset(value: Any) -> bool:
    return isinstance(value, str) and value.lower() == UNSET


def _converted(value: Any, about: Option) -> Any:
    if not about.can_be_typed:
        return _as_given(value, about)
    value = native(value)
    if about.choices:
        return _choice(value, about.choices)
    if about.is_size:
        return _size(value, about)
    if about.kind is float:
        return _number(value, about)
    if about.kind is int:
        number = _number(value, about)
        if number != int(number):
            raise StipplerError(f"{value!r} is not a whole number.")
        return int(number)
    if not isinstance(value, about.kind):
        wanted = "true or false, without quotes" if about.kind is bool else "text, in quotes"
        raise StipplerError(f"{value!r} should be {wanted}.")
    return value


def _as_given(value: Any, about: Option) -> Any:
    """An object of the plugin's own type, which only a Python program can give."""
    kind = typing.get_origin(about.kind) or about.kind
    if value in about.choices if about.choices else kind is Any or isinstance(value, kind):
        return value
    raise StipplerError(f"{value!r} should be a {about.kind}, which only Python can give.")


def _choice(value: Any, choices: tuple[Any, ...]) -> Any:
    """Case and spelling are ignored, unless they alone tell two choices apart."""
    text = str(value).strip()
    matches = [each for each in choices if str(each) == text]
    meant = spelled_as((str(each).lower() for each in choices), text.lower())
    matches += [each for each in choices if str(each).lower() == meant]
    with contextlib.suppress(ValueError):
        matches += [each for each in choices if each == float(text)]
    if not matches:
        raise StipplerError(f"{value!r} is not one of {', '.join(map(str, choices))}.")
    return matches[0]


def _size(value: Any, about: Option) -> tuple[float, ...]:
    sides = units.sides(value) if isinstance(value, str) else value
    sides = sides if isinstance(sides, list | tuple) else [sides]
    if not 0 < len(sides) <= 3:
        raise StipplerError(f"{value!r} is not a size. Write one such as 200x150mm.")
    converted = tuple(_number(native(side), about) for side in sides)
    return sides if isinstance(sides, units.Sheet) else converted


def _number(value: Any, about: Option) -> float:
    number = units.quantity(value, about.unit) if isinstance(value, str) else value
    if (
        isinstance(number, bool)
        or not isinstance(number, numbers.Real)
        or not abs(typing.cast(float, number)) < 1e300
    ):
        raise StipplerError(f"{value!r} is not a finite number.")
    unit = f" {about.unit}" if about.unit else ""
    if float(number) < about.low:
        raise StipplerError(f"{value} is too small. The least is {about.low:.10g}{unit}.")
    if float(number) > about.high:
        raise StipplerError(f"{value} is too large. The most is {about.high:.10g}{unit}.")
    return float(number)


def without_unset(kept: Mapping[str, Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """The kept options, less those that the word none now takes back."""
    return {key: value for key, value in kept.items() if not says_unset(options.get(key))}
