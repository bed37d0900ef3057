"""The SciPy backend, which is always installed."""

from structctrl.backends import Backend, LazyBackend, Speed, hookimpl

__all__ = ["backend"]

backend = LazyBackend(
    name="scipy",
    module="structctrl_scipy._operations",
    speeds={
        "strong_components": Speed(0.04),
        "condensation": Speed(0.02),
        "reachability": Speed(0.02),
        "maximum_matching": Speed(0.6),
        # From 1 on most graphs, to 100 where many rows compete across one free region.
        "min_cost_matching": Speed(6.0),
    },
)


@hookimpl
def structctrl_backend() -> Backend:
    return backend
