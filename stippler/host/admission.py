"""What is checked when a plugin loads, so that a fault of its own breaks no other command.

Each function raises `TypeError` or `ValueError`, with the rule that is broken.
"""

import inspect
import math
import numbers
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

from stippler.common.text import listed
from stippler.contracts.conditions import EXPECTED, REQUIRED
from stippler.contracts.exporter import Exporter
from stippler.contracts.manifold import Manifold
from stippler.contracts.options import declared
from stippler.contracts.reader import Reader
from stippler.contracts.style import Style
from stippler.host.fields import fields_of
from stippler.host.settings import Settings


def _check_name(kind: str, offer: Any) -> None:
    name = getattr(offer, "name", None)
    if not (isinstance(name, str) and name and name == name.strip() and "," not in name):
        raise ValueError(f"the name of each {kind} must be a word with no comma, not {name!r}")


def _check_words(offer: Any, *members: str) -> None:
    for member in members:
        words = getattr(offer, member, None)
        if not isinstance(words, Collection) or not all(isinstance(each, str) for each in words):
            raise TypeError(f"the {member} of {offer.name} must be a tuple of strings")


def _check_instance(offer: Any, base: type) -> None:
    if not isinstance(offer, base):
        raise TypeError(f"{offer!r} is not an instance of {base.__name__}")
    _check_name(base.__name__.lower(), offer)


def admit_reader(reader: Reader) -> None:
    _check_instance(reader, Reader)
    _check_words(reader, "suffixes", "default_for")
    if not all(re.fullmatch(r"\.[^.A-Z]+", each) for each in reader.suffixes):
        raise ValueError(f"the suffixes of {reader.name} must be a tuple such as ('.xyz',)")
    axes = [each for each in declared(Settings)["up"].choices if each != "auto"]
    if reader.up not in axes or reader.likely_up not in (None, *axes):
        raise ValueError(f"the upward axis of {reader.name} must be {listed(axes)}")


def admit_style(style: Style) -> None:
    _check_instance(style, Style)
    _check_words(style, "default_for")
    _check_options(style)
    forces = (style.stiffness, style.alignment)
    if not (all(0 <= each < math.inf for each in forces) and 0 < style.detail < math.inf):
        raise ValueError(
            f"the stiffness and alignment of {style.name} must be 0 or more, and its detail above 0"
        )


def admit_manifold(manifold: type[Manifold]) -> None:
    if not (inspect.isclass(manifold) and issubclass(manifold, Manifold)):
        raise TypeError(f"{manifold!r} is not a subclass of Manifold")
    if inspect.isabstract(manifold):
        missing = listed(sorted(manifold.__abstractmethods__), "and")
        raise TypeError(f"{manifold.__name__} lacks {missing}")
    _check_name("manifold", manifold)
    _check_words(manifold, "columns", "inputs", "default_for")
    if not isinstance(getattr(manifold, "dimension", None), numbers.Integral):
        raise TypeError(f"{manifold.name} needs a dimension")


def admit_exporter(exporter: Exporter[Any]) -> None:
    _check_instance(exporter, Exporter)
    _check_words(exporter, "default_for")
    if not str(getattr(exporter, "suffix", "")).startswith("."):
        raise ValueError(f"{exporter.name} needs a suffix with its dot, such as '.svg'")
    if not all(isinstance(each, Path) for each in exporter.machines):
        raise TypeError(f"the machines of {exporter.name} must be a tuple of paths")
    _check_options(exporter)


def admit_thing(path: Path) -> None:
    if not (isinstance(path, Path) and path.suffix == ".toml"):
        raise TypeError(f"{path!r} is not the path of a .toml file")


def _check_options(owner: Exporter[Any] | Style) -> None:
    for field in fields_of(owner):
        if re.search(r"[\s/=]", field.flag):
            raise ValueError(f"{field.flag} cannot be a flag; use letters and digits in the name")
        for word in set(field.about.only) - {*REQUIRED, *EXPECTED}:
            raise ValueError(f"{field.flag} is only for {word!r}, which is no known condition")
