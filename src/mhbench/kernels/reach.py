"""A digest of all that numba would compile into a kernel: code, and constants as they are now."""

import enum
import hashlib
import sys
import types
from collections.abc import Iterator
from typing import Any

import numpy as np

_FIXED = {"numpy", "numba", "llvmlite", "scipy", *sys.stdlib_module_names} - {"__main__"}


def reach(function: Any, located: bool = False) -> str:
    """With `located`, the same code in a module of another name counts as different."""
    digest = hashlib.sha256()
    for piece in _pieces(function, frozenset(), {}, located):
        digest.update(piece if isinstance(piece, bytes) else ascii(piece).encode())
    return digest.hexdigest()[:20]


def names_in(code: types.CodeType) -> Iterator[str]:
    """The globals and attributes that the code, or code within it, mentions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from names_in(constant)


def _pieces(
    value: Any, names: frozenset[str], seen: dict[Any, Any], located: bool
) -> Iterator[Any]:
    """`names` are the attributes that the function which refers to `value` might take from it."""
    inner: Any = ()
    if value is None or isinstance(value, str | bytes | int | float | complex | np.generic):
        yield type(value).__name__, value
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape
        yield value.tobytes()
    elif isinstance(value, np.dtype | enum.Enum):
        yield value
    elif isinstance(value, tuple | list):
        yield len(value), getattr(value, "_fields", None)
        inner = value
    elif isinstance(value, frozenset):
        yield sorted(map(ascii, value))
    elif isinstance(value, types.CodeType):
        yield value.co_code, value.co_names
        inner = value.co_consts
    elif (key := (id(value), names if isinstance(value, types.ModuleType) else None)) in seen:
        yield list(seen).index(key)
    else:
        seen[key] = value
        if isinstance(value, types.FunctionType):
            names = frozenset(names_in(value.__code__))
            yield value.__module__ if located else None
        yield getattr(value, "__qualname__", None) or getattr(value, "symbol", None)
        inner = _parts(value, names)
    for part in inner:
        yield from _pieces(part, names, seen, located)


def _parts(value: Any, names: frozenset[str]) -> list[Any]:
    if isinstance(value, types.ModuleType):
        if value.__name__.partition(".")[0] in _FIXED and not _shadows(value):
            return [value.__name__]
        return [vars(value)[name] for name in sorted(names & vars(value).keys())]
    if hasattr(value, "py_func"):
        return [value.py_func, ascii(sorted(getattr(value, "targetoptions", {}).items()))]
    if hasattr(value, "_dispatcher") or hasattr(value, "_pyfunc"):  # A ufunc, or a C callback.
        return [getattr(value, "_dispatcher", None) or value._pyfunc]
    if hasattr(value, "class_type"):  # A jitclass.
        return list(value.class_type.jit_methods.values())
    if isinstance(value, enum.EnumMeta):
        return list(value.__members__.values())
    if not isinstance(value, types.FunctionType):
        return [getattr(value, "_fields", None), getattr(value, "__name__", None)]
    module = sys.modules.get(value.__module__ or "")
    if module and module.__name__.partition(".")[0] in _FIXED and not _shadows(module):
        return []
    used = [value.__globals__[name] for name in sorted(names & value.__globals__.keys())]
    cells = [cell.cell_contents for cell in value.__closure__ or ()]
    return [value.__code__, value.__defaults__, *cells, *used]


def _shadows(module: types.ModuleType) -> bool:
    """Whether it is a user's own file that only has the name of a standard module."""
    file = getattr(module, "__file__", None) or sys.base_prefix
    standard = module.__name__.partition(".")[0] in sys.stdlib_module_names
    return standard and not file.startswith((sys.base_prefix, sys.prefix))
