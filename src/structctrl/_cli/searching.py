"""How a command's search ends: in a result, in Ctrl-C, or in the reason why there is no design."""

from __future__ import annotations

import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from structctrl._api.tasks import Interrupted, Task
from structctrl._base.errors import InfeasibleError
from structctrl._cli.asking import Asked
from structctrl._cli.numbers import steerable_in_words
from structctrl._cli.process import Status
from structctrl._cli.progress import note_time_limit, showing_search
from structctrl._cli.reporting import Report
from structctrl._cli.request import Request
from structctrl._cli.terminal import note
from structctrl._model.faces import record_of
from structctrl._model.labels import counted
from structctrl._model.results.base import Result


@dataclass(frozen=True)
class Search:
    request: Request
    asked: Asked
    time_limit: float
    backend: str | None
    report: Report
    is_timed: bool = True

    def run(
        self, solve: Callable[[Task], Result[Any]], *, whole_ports: bool = False
    ) -> tuple[Any, Status]:
        """The record of the result, and the exit status. If there is none, say why and exit."""
        setting = self.request.system, self.request.side, self.backend, self.time_limit
        keywords = self.asked.keywords(self.request)
        while True:
            started = time.monotonic()
            try:
                with showing_search():
                    task = Task(*setting, keywords, whole_ports=whole_ports)
                    found = record_of(solve(task))
                if self.is_timed and not found.optimal:
                    note_time_limit(started, self.time_limit)
                return found, Status.DONE
            except Interrupted as stop:
                note("Interrupted. This is the best design so far.")
                return record_of(stop.design), Status.INTERRUPTED
            except InfeasibleError as error:
                keywords = keywords._replace(targets=self._fewer_targets(error))

    def _fewer_targets(self, error: InfeasibleError) -> Any:
        """The targets to try next, under --most-targets. Otherwise the command ends here."""
        verdict = record_of(error.verdict)
        within_reach = steerable_in_words(verdict)
        if within_reach and self.asked.most_targets:
            left_out, count = verdict.obstacles.left_out, len(verdict.requirements.targets)
            names = verdict.system.states.listing(left_out)
            message = f"Left out {len(left_out):,} of {counted(count, 'target')}: {names}."
            warnings.warn(message, stacklevel=1)
            return verdict.steerable
        note(error, style="red")
        # A saved design is not replaced by the news that there is none.
        replace(self.report, output=None).deliver(verdict, within_reach, backend=self.backend)
        sys.exit(Status.DOES_NOT_WORK)
