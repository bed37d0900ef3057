"""Runs a parsed command, and turns every expected failure into a message and an exit status."""

from __future__ import annotations

import pkgutil
import sys
import warnings
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any, get_type_hints

from structctrl._base.errors import StructCtrlError
from structctrl._cli.process import Status, raising_on_ctrl_c
from structctrl._cli.terminal import note

# Only the module of the command that runs is loaded.
_ACTIONS = {
    "check": "checking:check",
    "connect": "designing:connect",
    "tradeoff": "designing:tradeoff",
    "select": "designing:select",
    "place": "designing:place",
    "drivers": "drivers:drivers",
    "analyze": "analysing:analyze",
    "verify": "checking:verify",
    "tune": "installation:tune",
    "backends": "installation:backends",
    "demo": "designing:demo",
}


def run(command: str, values: dict[str, Any]) -> None:
    action = pkgutil.resolve_name(f"structctrl._cli.{_ACTIONS[command]}")
    try:
        with raising_on_ctrl_c(), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: note(f"Warning: {message}", "yellow")
            action(**_arguments(action, values))
    except StructCtrlError as error:
        note(f"Error: {error}", style="red")
        sys.exit(Status.BAD_INPUT)
    except MemoryError:
        note("Error: the system does not fit in memory.", style="red")
        sys.exit(Status.BAD_INPUT)
    except KeyboardInterrupt:
        note("Interrupted.")
        sys.exit(Status.INTERRUPTED)


def _arguments(action: Callable[..., None], values: dict[str, Any]) -> dict[str, Any]:
    """A dataclass parameter, such as a `Request`, takes the options that its fields name."""
    arguments = dict(values)
    for name, bundle in get_type_hints(action).items():
        if isinstance(bundle, type) and is_dataclass(bundle):
            own = [field.name for field in fields(bundle) if field.name in values]
            arguments[name] = bundle(**{each: arguments.pop(each) for each in own})
    if "request" in arguments and "report" in arguments:
        arguments["report"].check_size(arguments["request"])
    return arguments
