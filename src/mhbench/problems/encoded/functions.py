"""A user's function in the three forms in which it is run, each with the helpers that it calls."""

import types
from collections.abc import Callable
from typing import Any

import numba

from mhbench.core import overflow
from mhbench.kernels.reach import cells_of, globals_of, is_fixed, names_in

_KEPT_OPTIONS = ("fastmath", "error_model", "boundscheck")


def compiled(function: Any, check_bounds: bool) -> Any:
    """Compiled afresh, helpers and all, so that it holds its globals as they are now."""

    def convert(copy: Any, original: Any) -> Any:
        own = {k: v for k, v in getattr(original, "targetoptions", {}).items() if v is not None}
        options = {"error_model": "numpy", "boundscheck": check_bounds}
        options |= {name: own[name] for name in _KEPT_OPTIONS if name in own}
        # Unless told to keep it, numba would drop its runtime here as in the kernel that calls.
        return numba.njit(**options, locals=getattr(original, "locals", {}), _nrt=True)(copy)

    return _Copier(convert, always=True).copy(function)


def interpreted(function: Any, check_bounds: bool) -> Any:
    """Plain Python, but for the helpers that its author has compiled."""

    def convert(copy: Any, original: Any) -> Any:
        return compiled(original, check_bounds) if hasattr(original, "py_func") else copy

    return _Copier(convert).copy(function)


def strict(function: Any) -> Any:
    """For the referee: nothing is compiled, and global integer arrays are checked for overflow."""
    return _Copier(lambda copy, _: copy, guard=True).copy(function)


def with_globals(function: Any, names: dict[str, Any], cells: Any = None) -> Any:
    code, defaults = function.__code__, function.__defaults__
    copy = types.FunctionType(
        code, names, function.__name__, defaults, cells or function.__closure__
    )
    copy.__module__, copy.__kwdefaults__ = function.__module__, function.__kwdefaults__
    return copy


def _is_users(value: Any) -> bool:
    """Whether it is a function or a module, and not of mhbench or of one that numba knows."""
    value = getattr(value, "py_func", value)
    if not isinstance(value, types.FunctionType | types.ModuleType):
        return False
    name = value.__name__ if isinstance(value, types.ModuleType) else value.__module__ or ""
    return not is_fixed(name) and name.partition(".")[0] != "mhbench"


class _Copier:
    """Copies a function, and those that it takes from its globals, its closure or a module."""

    def __init__(
        self, convert: Callable[[Any, Any], Any], always: bool = False, guard: bool = False
    ) -> None:
        self._convert, self._always, self._guard = convert, always, guard
        self._done: dict[Any, Any] = {}
        self._needed = False

    def copy(self, function: Any) -> Any:
        """The function itself if there is nothing to replace, so that it keeps its own globals."""
        if isinstance(function, types.MethodType):
            return types.MethodType(self.copy(function.__func__), function.__self__)
        if not isinstance(getattr(function, "py_func", function), types.FunctionType):
            return function
        copy = self._function(function)
        return copy if self._always or self._needed else function

    def _function(self, original: Any) -> Any:
        if original not in self._done:
            function = getattr(original, "py_func", original)
            self._needed |= function is not original
            names, mentioned = dict(function.__globals__), names_in(function.__code__)
            cells = tuple(types.CellType() for _ in function.__closure__ or ())
            self._done[original] = self._convert(with_globals(function, names, cells), original)
            names |= {k: self._value(v, mentioned) for k, v in globals_of(function).items()}
            for cell, value in zip(cells, cells_of(function), strict=True):
                cell.cell_contents = self._value(value, mentioned)
        return self._done[original]

    def _value(self, value: Any, mentioned: frozenset[str]) -> Any:
        if self._guard and overflow.is_integer_array(value):
            self._needed = True
            return overflow.guarded(value)
        if not _is_users(value):
            return value
        if not isinstance(value, types.ModuleType):
            return self._function(value)
        if (value, mentioned) not in self._done:
            module = self._done[value, mentioned] = types.ModuleType(value.__name__)
            vars(module).update(vars(value))
            for name in mentioned & vars(value).keys():
                setattr(module, name, self._value(vars(value)[name], mentioned))
        return self._done[value, mentioned]
