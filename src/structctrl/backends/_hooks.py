"""The whole plugin contract: three hooks, each of which only hands over objects."""

from __future__ import annotations

from collections.abc import Iterable

import pluggy

from structctrl.backends._adapters import GraphAdapter
from structctrl.backends._formats import FileFormat
from structctrl.backends._protocols import Backend

GROUP = "structctrl"

hookspec = pluggy.HookspecMarker(GROUP)
hookimpl = pluggy.HookimplMarker(GROUP)


@hookspec
def structctrl_backend() -> Backend | None:
    """Return the plugin's backend, without importing its library yet."""


@hookspec
def structctrl_graph_adapter() -> GraphAdapter | None:
    """Return the adapter for the plugin's graph type, without importing its library yet."""


@hookspec
def structctrl_formats() -> Iterable[FileFormat] | None:
    """Return the plugin's file formats, without importing their libraries yet."""
