"""The compiled backend, on Numba. The first use compiles it, and later ones load a cache."""

from structctrl.backends import Backend, LazyBackend, Speed, hookimpl

__all__ = ["backend"]

_STARTUP_SECONDS = 0.4

backend = LazyBackend(
    name="numba",
    module="structctrl_numba._operations",
    requires=("numba",),
    speeds={
        "strong_components": Speed(0.015, startup_seconds=_STARTUP_SECONDS),
        "condensation": Speed(0.006, startup_seconds=_STARTUP_SECONDS),
        "reachability": Speed(0.005, startup_seconds=_STARTUP_SECONDS),
        "maximum_matching": Speed(0.04, startup_seconds=_STARTUP_SECONDS),
        "min_cost_matching": Speed(0.06, startup_seconds=_STARTUP_SECONDS),
        "cheap_covers": Speed(1.0, startup_seconds=_STARTUP_SECONDS),
    },
)


@hookimpl
def structctrl_backend() -> Backend:
    return backend
