"""The core of a cover: the few items of least reduced cost, among which a good solution lies."""

from __future__ import annotations

import numpy as np

from structctrl._algorithms.search.model.cover import CoverRows
from structctrl._base.pattern import Floats, Mask, marked, places_in_groups

# So many items for each one demanded, and besides those each row's best few.
_PER_DEMAND, _EXTRA_IN_EACH_ROW = 3, 4


def core(covers: CoverRows, net_costs: Floats) -> Mask:
    rows, count = covers.pattern, len(net_costs)
    order = np.argsort(net_costs, kind="stable")
    # Sorting each entry as one number puts the items of each row in order of merit.
    keys = np.sort(rows.rows.astype(np.int64) * count + np.argsort(order)[rows.indices])
    is_best = places_in_groups(rows.rows) < (covers.demands + _EXTRA_IN_EACH_ROW)[rows.rows]
    overall = order[: _PER_DEMAND * int(covers.demands.sum())]
    return marked(np.append(overall, order[keys[is_best] % max(count, 1)]), count)
