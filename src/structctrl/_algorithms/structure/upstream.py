"""The part of a system that bears on some targets."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from structctrl._algorithms.structure.controllability import Obstacles
from structctrl._algorithms.structure.distances import distances
from structctrl._algorithms.structure.steering import Steering
from structctrl._base.pattern import Indices, Pattern, induced


@dataclass(frozen=True, eq=False)
class Upstream:
    """The states with a path to a target. No others matter.

    Attributes:
        states: Those states, in rising order. The other fields number them anew.
        drivers: Their part of A.
        targets: The targets, in the order given.
    """

    states: Indices
    drivers: Pattern
    targets: Indices

    @classmethod
    def of(cls, drivers: Pattern, targets: Indices) -> Upstream:
        states = np.flatnonzero(distances(drivers, targets) >= 0)
        return cls(states, induced(drivers, states), np.searchsorted(states, targets))

    def obstacles(self, steering: Steering) -> Obstacles:
        """What a test on this part found, in the whole system's numbering."""
        return Obstacles(
            unreachable=np.sort(self.states[steering.unreached]),
            tied=self.states[steering.tied],
            left_out=self.states[np.setdiff1d(self.targets, steering.steered)],
            dimension=len(steering.steered),
        )
