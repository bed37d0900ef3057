"""The fewest inputs, when one may drive many states (Liu, Slotine and Barabasi, 2011)."""

from __future__ import annotations

import numpy as np

from structctrl._algorithms.structure.sources import Sources
from structctrl._base.pattern import Indices, Pattern, first_in_groups
from structctrl.backends._graphs import Graphs


def fewest_inputs(drivers: Pattern, matching: Indices, graphs: Graphs) -> Pattern:
    """A controllable B with as few columns as possible, given a maximum matching of A.

    Each unmatched state gets an input of its own. That is not enough: a source component whose
    states are all matched needs a link too, and shares the first input.
    """
    unmatched = np.flatnonzero(matching < 0)
    sources = Sources.of(drivers, graphs)
    missed = sources.states_in(~sources.holding(unmatched))
    first = first_in_groups(sources.of_state[missed], sources.count)
    extra = missed[first[first >= 0]]
    inputs = np.append(np.arange(len(unmatched)), np.zeros(len(extra), int))
    shape = drivers.shape[0], max(len(unmatched), 1)
    return Pattern.from_entries(np.append(unmatched, extra), inputs, shape)
