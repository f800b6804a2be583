"""The five hooks. Behaviour lives on what they announce."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pluggy

from stippler.contracts.exporter import Exporter
from stippler.contracts.manifold import Manifold
from stippler.contracts.reader import Reader
from stippler.contracts.style import Style

GROUP = "stippler"

hookspec = pluggy.HookspecMarker(GROUP)
hookimpl = pluggy.HookimplMarker(GROUP)


@hookspec
def stippler_readers() -> Sequence[Reader]:  # type: ignore[empty-body]
    """The readers that this plugin adds."""


@hookspec
def stippler_styles() -> Sequence[Style]:  # type: ignore[empty-body]
    """The styles that this plugin adds."""


@hookspec
def stippler_manifolds() -> Sequence[type[Manifold]]:  # type: ignore[empty-body]
    """The manifold classes that this plugin adds."""


@hookspec
def stippler_exporters() -> Sequence[Exporter[Any]]:  # type: ignore[empty-body]
    """The exporters that this plugin adds, each with its machine profiles."""


@hookspec
def stippler_things() -> Sequence[Path]:  # type: ignore[empty-body]
    """The TOML files of the things that this plugin adds to `--make`."""
