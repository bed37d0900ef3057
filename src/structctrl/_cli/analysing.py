"""The command that describes a system."""

from __future__ import annotations

from functools import partial

import click
from click.core import ParameterSource

from structctrl._api.analysis import each_centrality
from structctrl._base.errors import InvalidSystemError
from structctrl._cli.overview import Overview
from structctrl._cli.progress import with_bar
from structctrl._cli.reporting import Report
from structctrl._cli.request import Request
from structctrl._cli.terminal import note
from structctrl.backends._graphs import Graphs


def analyze(
    request: Request,
    centrality: bool,
    centrality_of: tuple[str, ...],
    significance: bool,
    model: str,
    samples: int,
    seed: int,
    time_limit: float,
    backend: str | None,
    report: Report,
) -> None:
    if not significance:
        _refuse_options_of_significance()
    elif report.view != "auto":
        raise InvalidSystemError("With --significance, --plot draws a chart, which has no --view.")
    system, side, graphs = request.record, request.side, Graphs(backend)
    states = system.states.all if centrality else request.named(centrality_of, "state")
    centralities, tested = {}, None
    if states:
        values = each_centrality(system.dual() if side.sensing else system, states, backend)
        centralities = dict(with_bar(values, len(states), "Control centrality"))
    if significance:
        from structctrl._api.significance import sampled  # It brings the whole search with it.

        bar = partial(with_bar, title="Random networks")
        tested = sampled(system, side, model, samples, seed, time_limit, graphs, bar)
    overview = Overview.of(system, side, centralities, tested, graphs)
    report.deliver(overview, overview.facts(), picture=overview.picture(), backend=backend)
    if significance and report.output and not report.output.lower().endswith(".json"):
        note(f"{report.output} holds the states. For the null models too, save as .json.")


def _refuse_options_of_significance() -> None:
    source_of = click.get_current_context().get_parameter_source
    for name in "model", "samples", "seed", "time_limit":
        if source_of(name) is ParameterSource.COMMANDLINE:
            flag = name.replace("_", "-")
            raise InvalidSystemError(f"--{flag} is an option of --significance. Give that too.")
