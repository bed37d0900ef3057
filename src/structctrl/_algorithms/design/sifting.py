"""A dense offer, in which only the cheapest few links of each state matter.

Drop the links above a threshold, and give each state a stand-in for them: a link at the threshold's
cost, from an input of its own. No design gets dearer by that. So if the best design of the sifted
offer needs no stand-in, it is the best of the whole offer too.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from structctrl._algorithms.structure.offer import Answer, Offer
from structctrl._base.pattern import Indices, Pattern, side_by_side

# How many links to keep for each state, on average. The offer must have four times as many.
_KEPT = (64, 256)
_SAMPLE = 20_000


def sifted(offer: Offer, solve: Callable[[Offer], Answer]) -> Answer | None:
    """The cheapest design with its proof, if the offer is dense and its cheap links give both."""
    states, size = offer.links.shape[0], offer.links.size
    for kept in _KEPT:
        if size < 4 * kept * states:
            return None
        sample = offer.costs[np.random.default_rng(0).integers(size, size=_SAMPLE)]
        cheap, links = _below(offer, float(np.quantile(sample, kept * states / size)))
        answer = solve(cheap)
        if answer.optimal and (links[answer.chosen] >= 0).all():
            return replace(answer, chosen=links[answer.chosen])
        if answer.interrupted:
            raise KeyboardInterrupt
    return None


def _below(offer: Offer, threshold: float) -> tuple[Offer, Indices]:
    """The sifted offer, and which link of the whole one each of its links is: -1 for a stand-in."""
    whole, states = offer.links, np.arange(offer.links.shape[0] + 1)
    kept = np.flatnonzero(offer.costs < threshold)
    cheap = Pattern(np.searchsorted(kept, whole.indptr), whole.indices[kept], whole.shape)
    pattern, stand_ins = side_by_side(cheap, Pattern(states, states[:-1], offer.drivers.shape))
    links = np.insert(kept, stand_ins - states[:-1], -1)
    costs = np.where(links < 0, threshold, offer.costs[links])
    return Offer(offer.drivers, pattern, costs), links
