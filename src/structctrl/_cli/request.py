"""What a command is asked to read."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Literal

import click

from structctrl._base.errors import FormatError
from structctrl._cli.progress import showing_search
from structctrl._cli.terminal import note
from structctrl._io import read
from structctrl._io.read.source import Source
from structctrl._io.read.wording import listed
from structctrl._model.faces import record_of
from structctrl._model.labels import counted
from structctrl._model.records.system import SystemRecord
from structctrl._model.sides import OUTPUTS, Side, side_of
from structctrl._model.system import System


@dataclass(frozen=True)
class Request:
    file: str
    links: str | None
    sensors: bool
    format: str | None
    orientation: Literal["adjacency", "state"] | None
    header: bool | None
    variable: str | None
    encoding: str | None
    ignore_e: bool
    columns: str | None
    undirected: bool | str | None
    directed: bool
    where: tuple[str, ...]
    generators: str | None
    cost_column: str | None
    links_sheet: str | None
    skip_unknown: bool
    self_loops: bool

    @property
    def side(self) -> Side:
        return side_of(self.sensors)

    @cached_property
    def system(self) -> System:
        """The system, read on first use, with notes on how."""
        options = asdict(self)
        del options["self_loops"]
        if options.pop("directed"):
            if self.undirected is not None:
                raise FormatError("--directed and --undirected contradict each other.")
            options["undirected"] = False
        if click.get_current_context().params.get("costs"):
            options |= {"cost_column": None, "links_sheet": self.links and self.links_sheet}
        with showing_search():
            loaded = read.load(options.pop("file"), **options)
        _show(loaded.notes, loaded.doubts)
        links = record_of(loaded.system).links
        if self.links and not links[self.side].pattern.size and links[OUTPUTS].pattern.size:
            note(f"{self.links} offers links to outputs. Add --sensors to use them.")
        return loaded.system.with_self_loops() if self.self_loops else loaded.system

    @property
    def record(self) -> SystemRecord:
        return record_of(self.system)

    def named(self, names: Iterable[str], noun: str) -> list[Hashable]:
        """The states, inputs or outputs that a flag names, each by itself or as @FILE."""
        names = list(names)
        if not names:
            return []
        labels = self._labels(noun)
        finder, found = read.LabelFinder(labels, noun), []
        typed = [name for name in names if not name.startswith("@") or name in finder]
        unknown = [name for name in typed if name not in finder and self.skip_unknown]
        if unknown and len(unknown) < len(names):
            note(
                f"Skipped {counted(len(unknown), noun)} that the network lacks: {listed(unknown)}."
            )
            names = [name for name in names if name not in unknown]
        for name in names:
            if name in typed:
                found.append(_resolved(name, finder))
                continue
            with self._table(name[1:]) as source:
                found += read.names_from(source, labels, noun)
        return found

    def pairs_in(self, path: str) -> list[tuple[Hashable, Hashable]]:
        """The links that a table lists, as (input, state) or (output, state)."""
        ports, states = self._labels(self.side.port), self._labels("state")
        with self._table(path) as source:
            return read.pairs_from(source, ports, states, self.side.port)

    def costs(self, path: str | None, noun: str) -> dict[Hashable, float] | None:
        if path is None:
            return None
        labels, sheet = self._labels(noun), None if self.links else self.links_sheet
        with self._table(path, self.cost_column, sheet) as source:
            return read.costs_from(source, labels, noun)

    def _labels(self, noun: str) -> Sequence[Hashable]:
        labels: Sequence[Hashable] = getattr(self.system, f"{noun}s")
        return labels

    @contextmanager
    def _table(
        self, path: str, cost_column: str | None = None, sheet: str | None = None
    ) -> Iterator[Source]:
        options = read.Options(
            encoding=self.encoding,
            cost_column=cost_column,
            links_sheet=sheet,
            skip_unknown=self.skip_unknown,
        )
        with showing_search(), read.opened(path, options) as source:
            yield source
        _show(source.notes, source.doubts)


def _resolved(name: str, finder: read.LabelFinder) -> Hashable:
    if name not in finder and os.path.isfile(name):  # noqa: PTH113  It never raises.
        raise FormatError(
            f"{name!r} is not in the network. For the list in that file, write @{name}."
        )
    if name not in finder and all(part.strip() in finder for part in name.split(",")):
        raise FormatError(f"{name!r} is several names. Repeat the flag for each, or give @FILE.")
    return finder.resolve(name)


def _show(notes: list[str], doubts: list[str]) -> None:
    for line in notes:
        if line in doubts:
            note(f"Warning: {line}", "yellow")
        else:
            note(line)
