"""One list of all options, from which the flags, the studio's controls and the checks are made."""

import dataclasses
import inspect
from typing import Any

from stippler.contracts.exporter import Exporter
from stippler.contracts.options import Option, declared, flag
from stippler.contracts.style import Style


@dataclasses.dataclass(frozen=True)
class Field:
    key: str  # as an argument in Python; for a style's option, it begins with the style's name
    about: Option
    format: str | None = None  # the exporter whose option it is
    style: str | None = None

    @property
    def flag(self) -> str:
        return flag(self.format, self.key) if self.format else flag(self.key)

    @property
    def off_flag(self) -> str:
        """The flag that turns it off, if it is a switch."""
        return self.flag.replace("--", "--no-", 1)

    @property
    def flags(self) -> tuple[str, ...]:
        """Its flag, and its `off_flag` if something else may have turned it on."""
        is_implied = self.key == "lift"  # by a number of --inks
        may_be_on = self.about.kind is bool and (self.about.default or self.format or is_implied)
        return (self.flag, self.off_flag) if may_be_on else (self.flag,)


def style_key(style: Style, key: str) -> str:
    return f"{style.name}_{key}".replace("-", "_")


def options_of(owner: Exporter[Any] | Style) -> dict[str, Option]:
    """Its declared options. Inherited ones come last, as they matter less in the help."""
    # A style that is older than styles' options may have another use for the name.
    is_class = isinstance(owner.options, type) and dataclasses.is_dataclass(owner.options)
    if isinstance(owner, Style) and not is_class:
        return {}
    own = inspect.get_annotations(owner.options)
    return dict(sorted(declared(owner.options).items(), key=lambda each: each[0] not in own))


def fields_of(owner: Exporter[Any] | Style) -> list[Field]:
    options = options_of(owner).items()
    if isinstance(owner, Style):
        return [Field(style_key(owner, key), about, style=owner.name) for key, about in options]
    return [Field(key, about, format=owner.name) for key, about in options]
