"""Why a task has no design, and what to change."""

from __future__ import annotations

from structctrl._algorithms.structure.offer import TooFewLinks
from structctrl._model.labels import counted
from structctrl._model.records.system import SystemRecord
from structctrl._model.records.verdict import VerdictRecord


def why_none_works(verdict: VerdictRecord, task: str, whole: SystemRecord) -> str:
    """The message for a `verdict` on all that could be chosen from the `whole` system."""
    side = verdict.side
    port, device = side.port, side.device
    offered = whole.links[side].pattern.size
    if task != "place" and not offered:
        return (
            f"The system offers no links with {port}s. Give it some (with_{port}s, --links), "
            f"or choose states freely (place_{device}s, structctrl place)."
        )
    obstacles = verdict.obstacles
    only_too_deep = len(obstacles.too_deep) and not any(
        map(len, (obstacles.unreachable, obstacles.dilation, obstacles.tied))
    )
    if len(obstacles.eigenvalues) and not verdict.is_structural_fault:
        remedies = ["Allow more states" if task == "place" else f"Offer more {port}s or links"]
    elif task == "place":
        remedies = ["Allow more of these states"]
    elif len(obstacles.critical):
        other = "another link" if verdict.requirements.survive == "link" else f"another {port}"
        remedies = [f"Offer {other} for one of these states"]
    else:
        remedies = [f"Offer more links between these states and {port}s"]
    if task != "place" and verdict.system.links[side].pattern.size < offered:
        remedies.append("rule fewer out")
    if only_too_deep:
        # After another loss, the depth may be greater still.
        least = "at least " if len(obstacles.critical) else ""
        remedies.append(f"raise max_depth to {least}{obstacles.depths.max():,}")
    choices = {"connect": "link", "select": port, "place": device}[task]
    message = f"No choice of {choices}s works: {verdict.reason}. {', or '.join(remedies)}."
    if not verdict.steerable or len(obstacles.critical) or not len(obstacles.left_out):
        return message
    steerable = counted(len(verdict.steerable), "target")
    return f"{message} Or keep to the {steerable} within reach (verdict.steerable, --most-targets)."


def why_too_few(max_links: int, error: TooFewLinks) -> str:
    limit = f"at most {counted(max_links, 'link')}"
    if error.needed >= error.found:
        return f"No design has {limit}: the fewest that work are {error.found:,}."
    start = (
        f"No design has {limit}" if error.needed > max_links else f"Found no design with {limit}"
    )
    return (
        f"{start}: the fewest that work are between {error.needed:,} and {error.found:,}. "
        "The exact method, given enough time, settles it."
    )
