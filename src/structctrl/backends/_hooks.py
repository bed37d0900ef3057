"""The whole plugin contract: two hooks, each of which only hands over an object."""

from __future__ import annotations

import pluggy

from structctrl.backends._adapters import GraphAdapter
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
