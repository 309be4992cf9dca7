"""Instances as named tuples that numba can type, and that are the same class in every process."""

import collections
import dataclasses
import operator
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

_PREFIX = "Record "


@cache
def __getattr__(name: str) -> Any:
    """numba's cache finds the class again by its name, which lists its fields."""
    if not name.startswith(_PREFIX):
        raise AttributeError(name)
    kind = collections.namedtuple("Record", name.split()[1:], module=__name__)  # type: ignore[misc]
    kind.__qualname__ = name
    return kind


def members(value: Any) -> dict[str, Any] | None:
    """The parts of a named tuple, a dataclass or a dictionary with text keys, by name."""
    if isinstance(value, Mapping):
        return {key: part for key, part in value.items() if isinstance(key, str)}
    names = getattr(value, "_fields", None)
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.name[0] != "_"]
    return None if names is None else {name: getattr(value, name) for name in names}


def compilable(value: Any) -> Any:
    """The value with only its arrays and numbers, or None if it has none."""
    if isinstance(value, np.ndarray):
        plain = value.ndim and value.dtype.kind in "biuf" and not np.ma.is_masked(value)
        return np.ascontiguousarray(value) if plain else None
    if isinstance(value, bool | int | float | np.number | np.bool_):
        return value
    if (named := members(value)) is not None:
        field = _field_for if isinstance(value, Mapping) else str
        fields = {field(name): compilable(part) for name, part in named.items()}
        kept = {name: part for name, part in fields.items() if part is not None}
        return __getattr__(_PREFIX + " ".join(kept))(**kept) if kept else None
    parts = tuple(map(compilable, value)) if isinstance(value, tuple) and len(value) < 100 else ()
    return parts if parts and all(part is not None for part in parts) else None


def _field_for(key: str) -> str:
    """Any text can be a key, but not a field's name."""
    return "key_" + key.encode(errors="surrogatepass").hex()


@overload(operator.getitem, prefer_literal=True, strict=False, jit_options={"forceinline": True})  # type: ignore[untyped-decorator]
def _item(record: Any, key: Any) -> Any:
    """`instance["demand"]` in compiled code, where the dictionary has become a record."""
    literal = isinstance(record, types.BaseNamedTuple) and isinstance(key, types.StringLiteral)
    if not literal or (field := _field_for(key.literal_value)) not in record.fields:
        return None
    place = record.fields.index(field)
    return lambda record, key: record[place]
