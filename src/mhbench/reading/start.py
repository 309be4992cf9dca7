"""A solution to start from, as users have it."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mhbench.core.errors import InputError
from mhbench.core.record import RunRecord
from mhbench.reading.files import protect, read_text


def read_start(given: Any) -> Any:
    """A solution's JSON form, or its array, from those, from a run, or from a JSON file of any."""
    if isinstance(given, str | os.PathLike):
        given = _read(Path(given))
    if isinstance(given, RunRecord):
        given = given.to_dict()
    if isinstance(given, Mapping) and {"solution", "status"} <= given.keys():
        if given["solution"] is None:
            raise InputError(f"the run to start from has no solution ({given['status']})")
        given = given["solution"]
    if isinstance(given, Mapping):
        return dict(given)
    listed = isinstance(given, list | tuple | range) or getattr(given, "ndim", 0) == 1
    if listed and all(map(_is_number, given)):
        return np.array(given)
    raise InputError(
        "a start must be a solution in its JSON form, a list of numbers or a run, "
        f"not {str(given)[:60]!r}"
    )


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | np.number | np.bool_)


def _read(path: Path) -> Any:
    text = read_text(path)
    protect(path)
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not JSON ({error}); start from what `mhbench solve --json` prints"
        ) from None
