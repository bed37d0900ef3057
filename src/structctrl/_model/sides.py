"""The two dual sides of a system, which differ only in their words and in a transpose."""

from __future__ import annotations

from typing import Any, NamedTuple


class Side(NamedTuple):
    port: str
    matrix: str
    quality: str
    device: str
    touched: str
    neighbour: str
    sensing: bool

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle without the words, so that they are free to change."""
        return side_of, (self.sensing,)


INPUTS = Side("input", "B", "controllable", "actuator", "actuated", "driver", sensing=False)
OUTPUTS = Side("output", "C", "observable", "sensor", "sensed", "reader", sensing=True)


def side_of(sensing: bool) -> Side:
    """Pickles call this, so it may never move."""
    return OUTPUTS if sensing else INPUTS
