"""Optional libraries: imported on first use, with the install command when one is missing."""

from __future__ import annotations

import importlib
from typing import Any

from structctrl._base.errors import BackendError, StructCtrlError


def require(module: str, purpose: str, *, error: type[StructCtrlError] = BackendError) -> Any:
    """Import `module`, or raise `error` with the command that installs it.

    Args:
        module: The name to import, such as "pandas" or "matplotlib.figure".
        purpose: What needs it, as the subject of a sentence: "Reading an XLSX file".
        error: The class of error to raise.
    """
    try:
        return importlib.import_module(module)
    except ImportError as cause:
        package = module.partition(".")[0]
        raise error(
            f"{purpose} needs {package} ({cause}). Install it with: pip install {package}"
        ) from cause
