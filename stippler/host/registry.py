"""Finds the plugins and keeps what they announce. A broken one costs only itself."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any, Generic, TypeVar

import pluggy

from stippler.contracts.exporter import Exporter
from stippler.contracts.manifold import Manifold
from stippler.contracts.options import Option, declared, flag
from stippler.contracts.reader import Reader
from stippler.contracts.style import Style
from stippler.errors import StipplerError, unknown
from stippler.host import admission, hooks
from stippler.host.fields import Field, fields_of
from stippler.host.settings import Settings

DISTRIBUTION = "stippler-toolpath"

T = TypeVar("T")


@dataclass
class Plugin:
    name: str
    provides: list[tuple[str, str]] = field(default_factory=list)  # kinds and names
    failure: BaseException | None = None

    @property
    def complaint(self) -> str:
        return f"{type(self.failure).__name__}: {self.failure}"


class Catalogue(Generic[T]):
    """What the plugins offer of one kind, by name, each with the plugins that claim it."""

    def __init__(self, kind: str, plugins: list[Plugin]) -> None:
        self.kind, self.plugins = kind, plugins
        self.claims: dict[str, list[tuple[Plugin, T]]] = {}
        self.everything: list[T] = []  # in the order of loading

    def add(self, plugin: Plugin, name: str, offer: T) -> None:
        if offer in self.everything:  # a subclass of an exporter inherits its machines
            return
        self.claims.setdefault(name, []).append((plugin, offer))
        self.everything.append(offer)
        plugin.provides.append((self.kind, name))

    def usable(self) -> dict[str, T]:
        return {name: claims[0][1] for name, claims in self.claims.items() if len(claims) == 1}

    def conflict(self, name: str) -> str | None:
        names = [plugin.name for plugin, _ in self.claims[name]]
        if len(names) == 1:
            return None
        return f"The {self.kind} {name!r} is claimed by {' and '.join(names)}. Uninstall one."

    def spelling(self, name: str) -> str:
        """The name as its plugin writes it, whatever the case in which it was typed."""
        alike = (each for each in self.claims if each.lower() == str(name).strip().lower())
        return name if name in self.claims else next(alike, name)

    def __getitem__(self, name: str) -> T:
        name = self.spelling(name)
        if name not in self.claims:
            raise StipplerError(f"{unknown(self.kind, name, self.claims)}{failures(self.plugins)}")
        if message := self.conflict(name):
            raise StipplerError(message)
        return self.claims[name][0][1]

    def default_for(self, use: str) -> T:
        """The first loaded with this `default_for`, so that a new plugin changes no default."""
        for offer in self.everything:
            if use in getattr(offer, "default_for", ()):
                return offer
        raise StipplerError(
            f"The default {self.kind} is not installed. Install stippler again with pip."
            + failures(self.plugins)
        )


def failures(plugins: Iterable[Plugin]) -> str:
    """Sentences that name the broken plugins, to end a message about something missing."""
    return "".join(f" {p.name} failed to load: {p.complaint}" for p in plugins if p.failure)


class Registry:
    def __init__(self, entries: Iterable[EntryPoint]) -> None:
        self.plugins: list[Plugin] = []
        self.readers = Catalogue[Reader]("reader", self.plugins)
        self.styles = Catalogue[Style]("style", self.plugins)
        self.manifolds = Catalogue[type[Manifold]]("manifold", self.plugins)
        self.exporters = Catalogue[Exporter[Any]]("format", self.plugins)
        self.machines = Catalogue[Path]("machine", self.plugins)
        self.things = Catalogue[Path]("thing", self.plugins)
        self.flags = set(map(flag, declared(Settings)))  # those that are taken, in lower case
        for entry in sorted(entries, key=_loading_order):
            package = f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.value
            plugin = Plugin(f"{package} ({entry.name})")
            self.plugins.append(plugin)
            try:
                self._load(plugin, entry)
            except (Exception, SystemExit) as error:
                plugin.failure = error

    def _load(self, plugin: Plugin, entry: EntryPoint) -> None:
        """Nothing of the plugin is kept unless all of it passes."""
        # A manager of its own, so that one plugin's failure in a hook hides no other's answer.
        manager = pluggy.PluginManager(hooks.GROUP)
        manager.add_hookspecs(hooks)
        manager.register(entry.load())
        manager.check_pending()
        readers = _admitted(manager.hook.stippler_readers(), admission.admit_reader)
        styles = _admitted(manager.hook.stippler_styles(), admission.admit_style)
        manifolds = _admitted(manager.hook.stippler_manifolds(), admission.admit_manifold)
        exporters = _admitted(manager.hook.stippler_exporters(), admission.admit_exporter)
        things = _admitted(manager.hook.stippler_things(), admission.admit_thing)
        named: list[tuple[Catalogue[Any], str, Any]] = [
            *((self.readers, each.name, each) for each in readers),
            *((self.styles, each.name, each) for each in styles),
            *((self.manifolds, each.name, each) for each in manifolds),
            *((self.exporters, each.name, each) for each in exporters),
            *((self.machines, path.stem, path) for each in exporters for path in each.machines),
            *((self.things, path.stem, path) for path in things),
        ]
        for catalogue, name, _ in named:
            if catalogue is not self.readers and catalogue.spelling(name) != name:
                raise ValueError(
                    f"the {catalogue.kind} {name} differs from {catalogue.spelling(name)} only "
                    "in case; give it another name"
                )
        self.flags = self._flags_with(named)
        for catalogue, name, offer in named:
            catalogue.add(plugin, name, offer)

    def _flags_with(self, named: list[tuple[Catalogue[Any], str, Any]]) -> set[str]:
        flags = set(self.flags)
        for catalogue, name, owner in named:
            # Two owners of one name get no flags, and are reported as a conflict.
            is_new = catalogue in (self.styles, self.exporters) and name not in catalogue.claims
            for spelled in (e for each in fields_of(owner) for e in each.flags) if is_new else ():
                if spelled.lower() in flags:
                    raise ValueError(
                        f"the {catalogue.kind} {name} would take over {spelled}; "
                        "give it or that option another name"
                    )
                flags.add(spelled.lower())
        return flags

    @cached_property
    def fields(self) -> dict[str, Field]:
        """The settings, and the options of every style and format, by flag."""
        owners: list[Any] = [*self.styles.usable().values(), *self.exporters.usable().values()]
        found = [Field(*each) for each in declared(Settings).items()]
        found += [each for owner in owners for each in fields_of(owner)]
        return {each.flag: each for each in found}

    @cached_property
    def settings(self) -> dict[str, Option]:
        """The settings and the styles' options, by key. Together they shape the line."""
        return {each.key: each.about for each in self.fields.values() if not each.format}

    def named_by(self, spelled: str) -> Catalogue[Any] | None:
        """The catalogue from which this flag takes its value."""
        named: dict[str, Catalogue[Any]] = {"--to": self.exporters, "--machine": self.machines}
        named |= {"--make": self.things, "--style": self.styles, "--manifold": self.manifolds}
        return named.get(spelled)

    def conflicts(self) -> list[str]:
        """A message for each name that two plugins claim. Readers are never asked for by name."""
        named: list[Catalogue[Any]] = [self.styles, self.manifolds, self.exporters]
        named += [self.machines, self.things]
        return [text for each in named for name in each.claims if (text := each.conflict(name))]

    def format_of(self, path: Path) -> Exporter[Any] | None:
        """The exporter whose suffix, the longest if several, ends this name."""
        name = path.name.lower()
        matching = [e for e in self.exporters.everything if name.endswith(e.suffix.lower())]
        return max(matching, key=lambda each: len(each.suffix), default=None)


def _loading_order(entry: EntryPoint) -> tuple[bool, str]:
    """stippler's own plugins, then the others by name, so that every computer has one order."""
    package = entry.dist.name if entry.dist else entry.value
    return package != DISTRIBUTION, package


def _admitted(answers: Iterable[Iterable[T]], admit: Callable[[T], None]) -> list[T]:
    offers = [offer for answer in answers for offer in answer]
    for offer in offers:
        admit(offer)
    return offers


def format_by_suffix(path: Path) -> Exporter[Any]:
    host = installed()
    if exporter := host.format_of(path):
        return exporter
    raise StipplerError(
        f"{unknown('format', path.suffix, host.exporters.claims)}{failures(host.plugins)}"
    )


@cache
def installed() -> Registry:
    return Registry(entry_points(group=hooks.GROUP))
