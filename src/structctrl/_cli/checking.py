"""The commands that check a system, or a saved design."""

from __future__ import annotations

import sys

from structctrl._cli.asking import Asked
from structctrl._cli.numbers import caution, steerable_in_words
from structctrl._cli.process import Status
from structctrl._cli.reporting import Report
from structctrl._cli.request import Request
from structctrl._cli.terminal import note, say
from structctrl._io.designs import read_design
from structctrl._model.faces import record_of
from structctrl._model.labels import counted
from structctrl._model.records.verdict import VerdictRecord
from structctrl._model.requirements import claim_in_words
from structctrl.backends._graphs import Graphs


def check(request: Request, asked: Asked, backend: str | None, report: Report) -> None:
    system, side = request.record, request.side
    requirements = asked.keywords(request).checked(side, system.states)
    verdict = VerdictRecord.of(system, side, Graphs(backend), requirements)
    if not system.links[side].pattern.size:
        note(
            f"There are no links with {side.port}s. Give --links, or let `structctrl place` choose."
        )
    facts = {"System": system.description(), "Verdict": verdict.headline()}
    facts |= steerable_in_words(verdict)
    report.deliver(verdict, facts, backend=backend)
    if verdict.holds:
        caution(system, side, requirements, "For that verdict, give")
    sys.exit(Status.DONE if verdict.holds else Status.DOES_NOT_WORK)


def verify(request: Request, design: str, backend: str | None) -> None:
    saved = record_of(read_design(design, request.system))
    if fault := saved.fault(Graphs(backend)):
        say(f"The design is invalid: {fault}.", "red")
        sys.exit(Status.DOES_NOT_WORK)
    links = f"{counted(len(saved.links), 'link')}, at cost {saved.cost:,.10g}"
    quality = claim_in_words(saved.requirements, saved.side)
    say(f"The design is valid: the system is {quality} with its {links}.")
    caution(saved.kept_system(), saved.side, saved.requirements)
