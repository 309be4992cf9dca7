"""Copies of a user's function and of its helpers: to compile, or for the referee to watch."""

import hashlib
import inspect
import types
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from mhbench.core import overflow
from mhbench.kernels.reach import EXTENSIONS, cells_of, globals_of, is_users, names_in
from mhbench.problems.encoded import indexing, ordinary_numpy, records

_MAKERS = ["array", "asarray", "ascontiguousarray", "arange", "fromiter", "zeros", "ones", "empty"]
_MAKERS += ["full", "zeros_like", "ones_like", "empty_like", "full_like"]
_EXTENSIONS = hashlib.sha256(
    "".join(map(inspect.getsource, (indexing, ordinary_numpy, records))).encode()
).hexdigest()
"""What these teach numba is compiled into a user's function, though it names none of them."""


def compiled(function: Any, check_bounds: bool) -> Any:
    """Compiled afresh, so that it holds its globals as they are now."""
    # Unless told to keep it, numba would drop its runtime here as in the kernel that calls.
    options = {"error_model": "numpy", "boundscheck": check_bounds, "_nrt": True}

    def convert(plain: Any) -> Any:
        made = numba.njit(pipeline_class=indexing.Compiler, **options)(plain)
        vars(made)[EXTENSIONS] = _EXTENSIONS
        return made

    return _Copier(convert, lambda value: value).function(function)


def watched(function: Any) -> Any:
    """With its global arrays, and those that it has NumPy make, watched for overflow."""
    if isinstance(function, types.MethodType):
        return types.MethodType(watched(function.__func__), function.__self__)
    if not isinstance(function, types.FunctionType):
        return function
    copy = (copier := _Copier(lambda plain: plain, _watched_global)).function(function)
    return copy if copier.replaced else function


def _watched_global(value: Any) -> Any:
    if value is np:
        return _WatchedNumPy()
    if any(value is getattr(np, name) for name in _MAKERS):
        return overflow.watching_results(value)
    return overflow.watched(value)


class _WatchedNumPy:
    def __getattr__(self, name: str) -> Any:
        value = getattr(np, name)
        return overflow.watching_results(value) if name in _MAKERS else value


def with_globals(function: Any, names: dict[str, Any], cells: Any = None) -> Any:
    code, defaults, cells = function.__code__, function.__defaults__, cells or function.__closure__
    copy = types.FunctionType(code, names, function.__name__, defaults, cells)
    copy.__module__, copy.__kwdefaults__ = function.__module__, function.__kwdefaults__
    vars(copy).update(vars(function))
    return copy


class _Copier:
    """Copies a function, and the plain ones that it takes from its globals, closure or modules."""

    def __init__(self, on_function: Callable[[Any], Any], on_other: Callable[[Any], Any]) -> None:
        self._on_function, self._on_other = on_function, on_other
        self._done: dict[Any, Any] = {}
        self.replaced = False
        """Whether `on_other` has changed anything."""

    def function(self, function: Any) -> Any:
        if function not in self._done:
            names, mentioned = dict(function.__globals__), names_in(function.__code__)
            cells = tuple(types.CellType() for _ in function.__closure__ or ())
            self._done[function] = self._on_function(with_globals(function, names, cells))
            names |= {k: self._value(v, mentioned) for k, v in globals_of(function).items()}
            for cell, value in zip(cells, cells_of(function), strict=True):
                cell.cell_contents = self._value(value, mentioned)
        return self._done[function]

    def _value(self, value: Any, mentioned: frozenset[str]) -> Any:
        if not isinstance(value, types.FunctionType | types.ModuleType) or not is_users(value):
            other = self._on_other(value)
            self.replaced |= other is not value
            return other
        if isinstance(value, types.FunctionType):
            return self.function(value)
        if (value, mentioned) not in self._done:
            module = self._done[value, mentioned] = types.ModuleType(value.__name__)
            vars(module).update(vars(value))
            for name in mentioned & vars(value).keys():
                setattr(module, name, self._value(vars(value)[name], mentioned))
        return self._done[value, mentioned]
