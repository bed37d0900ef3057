"""Sizes past which a file is refused, so that the work stays in proportion to the file.

A file may ask for a fixed amount whatever its size, and beyond that for so much per stored byte.
"""

MAX_BYTES = 4 * 2**30
MAX_STATES = 50_000_000
MAX_CELLS = 50_000_000
MAX_COLUMNS = 100_000
MAX_NESTING = 100

_MAX_EXPANSION = 100


def max_unpacked_bytes(stored_bytes: int) -> int:
    """How large compressed arrays may become. They cost little per byte, and are mostly zeros."""
    return min(MAX_BYTES, max(512 * 2**20, _MAX_EXPANSION * stored_bytes))


def max_unpacked_text(stored_bytes: int) -> int:
    """How large compressed text may become, a workbook's included."""
    return min(MAX_BYTES, max(32 * 2**20, _MAX_EXPANSION * stored_bytes))


def max_unpacked_words(stored_bytes: int) -> int:
    """How much of such text may be other than zeros and separators, which is what takes time."""
    return max(4 * 2**20, _MAX_EXPANSION * stored_bytes)


def max_states(stored_bytes: int) -> int:
    """How many states a file may declare."""
    return min(MAX_STATES, max(5_000_000, stored_bytes))


def max_named_states(stored_bytes: int, text_bytes: int) -> int:
    """How many of them may have text as their label, which takes far more time and room.

    It takes eight bytes to mention a state past the millionth, so text has no use for more.
    """
    return min(MAX_STATES, max(1_000_000, min(stored_bytes // 2, text_bytes // 8)))


def max_cells(stored_bytes: int) -> int:
    """How many cells a workbook or Parquet file may hold, or edges a DOT file's groups imply."""
    return min(MAX_CELLS, max(5_000_000, 10 * stored_bytes))


def max_entries(stored_bytes: int) -> int:
    """How many nonzero entries a compressed array may hold."""
    return max(25_000_000, 10 * stored_bytes)
