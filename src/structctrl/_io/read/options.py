"""The caller's choices that reach a format's reader, and how messages spell them."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Options:
    """The keywords of the same names in `read`."""

    format: str | None = None
    header: bool | None = None
    variable: str | None = None
    encoding: str | None = None
    ignore_e: bool = False


def spelled(keyword: str, value: str | bool) -> str:
    """An option as the command line and Python write it: `--format gml (format="gml")`."""
    flag = keyword.replace("_", "-")
    if isinstance(value, bool):
        return f"--{'' if value else 'no-'}{flag} ({keyword}={value})"
    return f'--{flag} {value} ({keyword}="{value}")'
