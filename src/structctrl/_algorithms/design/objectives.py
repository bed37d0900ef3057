"""The three objectives, the limit on links, and input selection, each as one or two searches."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import replace

from structctrl._algorithms.design.checking import NO_REQUIREMENTS
from structctrl._algorithms.design.link_limit import search_within_budget
from structctrl._algorithms.design.sifting import sifted
from structctrl._algorithms.search.generation.condition import Catalogue, Condition
from structctrl._algorithms.search.generation.rounds import Effort, Rounds
from structctrl._algorithms.search.model.incumbent import Incumbent
from structctrl._algorithms.search.model.problem import Solution
from structctrl._algorithms.structure.offer import Answer, Offer, TooFewLinks
from structctrl._base.deadline import deadline_at, seconds_left
from structctrl._base.pattern import Floats
from structctrl.backends._graphs import Graphs

# When both count and cost must be searched, the count may take this share of the time.
_SHARE_FOR_COUNT = 0.7
_CONTROLLABLE = tuple(NO_REQUIREMENTS.conditions())


def choose_links(
    offer: Offer,
    objective: str,
    method: str,
    max_links: int | None,
    until: float,
    graphs: Graphs,
    conditions: Sequence[Condition] = _CONTROLLABLE,
) -> Answer:
    """The best links by `objective`, searching no longer than `until` on the monotonic clock."""
    is_plain = list(map(type, conditions)) == list(map(type, _CONTROLLABLE))
    if objective == "cost" and max_links is None and is_plain:
        with deadline_at(until):
            if quick := sifted(offer, lambda cheap: _quickly(cheap, method, graphs)):
                return quick
    rounds = Rounds.of(Catalogue.of_links(offer, graphs), conditions)
    problem, exact = rounds.problem, method == "exact"
    most_of_use = problem.kernel.deficiency + problem.covers.demands.sum()
    if max_links is not None and max_links >= (len(offer.costs) if rounds.is_lazy else most_of_use):
        max_links = None
    with deadline_at(until):
        if objective == "links":
            fewest = rounds.search(problem.counting_items(), exact=exact)
            _require_at_most(max_links, fewest, fewest.bound)
            return answer_of(fewest, method)
        if objective == "cost" and max_links is None:
            return answer_of(rounds.search(problem, exact=exact), method)
        if not rounds.is_lazy and problem.covers.is_disjoint and not problem.is_coupled:
            # Every solution then has the same number of links.
            cheapest = rounds.search(problem, exact=exact)
            _require_at_most(max_links, cheapest, cheapest.best.count)
            return answer_of(cheapest, method)
        return _few_then_cheap(rounds, max_links, objective == "links_then_cost", method)


def choose_inputs(
    offer: Offer,
    costs: Floats,
    until: float,
    graphs: Graphs,
    conditions: Sequence[Condition] = _CONTROLLABLE,
) -> Answer:
    """The cheapest inputs that, with all their links, meet the conditions."""
    rounds = Rounds.of(Catalogue.of_inputs(offer, costs, graphs), conditions)
    with deadline_at(until):
        found = rounds.search(rounds.problem, exact=True)
    return answer_of(found, "exact")


def cheapest_within(
    rounds: Rounds, budget: int, start: Solution, *, exact: bool, interrupted: bool = False
) -> Incumbent:
    """The cheapest design of at most `budget` items, given a valid one of no more."""
    cheapest = rounds.start(replace(rounds.problem, budget=budget), start)
    cheapest.interrupted = interrupted
    rounds.improve(cheapest, _solve_within_budget, exact=exact)
    return cheapest


def answer_of(incumbent: Incumbent, method: str) -> Answer:
    optimal = incumbent.proved
    lower_bound = incumbent.cost if optimal else incumbent.bound
    return Answer(incumbent.best.items, lower_bound, optimal, method, incumbent.interrupted)


def _quickly(offer: Offer, method: str, graphs: Graphs) -> Answer:
    rounds = Rounds.of(Catalogue.of_links(offer, graphs), _CONTROLLABLE)
    return answer_of(rounds.search(rounds.problem, exact=False), method)


def _few_then_cheap(rounds: Rounds, max_links: int | None, sparsest: bool, method: str) -> Answer:
    """Find few enough links first, and then the cheapest design with no more than that."""
    exact = method == "exact"
    enough = 0 if sparsest else max_links or 0
    with deadline_at(time.monotonic() + seconds_left() * (_SHARE_FOR_COUNT if sparsest else 1)):
        fewest = rounds.search(rounds.problem.counting_items(), exact=exact, enough=enough)
    _require_at_most(max_links, fewest, fewest.bound)

    budget = fewest.best.count if sparsest else enough
    cheapest = cheapest_within(
        rounds, budget, fewest.best, exact=exact, interrupted=fewest.interrupted
    )
    answer = answer_of(cheapest, method)
    if not sparsest:
        return answer
    fewest_links = fewest.best.count if fewest.proved else math.ceil(fewest.bound - 1e-6)
    optimal = answer.optimal and cheapest.best.count <= fewest_links
    return replace(answer, optimal=optimal, fewest_links=fewest_links)


def _solve_within_budget(incumbent: Incumbent, effort: Effort) -> Incumbent:
    with incumbent.until_stopped():
        search_within_budget(incumbent, exact=effort is Effort.EXACT)
    return incumbent


def _require_at_most(max_links: int | None, incumbent: Incumbent, needed: float) -> None:
    if max_links is not None and incumbent.best.count > max_links:
        if incumbent.interrupted:
            raise KeyboardInterrupt
        raise TooFewLinks(incumbent.best.count, math.ceil(needed - 1e-6))
