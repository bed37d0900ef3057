"""The igraph backend, and the adapter for igraph's graphs. igraph is under the GPL."""

from structctrl.backends import Backend, GraphAdapter, LazyBackend, Speed, hookimpl
from structctrl_igraph._adapter import Adapter

__all__ = ["backend"]

_STARTUP = 0.44

backend = LazyBackend(
    name="igraph",
    module="structctrl_igraph._operations",
    requires=("igraph",),
    speeds={
        "strong_components": Speed(0.5, practical_size=5e7, startup_seconds=_STARTUP),
        "condensation": Speed(0.3, practical_size=5e7, startup_seconds=_STARTUP),
        "reachability": Speed(0.3, practical_size=5e7, startup_seconds=_STARTUP),
        "maximum_matching": Speed(1.1, practical_size=2e7, startup_seconds=_STARTUP),
        # Measured on fractional costs, where the time is cubic in the rows. Ties make it quicker.
        "min_cost_matching": Speed(1400.0, practical_size=1e4, startup_seconds=_STARTUP),
    },
)


@hookimpl
def structctrl_backend() -> Backend:
    return backend


@hookimpl
def structctrl_graph_adapter() -> GraphAdapter:
    return Adapter()
