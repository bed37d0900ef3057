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
        "min_cost_matching": Speed(2.0),
    },
)


@hookimpl
def structctrl_backend() -> Backend:
    return backend
