"""Whether some links make a valid design, by the same conditions that the search uses."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from operator import or_

from structctrl._algorithms.conditions.depth import Depth
from structctrl._algorithms.conditions.matched import Matched
from structctrl._algorithms.conditions.numeric import Numeric
from structctrl._algorithms.conditions.reach import Reach
from structctrl._algorithms.conditions.required import Required
from structctrl._algorithms.conditions.survive import Survive, critical_losses
from structctrl._algorithms.conditions.targets import Targets
from structctrl._algorithms.search.generation.condition import Condition
from structctrl._algorithms.structure.controllability import Obstacles
from structctrl._algorithms.structure.offer import Offer
from structctrl._base.pattern import Indices
from structctrl.backends._graphs import Graphs


@dataclass(frozen=True, eq=False)
class Requirements:
    """What is asked of a system with its links, beyond structural controllability.

    Attributes:
        max_depth: The most edges from a linked state to any state, or any target.
        survive: "link" or "input", if all else must hold after the loss of any one.
        targets: The only states that must be steered, in rising order; None for all.
        numeric: Whether it must work with the system's own numbers.
    """

    max_depth: int | None = None
    survive: str | None = None
    targets: Indices | None = None
    numeric: bool = False

    def __bool__(self) -> bool:
        return self.max_depth is not None or self.survive is not None or self.takes_a_rank

    @property
    def takes_a_rank(self) -> bool:
        return self.numeric or self.targets is not None

    def rank(self) -> Condition | None:
        """The condition that takes it. Numbers that steer the targets imply that most others do."""
        if self.numeric:
            return Numeric(self.targets)
        return None if self.targets is None else Targets(self.targets)

    def without_losses(self) -> list[Condition]:
        """The conditions that `survive` is about."""
        conditions: list[Condition] = [Matched(self.targets)]
        if self.targets is None:
            conditions.append(Reach())
        if self.max_depth is not None:
            conditions.append(Depth(self.max_depth, self.targets))
        return [*conditions, *filter(None, [self.rank()])]

    def conditions(self, required: Indices | None = None) -> list[Condition]:
        """All the conditions, for a design that keeps the `required` items."""
        conditions = self.without_losses()
        if self.survive is not None:
            conditions = [Survive(conditions, whole_inputs=self.survive == "input")]
        if required is not None and len(required):
            conditions.append(Required(required))
        return conditions


NO_REQUIREMENTS = Requirements()


def find_obstacles(
    kept: Offer, graphs: Graphs, requirements: Requirements = NO_REQUIREMENTS
) -> Obstacles:
    """With no requirements this is Lin's test: there is no dilation, and every state is reached."""
    return reduce(or_, (each.obstacle(kept, graphs) for each in requirements.conditions()))


def critical_inputs(kept: Offer, graphs: Graphs, requirements: Requirements) -> Indices:
    """The inputs whose single loss breaks a valid design."""
    return critical_losses(requirements.without_losses(), kept, kept.links.indices, graphs)
