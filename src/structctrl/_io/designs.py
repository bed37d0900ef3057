"""Saved designs."""

from __future__ import annotations

import json
import os
from typing import Any

from structctrl._base.errors import FormatError
from structctrl._io.read import read_text
from structctrl._model.results.design import Design


def read_design(path: str | os.PathLike[str], system: Any) -> Design:
    """Load a design saved as JSON, onto the system that it was made for.

    Its figures are taken as saved. Call its `verify` to check the links and their cost.

    Raises:
        FormatError: If the file holds no design, or the design names what the system lacks.
    """
    text = read_text(path)
    try:
        return Design.from_dict(json.loads(text), system)
    except json.JSONDecodeError as error:
        raise FormatError(
            f"{path}, line {error.lineno}: this is no valid JSON: {error.msg}."
        ) from None
    except RecursionError:
        raise FormatError(f"{path}: it is nested too deeply to be a design.") from None
    except ValueError as error:
        raise FormatError(f"{path}: {error}") from None
