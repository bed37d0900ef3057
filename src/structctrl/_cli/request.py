"""What a command is asked to read."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Literal

from structctrl._cli.terminal import note
from structctrl._io.read import load, read_costs, resolve_names
from structctrl._model.faces import record_of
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

    @property
    def side(self) -> Side:
        return side_of(self.sensors)

    @cached_property
    def system(self) -> System:
        """The system, read on first use, with notes on how."""
        options = asdict(self)
        loaded = load(options.pop("file"), **options)
        for line in loaded.notes:
            note(line)
        links = record_of(loaded.system).links
        if self.links and not links[self.side].pattern.size and links[OUTPUTS].pattern.size:
            note(f"{self.links} offers links to outputs. Add --sensors to use them.")
        return loaded.system

    @property
    def record(self) -> SystemRecord:
        return record_of(self.system)

    def states_named(self, names: Iterable[str]) -> list[Hashable]:
        return resolve_names(names, self.system.states, "state") if names else []

    def costs(self, path: str | None, noun: str) -> dict[Hashable, float] | None:
        if path is None:
            return None
        labels = getattr(self.system, f"{noun}s")
        return read_costs(path, labels, noun, encoding=self.encoding)
