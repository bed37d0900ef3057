"""Finds the installed plugins through their entry points."""

from __future__ import annotations

import importlib.util
import logging
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import EntryPoint, entry_points

import pluggy

from structctrl._base.errors import BackendError
from structctrl.backends import _hooks
from structctrl.backends._adapters import GraphAdapter
from structctrl.backends._formats import FileFormat
from structctrl.backends._protocols import ALL_OPERATIONS, Backend

_log = logging.getLogger("structctrl")


@dataclass
class Registry:
    """What the plugins offer, by name, and the reason for each plugin that failed to load."""

    backends: dict[str, Backend] = field(default_factory=dict)
    adapters: dict[str, GraphAdapter] = field(default_factory=dict)
    formats: dict[str, FileFormat] = field(default_factory=dict)
    broken: dict[str, str] = field(default_factory=dict)

    def backend(self, name: str) -> Backend:
        """The backend of this name, ready to run."""
        if name in self.backends:
            return usable(self.backends[name])
        if name in self.broken:
            raise BackendError(f"The {name} plugin is broken: {self.broken[name]}")
        known = ", ".join(["auto", *sorted(self.backends)])
        raise BackendError(f"Unknown backend {name!r}. Choose from: {known}.")

    def installed(self) -> list[Backend]:
        """The backends whose libraries are present, by name."""
        return [each for _, each in sorted(self.backends.items()) if not missing_libraries(each)]

    def register(self, plugin: object, name: str) -> None:
        # A manager per plugin, since pluggy's own loader lets one failure stop all the rest.
        manager = pluggy.PluginManager(_hooks.GROUP)
        manager.add_hookspecs(_hooks)
        manager.register(plugin, name)
        backends = {each.name: each for each in manager.hook.structctrl_backend()}
        adapters = {each.name: each for each in manager.hook.structctrl_graph_adapter()}
        formats = {each.name: each for some in manager.hook.structctrl_formats() for each in some}
        taken = (
            backends.keys() & {"auto", *self.backends}
            or adapters.keys() & self.adapters.keys()
            or formats.keys() & self.formats.keys()
        )
        if taken:
            raise BackendError(f"the name {min(taken)!r} is already taken")
        self.backends |= backends
        self.adapters |= adapters
        self.formats |= formats


@cache
def registry() -> Registry:
    """Load every plugin, once. One that fails disables only itself."""
    found = Registry()
    # The bundled plugins go first, so that no other can take their names.
    for entry_point in sorted(entry_points(group=_hooks.GROUP), key=_bundled_first):
        try:
            found.register(entry_point.load(), entry_point.name)
        except Exception as error:
            found.broken[entry_point.name] = f"{type(error).__name__}: {error}"
            _log.info("The %s plugin is broken: %s", entry_point.name, error)
    return found


def _bundled_first(entry_point: EntryPoint) -> tuple[bool, str]:
    return getattr(entry_point.dist, "name", None) != "structctrl", entry_point.name


def operations_of(backend: Backend) -> list[str]:
    return [name for name in ALL_OPERATIONS if callable(getattr(backend, name, None))]


def missing_libraries(plugin: Backend | GraphAdapter) -> list[str]:
    return [name for name in getattr(plugin, "requires", ()) if not _is_installed(name)]


def usable(backend: Backend) -> Backend:
    """The backend itself, or an error with the command that installs its library."""
    if missing := " ".join(missing_libraries(backend)):
        raise BackendError(
            f"The {backend.name} backend needs {missing}. Install it with: pip install {missing}"
        )
    return backend


def _is_installed(library: str) -> bool:
    try:
        return importlib.util.find_spec(library) is not None
    except (ImportError, ValueError):
        return False
