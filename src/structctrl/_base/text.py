"""Users' text, made safe to show."""

from __future__ import annotations

import re

# Control characters, marks that reverse the direction of writing, and what no encoding holds.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def visible(value: object) -> str:
    """The value as text, with its control characters spelled out."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], str(value))
