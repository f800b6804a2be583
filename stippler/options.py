"""Options declared as dataclass fields, read alike from flags, profiles and Python."""

import dataclasses
import difflib
import math
import numbers
import types
import typing
from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeVar

from stippler import units
from stippler.errors import StipplerError

T = TypeVar("T")
UNSET = "none"


@dataclasses.dataclass(frozen=True)
class Spec:
    help: str = ""
    unit: str | None = None
    low: float = -math.inf
    high: float = math.inf


def option(
    default: T,
    help: str,
    *,
    unit: Literal["mm", "mm/min", "%"] | None = None,
    low: float = -math.inf,
    high: float = math.inf,
) -> T:
    """A field of an options dataclass.

    Its type may be bool, int, float, str, a Literal of strings or `tuple[float, ...]` (a size),
    each optionally with None. With a `unit`, users may type others, such as `2in` or `25mm/s`.
    """
    return dataclasses.field(default=default, metadata={"spec": Spec(help, unit, low, high)})


def declared(options: type[Any]) -> dict[str, tuple[Any, Any, Spec]]:
    """The type without None, the default and the spec of each field."""
    hints, found = typing.get_type_hints(options), {}
    for field in dataclasses.fields(options):
        kind = hints[field.name]
        if typing.get_origin(kind) in (typing.Union, types.UnionType):
            kind = typing.get_args(kind)[0]
        if field.default is dataclasses.MISSING:
            raise TypeError(f"the option {field.name!r} has no default")
        found[field.name] = kind, field.default, field.metadata.get("spec", Spec())
    return found


def checked(
    options: type[Any], values: Mapping[str, Any], label: Callable[[str], str]
) -> dict[str, Any]:
    """The values converted to their fields' types. `label` names a key as the user gave it."""
    fields, result = declared(options), {}
    for name, value in values.items():
        if name not in fields:
            near = difflib.get_close_matches(name, fields, 1)
            cure = f"Did you mean {near[0]}?" if near else f"Known: {', '.join(fields) or 'none'}."
            raise StipplerError(f"{label(name)} is not known. {cure}")
        if value is not None:
            kind, default, spec = fields[name]
            try:
                if not _unsets(value, kind):
                    result[name] = _convert(value, kind, spec)
                elif default is None:
                    result[name] = None
            except StipplerError as error:
                raise StipplerError(f"{label(name)}: {error}") from None
    return result


def flag(*words: str) -> str:
    return "--" + "-".join(words).replace("_", "-")


def no_effect(flag: str, reason: str) -> str:
    return f"{flag} has no effect here, as {reason}."


def says_unset(value: Any) -> bool:
    return isinstance(value, str) and value.lower() == UNSET


def _unsets(value: Any, kind: Any) -> bool:
    """The word none takes back a number that a saved result would supply."""
    is_number = kind in (int, float) or typing.get_origin(kind) is tuple
    return is_number and says_unset(value)


def _convert(value: Any, kind: Any, spec: Spec) -> Any:
    if typing.get_origin(kind) is Literal:
        choices = typing.get_args(kind)
        if not isinstance(value, str) or value.strip().lower() not in choices:
            raise StipplerError(f"{value!r} is not one of {', '.join(choices)}.")
        return value.strip().lower()
    if typing.get_origin(kind) is tuple:
        sides = units.sides(value) if isinstance(value, str) else value
        sides = sides if isinstance(sides, list | tuple) else [sides]
        if not 0 < len(sides) <= 3:
            raise StipplerError(f"{value!r} is not a size. Write one such as 200x150mm.")
        converted = tuple(_number(side, spec) for side in sides)
        return sides if isinstance(sides, units.Sheet) else converted
    if kind is float:
        return _number(value, spec)
    if kind is int:
        number = _number(value, spec)
        if number != int(number):
            raise StipplerError(f"{value!r} is not a whole number.")
        return int(number)
    if not isinstance(value, kind):
        wanted = "true or false, without quotes" if kind is bool else "text, in quotes"
        raise StipplerError(f"{value!r} should be {wanted}.")
    return value


def _number(value: Any, spec: Spec) -> float:
    number = units.quantity(value, spec.unit) if isinstance(value, str) else value
    if (
        isinstance(number, bool)
        or not isinstance(number, numbers.Real)
        or not abs(typing.cast(float, number)) < 1e300
    ):
        raise StipplerError(f"{value!r} is not a finite number.")
    unit = f" {spec.unit}" if spec.unit else ""
    if float(number) < spec.low:
        raise StipplerError(f"{value} is too small. The least is {spec.low:.10g}{unit}.")
    if float(number) > spec.high:
        raise StipplerError(f"{value} is too large. The most is {spec.high:.10g}{unit}.")
    return float(number)
