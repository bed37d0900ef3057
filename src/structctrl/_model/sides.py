"""The two dual sides of a system, which differ only in their words and in a transpose."""

from __future__ import annotations

from typing import NamedTuple


class Side(NamedTuple):
    port: str
    matrix: str
    quality: str
    device: str
    touched: str
    neighbour: str
    sensing: bool


INPUTS = Side("input", "B", "controllable", "actuator", "actuated", "driver", sensing=False)
OUTPUTS = Side("output", "C", "observable", "sensor", "sensed", "reader", sensing=True)
