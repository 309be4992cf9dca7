"""A digest of all that numba would compile into a kernel: code, and constants as they are now."""

import contextlib
import ctypes
import dis
import enum
import hashlib
import sys
import types
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numba
import numpy as np
from numba.core.typing.templates import builtin_registry

_FIXED = {"numpy", "numba", "llvmlite", "scipy", *sys.stdlib_module_names} - {"__main__"}
_SCALARS = (str, bytes, int, float, complex, np.generic, slice, range, types.EllipsisType)

EXTENSIONS = "mhbench extensions"
"""The key under which a compiled function may carry a digest of what was added to its compiler."""
_UNKNOWN = object()
"""Stands for an object of a kind whose content we cannot see."""


def reach(function: Any, located: bool = False) -> str | None:
    """None if it reaches something unknown, and so cannot be shown to be unchanged.

    With `located`, the same code in a module of another name counts as different.
    """
    digest = hashlib.sha256()
    for piece in _pieces(function, frozenset(), {}, located):
        if piece is _UNKNOWN:
            return None
        digest.update(piece if isinstance(piece, bytes) else ascii(piece).encode())
    return digest.hexdigest()[:20]


def _reached(function: Any) -> list[Any]:
    seen: dict[Any, Any] = {}
    for _ in _pieces(function, frozenset(), seen, False):
        pass
    return list(seen.values())


def compiled_within(function: Any) -> list[Any]:
    """The compiled functions that it reaches."""
    return [value for value in _reached(function) if hasattr(value, "py_func")]


def users_functions(function: Any) -> list[Any]:
    """The user's own functions that it is or reaches, as plain Python."""
    return [x for x in _reached(function) if isinstance(x, types.FunctionType) and is_users(x)]


def _codes(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _codes(constant)


def names_in(code: types.CodeType) -> frozenset[str]:
    """The globals and attributes that the code, or code within it, mentions."""
    return frozenset(name for each in _codes(code) for name in each.co_names)


@lru_cache(maxsize=4096)
def operands(code: types.CodeType, *instructions: str) -> tuple[str, ...]:
    """The names that those instructions take, in the code or in code within it."""
    steps = (step for each in _codes(code) for step in dis.get_instructions(each))
    return tuple(sorted({str(step.argval) for step in steps if step.opname in instructions}))


def globals_of(function: Any) -> dict[str, Any]:
    """The globals that a function reads."""
    names = operands(function.__code__, "LOAD_GLOBAL", "LOAD_NAME")
    return {name: function.__globals__[name] for name in names if name in function.__globals__}


def cells_of(function: Any) -> list[Any]:
    """What a function has from the scopes round it; None for a variable not yet set."""
    found = [None] * len(cells := function.__closure__ or ())
    for place, cell in enumerate(cells):
        with contextlib.suppress(ValueError):
            found[place] = cell.cell_contents
    return found


def _pieces(
    value: Any, names: frozenset[str], seen: dict[Any, Any], located: bool
) -> Iterator[Any]:
    """`names` are the attributes that the function which refers to `value` might take from it."""
    inner: Any = ()
    if value is _UNKNOWN:
        yield value
    elif value is None or isinstance(value, _SCALARS):
        yield type(value).__name__, value.tobytes() if isinstance(value, np.generic) else value
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield type(value).__name__, value.dtype, value.shape, value.strides
        yield value.tobytes()
    elif isinstance(value, np.dtype | enum.Enum | numba.types.Type):
        yield value, getattr(value, "symbol", None)
    elif isinstance(value, ctypes._CFuncPtr):  # type: ignore[attr-defined]
        yield ctypes.cast(value, ctypes.c_void_p).value
    elif isinstance(value, tuple | list):
        yield len(value), getattr(value, "_fields", None)
        inner = value
    elif isinstance(value, frozenset):
        yield sorted(map(ascii, value))
    elif isinstance(value, types.CodeType):
        yield value.co_code, value.co_names, value.co_varnames, value.co_exceptiontable
        inner = value.co_consts
    elif (key := (id(value), names if isinstance(value, types.ModuleType) else None)) in seen:
        yield list(seen).index(key)
    else:
        seen[key] = value
        if isinstance(value, types.FunctionType):
            names = names_in(value.__code__)
            yield value.__module__ if located else None
        yield getattr(value, "__qualname__", None)
        inner = _parts(value, names)
    for part in inner:
        yield from _pieces(part, names, seen, located)


def _parts(value: Any, names: frozenset[str]) -> list[Any]:
    if isinstance(value, types.ModuleType):
        if _is_fixed(value.__name__):
            return [value.__name__]
        return [vars(value)[name] for name in sorted(names & vars(value).keys())]
    if hasattr(value, "py_func"):
        options = getattr(value, "targetoptions", {}), getattr(value, "locals", {})
        extensions = [getattr(value, EXTENSIONS)] if hasattr(value, EXTENSIONS) else []
        return [value.py_func, *(ascii(sorted(each.items())) for each in options), *extensions]
    for inside in ("_dispatcher", "_pyfunc", "_defn"):  # A ufunc, a C callback or an intrinsic.
        if hasattr(value, inside):
            return [getattr(value, inside)]
    if hasattr(value, "class_type"):  # A jitclass.
        return list(value.class_type.jit_methods.values())
    if isinstance(value, enum.EnumMeta):
        return list(value.__members__.values())
    if isinstance(value, type):
        return [getattr(value, "_fields", None), [*getattr(value, "_field_defaults", {}).items()]]
    if isinstance(value, np.ufunc | types.BuiltinFunctionType) or (
        callable(value) and _is_fixed(getattr(value, "__module__", None))
    ):
        return [getattr(value, "__module__", None), getattr(value, "__name__", None)]
    if not isinstance(value, types.FunctionType):
        return [_UNKNOWN]
    used = *cells_of(value), *globals_of(value).values(), *_overloads(value)
    return [value.__code__, value.__defaults__, [*(value.__kwdefaults__ or {}).items()], *used]


def _overloads(function: Any) -> list[Any]:
    """What `numba.extending.overload` has put in the function's place."""
    if not is_users(function):
        return []
    templates = (x for x in builtin_registry.functions if getattr(x, "key", None) is function)
    return [
        template._overload_func for template in templates if hasattr(template, "_overload_func")
    ]


def is_users(value: Any) -> bool:
    """Whether a function or a module is neither mhbench's nor one that numba knows."""
    value = getattr(value, "py_func", value)
    name = value.__name__ if isinstance(value, types.ModuleType) else value.__module__ or ""
    return not _is_fixed(name) and name.partition(".")[0] != "mhbench"


def _is_fixed(name: str | None) -> bool:
    """Whether the module is one that numba knows, and not a user's own file of that name."""
    package = (name or "").partition(".")[0]
    file = getattr(sys.modules.get(name or ""), "__file__", None) or sys.base_prefix
    own = package in sys.stdlib_module_names and not file.startswith((sys.base_prefix, sys.prefix))
    return package in _FIXED and not own
