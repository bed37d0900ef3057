"""The condensation, numbered so that it does not depend on the backend."""

from __future__ import annotations

import numpy as np

from structctrl._base.pattern import Indices, Pattern, first_in_groups
from structctrl.backends._graphs import Graphs


def condense(drivers: Pattern, graphs: Graphs) -> tuple[Indices, Pattern]:
    """Each state's strong component, in order of first member, and the DAG along the edges."""
    components = graphs.strong_components(drivers)
    against = graphs.condensation(drivers, components)
    first_member = first_in_groups(components, against.shape[0])
    number = np.empty_like(first_member)
    number[np.argsort(first_member)] = np.arange(len(number))
    dag = Pattern.from_entries(number[against.indices], number[against.rows], against.shape)
    return number[components], dag
