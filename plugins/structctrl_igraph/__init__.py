"""The igraph backend, and the adapter for igraph's graphs. igraph is under the GPL."""

from structctrl.backends import Backend, GraphAdapter, LazyBackend, Speed, hookimpl
from structctrl_igraph._adapter import Adapter

__all__ = ["backend"]

_STARTUP_SECONDS = 0.2

backend = LazyBackend(
    name="igraph",
    module="structctrl_igraph._operations",
    requires=("igraph",),
    speeds={
        "strong_components": Speed(2.0, 1e7, _STARTUP_SECONDS),
        "condensation": Speed(2.0, 1e7, _STARTUP_SECONDS),
        "reachability": Speed(2.0, 1e7, _STARTUP_SECONDS),
        "maximum_matching": Speed(20.0, 1e5, _STARTUP_SECONDS),
        "min_cost_matching": Speed(400.0, 5e4, _STARTUP_SECONDS),
    },
)


@hookimpl
def structctrl_backend() -> Backend:
    return backend


@hookimpl
def structctrl_graph_adapter() -> GraphAdapter:
    return Adapter()
