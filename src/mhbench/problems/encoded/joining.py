"""Copies of the general kernels with one problem's functions in them, compiled or plain."""

import types
from collections.abc import Mapping
from typing import Any

from mhbench.kernels import inline
from mhbench.kernels.compiling import compiled_like
from mhbench.kernels.reach import globals_of, reach
from mhbench.problems.encoded import functions, own
from mhbench.problems.encoded.pricing import DELTAS

_MOST_KEPT = 32
_kept: dict[Any, "Joined"] = {}
"""Compiled searches, by a digest of all that was compiled into them."""


class Joined:
    """`joined[kernel]` is the problem's copy of a kernel. Each is compiled at its first call."""

    def __init__(self, members: Mapping[str, Any], compiled: bool) -> None:
        self._compiled = compiled
        self._own = types.ModuleType(own.__name__)
        vars(self._own).update(dict.fromkeys(DELTAS, _no_delta), **members)
        self._copies: dict[Any, Any] = {}

    def __getitem__(self, kernel: Any) -> Any:
        if kernel not in self._copies:
            function = getattr(kernel, "py_func", kernel)
            used = globals_of(function)
            changed = {k: new for k, old in used.items() if (new := self._member(old)) is not old}
            copy = kernel
            if changed:
                copy = functions.with_globals(function, function.__globals__ | changed)
                copy = compiled_like(kernel, copy) if self._compiled else copy
            self._copies[kernel] = copy
        return self._copies[kernel]

    def _member(self, value: Any) -> Any:
        function = getattr(value, "py_func", value)
        if isinstance(function, types.FunctionType) and function.__module__.startswith(__package__):
            return self[value]
        return self._own if value is own else value


def compiled(
    own_functions: Mapping[str, Any], constants: Mapping[str, Any], check_bounds: bool
) -> Joined:
    """The compiled search, which is kept for other instances while its code stays the same."""
    digest = reach(tuple(own_functions.items()), located=True)
    key = digest, *constants.items(), check_bounds
    if (joined := _kept.pop(key, None)) is None:
        made = {name: functions.compiled(f, check_bounds) for name, f in own_functions.items()}
        joined = Joined({**made, **constants}, compiled=True)
    if digest is not None:
        _kept[key] = joined
    if len(_kept) > _MOST_KEPT:
        del _kept[next(iter(_kept))]
    return joined


@inline
def _no_delta(x: Any, instance: Any, first: int, second: int) -> float:
    return 0.0
