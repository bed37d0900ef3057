"""The conditions that a command is asked to meet."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from structctrl._base.errors import InvalidSystemError
from structctrl._cli.request import Request
from structctrl._model.requirements import Keywords


@dataclass(frozen=True)
class Asked:
    require: tuple[str, ...] = ()
    allow: tuple[str, ...] = ()
    forbid: tuple[str, ...] = ()
    max_depth: int | None = None
    survive: str | None = None
    target: tuple[str, ...] = ()
    numeric: bool = False
    most_targets: bool = False

    def keywords(self, request: Request) -> Keywords:
        if self.most_targets and (not self.target or self.numeric):
            raise InvalidSystemError(
                "--most-targets needs --target, and does not go with --numeric."
            )
        targets = request.named(self.target, "state") if self.target else None
        return Keywords(self.max_depth, self.survive, targets, self.numeric)

    def forbidden(self, request: Request) -> list[Hashable]:
        return request.named(self.forbid, "state")

    def allowed(self, request: Request) -> list[Hashable] | None:
        return request.named(self.allow, "state") if self.allow else None

    def required_links(self, request: Request) -> list[tuple[Hashable, Hashable]]:
        """Each value is PORT,STATE, or @FILE for a table of links."""
        return [link for value in self.require for link in _links_named(value, request)]


def _links_named(value: str, request: Request) -> list[tuple[Hashable, Hashable]]:
    port = request.side.port
    ports = {str(label) for label in request.record.links[request.side].ports.all}
    # Either label may hold commas itself, so try each one.
    splits = [(value[:k], value[k + 1 :]) for k, letter in enumerate(value) if letter == ","]
    known = [split for split in splits if split[0] in ports]
    if value.startswith("@") and not known:
        return request.pairs_in(value[1:])
    if not splits:
        raise InvalidSystemError(
            f"--require: {value!r} is no link. Write {port.upper()},STATE, or @FILE for a table."
        )
    states = {str(label) for label in request.system.states} if len(known) > 1 else set()
    first, second = next((each for each in known if each[1] in states), (known or splits)[0])
    ends = request.named([first], port), request.named([second], "state")
    return list(zip(*ends, strict=False))  # --skip-unknown may have dropped an end.
