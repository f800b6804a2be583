"""The two hooks. They only announce things; behaviour lives on what they announce."""

from collections.abc import Sequence
from typing import Any

import pluggy

from stippler.exporter import Exporter
from stippler.manifold import Manifold

GROUP = "stippler"

hookspec = pluggy.HookspecMarker(GROUP)
hookimpl = pluggy.HookimplMarker(GROUP)


@hookspec
def stippler_manifolds() -> Sequence[type[Manifold]]:  # type: ignore[empty-body]
    """The manifold classes that this plugin adds."""


@hookspec
def stippler_exporters() -> Sequence[Exporter[Any]]:  # type: ignore[empty-body]
    """The exporters that this plugin adds, each with its machine profiles."""
