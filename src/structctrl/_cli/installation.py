"""The commands about backends: which are installed, and which are fastest."""

from __future__ import annotations

import json
from typing import Any

import click

from structctrl._api import tuning
from structctrl._base.errors import BackendError
from structctrl._base.pattern import Pattern
from structctrl._cli.reporting import Report
from structctrl._cli.request import Request
from structctrl._cli.terminal import say, show_table
from structctrl._model.faces import record_of
from structctrl._model.records.base import FORMAT
from structctrl.backends._graphs import Graphs
from structctrl.backends._protocols import OPERATIONS, Backend
from structctrl.backends._registry import missing_libraries, operations_of, registry


def tune(request: Request, report: Report) -> None:
    timings = record_of(tuning.tune(request.record.dual() if request.sensors else request.record))
    report.deliver(timings, {"System": request.record.description()})
    if report.as_json:
        return
    table = timings.table(slice(None))
    operations = table.pop("operation")
    shown = {name: [_milliseconds(each) for each in times] for name, times in table.items()}
    show_table({"time in ms": operations, **shown})
    say()
    for name, reason in sorted(
        {pair for each in timings.skipped.values() for pair in each.items()}
    ):
        say(f"Skipped {name}: {reason}", "dim")
    names = set(timings.backends.values())
    pairs = ",".join(f"{operation}={name}" for operation, name in timings.backends.items())
    say("Imports and compilation are not counted. The fastest choice:")
    say(f"  in Python:  {timings.headline().removeprefix('use ')}")
    say(f"  here:       --backend {pairs if len(names) > 1 else names.pop()}")


def backends(as_json: bool) -> None:
    found = {name: _condition(backend) for name, backend in sorted(registry().backends.items())}
    for name, reason in registry().broken.items():
        found[name if name not in found else f"{name} (another)"] = _entry("broken", reason, [])
    if as_json:
        click.echo(json.dumps({"format": FORMAT, "kind": "backends", "backends": found}, indent=2))
        return
    width = max(map(len, found), default=0) + 2
    for name, entry in found.items():
        offered = entry["operations"]
        if set(offered) >= set(OPERATIONS):
            offered = ["all five graph operations", *offered[len(OPERATIONS) :]]
        listed = ", ".join(offered)
        say(f"{name:{width}}{entry['status']:9}{entry['detail'] or listed}")


def _condition(backend: Backend) -> dict[str, Any]:
    operations = operations_of(backend)
    if missing := missing_libraries(backend):
        return _entry("missing", f"pip install {' '.join(missing)}", operations)
    if "strong_components" in operations:
        # A library can be present and still fail to import, which only running it shows.
        try:
            Graphs(backend).strong_components(Pattern.from_entries([0], [0], (1, 1)))
        except BackendError as error:
            return _entry("broken", str(error), operations)
    return _entry("ready", "", operations)


def _entry(status: str, detail: str, operations: list[str]) -> dict[str, Any]:
    return {"status": status, "detail": detail, "operations": operations}


def _milliseconds(seconds: float | None) -> float | str:
    return "skipped" if seconds is None else float(f"{1000 * seconds:.3g}")
