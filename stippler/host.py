"""Finds the plugins and keeps what they announce. A broken one costs only itself."""

import inspect
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any, Generic, TypeVar

import pluggy

from stippler import hooks
from stippler.errors import StipplerError, unknown
from stippler.exporter import Exporter
from stippler.manifold import Manifold
from stippler.options import declared

T = TypeVar("T")


@dataclass
class Plugin:
    name: str
    provides: list[tuple[str, str]] = field(default_factory=list)
    failure: str | None = None


class Catalogue(Generic[T]):
    """Things of one kind by name, each with the plugins that claim it."""

    def __init__(self, kind: str, plugins: list[Plugin]) -> None:
        self.kind, self.plugins = kind, plugins
        self.claims: dict[str, list[tuple[Plugin, T]]] = {}

    def add(self, plugin: Plugin, name: str, thing: T) -> None:
        self.claims.setdefault(name, []).append((plugin, thing))
        plugin.provides.append((self.kind, name))

    def usable(self) -> dict[str, T]:
        return {name: claims[0][1] for name, claims in self.claims.items() if len(claims) == 1}

    def conflict(self, name: str) -> str | None:
        names = [plugin.name for plugin, _ in self.claims[name]]
        if len(names) == 1:
            return None
        return f"The {self.kind} {name!r} is claimed by {' and '.join(names)}. Uninstall one."

    def __getitem__(self, name: str) -> T:
        if name not in self.claims:
            broken = [f" {p.name} failed to load: {p.failure}" for p in self.plugins if p.failure]
            raise StipplerError(f"{unknown(self.kind, name, self.claims)}{''.join(broken)}")
        if message := self.conflict(name):
            raise StipplerError(message)
        return self.claims[name][0][1]


class Host:
    def __init__(self, entries: Iterable[EntryPoint]) -> None:
        self.plugins: list[Plugin] = []
        self.manifolds = Catalogue[type[Manifold]]("manifold", self.plugins)
        self.exporters = Catalogue[Exporter[Any]]("format", self.plugins)
        self.machines = Catalogue[Path]("machine", self.plugins)
        for entry in entries:
            package = f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.value
            plugin = Plugin(f"{package} ({entry.name})")
            self.plugins.append(plugin)
            try:
                self._load(plugin, entry)
            except (Exception, SystemExit) as error:
                plugin.failure = f"{type(error).__name__}: {error}"

    def _load(self, plugin: Plugin, entry: EntryPoint) -> None:
        # A manager of its own, so that one plugin's failure in a hook hides no other's answer.
        manager = pluggy.PluginManager(hooks.GROUP)
        manager.add_hookspecs(hooks)
        manager.register(entry.load())
        manager.check_pending()
        manifolds = [each for answer in manager.hook.stippler_manifolds() for each in answer]
        exporters = [each for answer in manager.hook.stippler_exporters() for each in answer]
        for manifold in manifolds:
            if not issubclass(manifold, Manifold) or inspect.isabstract(manifold):
                raise TypeError(f"{manifold!r} is not a complete subclass of Manifold")
        for exporter in exporters:
            if not isinstance(exporter, Exporter) or not exporter.suffix.startswith("."):
                raise TypeError(f"{exporter!r} is not an Exporter with a suffix such as '.svg'")
            declared(exporter.options)  # fails now, not when the flags are made
        named: list[tuple[Catalogue[Any], str, Any]] = [
            *((self.manifolds, manifold.name, manifold) for manifold in manifolds),
            *((self.exporters, exporter.name, exporter) for exporter in exporters),
            *((self.machines, path.stem, path) for each in exporters for path in each.machines),
        ]
        for catalogue, name, thing in named:
            catalogue.add(plugin, name, thing)

    def conflicts(self) -> list[str]:
        catalogues: list[Catalogue[Any]] = [self.manifolds, self.exporters, self.machines]
        return [
            text for each in catalogues for name in each.claims if (text := each.conflict(name))
        ]


@cache
def installed() -> Host:
    return Host(entry_points(group=hooks.GROUP))
