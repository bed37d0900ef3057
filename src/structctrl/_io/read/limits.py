"""Sizes past which a file is refused, so that a small file cannot exhaust the machine."""

MAX_BYTES = 4 * 2**30
MAX_STATES = 50_000_000
MAX_CELLS = 50_000_000
MAX_NESTING = 100

_ALWAYS_UNPACKED = 512 * 2**20
_MAX_EXPANSION = 100


def max_unpacked_bytes(packed_bytes: int) -> int:
    """How large compressed data of this size may become."""
    return min(MAX_BYTES, max(_ALWAYS_UNPACKED, _MAX_EXPANSION * packed_bytes))
