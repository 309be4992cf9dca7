"""Instances as named tuples that numba can type, and that are the same class in every process."""

import collections
import dataclasses
from functools import cache
from typing import Any

import numpy as np

_PREFIX = "Record "


@cache
def __getattr__(name: str) -> Any:
    """numba's cache finds the class again by its name, which lists its fields."""
    if not name.startswith(_PREFIX):
        raise AttributeError(name)
    kind = collections.namedtuple("Record", name.split()[1:], module=__name__)  # type: ignore[misc]
    kind.__qualname__ = name
    return kind


def compilable(value: Any) -> Any:
    """The value with only its arrays and numbers, or None if it has none."""
    if isinstance(value, np.ndarray):
        plain = value.ndim and value.dtype.kind in "biuf" and not np.ma.is_masked(value)
        return np.ascontiguousarray(value) if plain else None
    if isinstance(value, bool | int | float | np.number | np.bool_):
        return value
    names = getattr(value, "_fields", None)
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.name[0] != "_"]
    if names is not None:
        fields = {name: compilable(getattr(value, name)) for name in names}
        kept = {name: field for name, field in fields.items() if field is not None}
        return __getattr__(_PREFIX + " ".join(kept))(**kept) if kept else None
    parts = tuple(map(compilable, value)) if isinstance(value, tuple) and len(value) < 100 else ()
    return parts if parts and all(part is not None for part in parts) else None
