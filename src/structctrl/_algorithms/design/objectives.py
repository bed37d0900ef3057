"""The three objectives, the limit on links, and input selection, each as one or two searches."""

from __future__ import annotations

import math
import time
from dataclasses import replace

from structctrl._algorithms.conditions.reach import Reach
from structctrl._algorithms.design.link_limit import search_within_budget
from structctrl._algorithms.search.condition import Catalogue
from structctrl._algorithms.search.incumbent import Incumbent
from structctrl._algorithms.search.problem import Problem
from structctrl._algorithms.search.stages import search
from structctrl._algorithms.structure.offer import Answer, Offer, TooFewLinks
from structctrl._base.deadline import deadline_at, seconds_left
from structctrl._base.pattern import Floats
from structctrl.backends._graphs import Graphs

# When both count and cost must be searched, the count may take this share of the time.
_SHARE_FOR_COUNT = 0.7


def choose_links(
    offer: Offer, objective: str, method: str, max_links: int | None, until: float, graphs: Graphs
) -> Answer:
    """The best links by `objective`, searching no longer than `until` on the monotonic clock."""
    problem = Catalogue.of_links(offer, graphs).problem([Reach()])
    if (
        max_links is not None
        and max_links >= problem.kernel.deficiency + problem.covers.demands.sum()
    ):
        max_links = None  # No sensible design has more.
    exact = method == "exact"
    with deadline_at(until):
        if objective == "links":
            fewest = search(problem.counting_items(), graphs, exact=exact)
            _require_at_most(max_links, fewest, fewest.bound)
            return _answer(fewest, method)
        if objective == "cost" and max_links is None:
            return _answer(search(problem, graphs, exact=exact), method)
        if problem.covers.is_disjoint and not problem.is_coupled:
            # Every solution then has the same number of links.
            cheapest = search(problem, graphs, exact=exact)
            _require_at_most(max_links, cheapest, cheapest.best.count)
            return _answer(cheapest, method)
        return _cheapest_within(problem, max_links, objective == "links_then_cost", method, graphs)


def choose_inputs(offer: Offer, costs: Floats, until: float, graphs: Graphs) -> Answer:
    """The cheapest inputs that, with all their links, keep the system controllable."""
    problem = Catalogue.of_inputs(offer, costs, graphs).problem([Reach()])
    with deadline_at(until):
        found = search(problem, graphs, exact=True)
    return _answer(found, "exact")


def _cheapest_within(
    problem: Problem, max_links: int | None, sparsest: bool, method: str, graphs: Graphs
) -> Answer:
    """Find few enough links first, and then the cheapest design with no more than that."""
    exact = method == "exact"
    enough = 0 if sparsest else max_links or 0
    with deadline_at(time.monotonic() + seconds_left() * (_SHARE_FOR_COUNT if sparsest else 1)):
        fewest = search(problem.counting_items(), graphs, exact=exact, enough=enough)
    _require_at_most(max_links, fewest, fewest.bound)

    budget = fewest.best.count if sparsest else max_links
    limited = replace(problem, budget=budget)
    with deadline_at(math.inf):
        cheapest = Incumbent(limited, graphs, limited.tidied(fewest.best, graphs))
    cheapest.interrupted = fewest.interrupted
    if not fewest.interrupted:
        with cheapest.until_stopped():
            search_within_budget(cheapest, exact=exact)
    answer = _answer(cheapest, method)
    count_is_proved = not sparsest or fewest.proved or cheapest.best.count <= fewest.bound
    return replace(answer, optimal=answer.optimal and count_is_proved)


def _require_at_most(max_links: int | None, incumbent: Incumbent, needed: float) -> None:
    if max_links is not None and incumbent.best.count > max_links:
        if incumbent.interrupted:
            raise KeyboardInterrupt
        raise TooFewLinks(incumbent.best.count, math.ceil(needed - 1e-6))


def _answer(incumbent: Incumbent, method: str) -> Answer:
    optimal = incumbent.proved
    lower_bound = incumbent.cost if optimal else incumbent.bound
    return Answer(incumbent.best.items, lower_bound, optimal, method, incumbent.interrupted)
