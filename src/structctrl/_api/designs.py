"""Which links, inputs or actuators to keep, and the same for sensing."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from structctrl._api.tasks import Task
from structctrl._model.results.design import Design
from structctrl._model.sides import INPUTS, OUTPUTS
from structctrl.backends._choice import BackendChoice


def connect_inputs(
    system: Any,
    *,
    objective: str = "cost",
    method: str = "exact",
    forbidden: Iterable[Hashable] = (),
    max_links: int | None = None,
    time_limit: float | None = 60,
    backend: BackendChoice = None,
) -> Design:
    """The best subset of the offered links that keeps the system controllable.

    The problem is NP-hard, but most systems need only one min-cost matching. Among equally good
    designs, the same input and backend always give the same one.

    Args:
        system: A `System` or state-space model, whose B is the offer.
        objective: "cost" for the least total cost, "links" for the fewest links, or
            "links_then_cost" for the cheapest design among those with the fewest links.
        method: "exact" searches until it has a proof or `time_limit` ends. "fast" stops after a few
            matchings, with a lower bound. "paper" runs the algorithms of Dey, Balachandran and
            Chatterjee. Those two are within twice the optimum for "cost" and "links".
        forbidden: States that may take no link.
        max_links: The most links that the design may have.
        time_limit: The seconds after which "exact" returns its best design and its bound.
            None sets no limit.
        backend: A name, a backend object, or a mapping from operation to either.

    Raises:
        InfeasibleError: If no subset works. Its `verdict` says why.

    Example:
        >>> from structctrl import System
        >>> system = System([[1, 0], [1, 0]]).with_inputs([("u", 0, 100), ("v", 1, 99)])
        >>> connect_inputs(system)
        <Design: 1 link, cost 100, proved optimal>
    """
    return Task(system, INPUTS, backend, time_limit).connect(
        objective, method, forbidden, max_links
    )


def connect_outputs(
    system: Any,
    *,
    objective: str = "cost",
    method: str = "exact",
    forbidden: Iterable[Hashable] = (),
    max_links: int | None = None,
    time_limit: float | None = 60,
    backend: BackendChoice = None,
) -> Design:
    """The best subset of C's links that keeps the system observable. See `connect_inputs`."""
    return Task(system, OUTPUTS, backend, time_limit).connect(
        objective, method, forbidden, max_links
    )


def select_inputs(
    system: Any, *, costs: Any = None, time_limit: float | None = 60, backend: BackendChoice = None
) -> Design:
    """The cheapest inputs that, each with all its links, keep the system controllable.

    This is minimum-cost constrained input selection. It contains set cover, so it is NP-hard.
    The links' own costs play no part.

    Args:
        system: A `System` or state-space model.
        costs: The cost of each input, as a sequence, mapping or Series. By default 1 each.
        time_limit: As for `connect_inputs`.
        backend: As for `connect_inputs`.

    Raises:
        InfeasibleError: If even all the inputs together do not work.
    """
    return Task(system, INPUTS, backend, time_limit).select(costs)


def select_outputs(
    system: Any, *, costs: Any = None, time_limit: float | None = 60, backend: BackendChoice = None
) -> Design:
    """The cheapest outputs that keep the system observable. See `select_inputs`."""
    return Task(system, OUTPUTS, backend, time_limit).select(costs)


def place_actuators(
    system: Any,
    *,
    costs: Any = None,
    forbidden: Iterable[Hashable] = (),
    backend: BackendChoice = None,
) -> Design:
    """The fewest, or cheapest, states to fit with an input of their own.

    One min-cost matching gives the optimum. Any B of the system is ignored. The design's B has a
    column for each chosen state, and each input bears its state's label.

    Args:
        system: A `System`, graph, state-space model or matrix.
        costs: The cost of each state, as a sequence, mapping or Series. By default 1 each.
        forbidden: States that may take no actuator.
        backend: As for `connect_inputs`.

    Raises:
        InfeasibleError: If the states that are allowed do not suffice.

    Example:
        >>> place_actuators([[1, 1], [0, 1]]).states
        [1]
    """
    return Task(system, INPUTS, backend).place(costs, forbidden)


def place_sensors(
    system: Any,
    *,
    costs: Any = None,
    forbidden: Iterable[Hashable] = (),
    backend: BackendChoice = None,
) -> Design:
    """The fewest, or cheapest, states to fit with an output of their own. See `place_actuators`."""
    return Task(system, OUTPUTS, backend).place(costs, forbidden)
