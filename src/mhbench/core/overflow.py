"""Catches integers that wrap round, which NumPy lets pass, while the referee works out a cost.

Arithmetic on NumPy's scalars and on the problem's integer arrays is watched as it happens. Where
arrays are narrower than 64 bits, the cost is also worked out with wider ones, and must be the same.
Unsigned 64-bit integers are left alone: hashes and random generators wrap those on purpose.
"""

import contextlib
import copy
import dataclasses
import math
import sys
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any

import numpy as np

from mhbench.core.errors import InputError

_UFUNCS = (np.add, np.subtract, np.multiply, np.power, np.square, np.negative, np.matmul, np.vecdot)
_FUNCTIONS = (np.dot, np.vdot, np.inner, np.outer, np.einsum, np.tensordot, np.kron, np.convolve)


@dataclasses.dataclass
class _Watch:
    widening: bool = False
    met_narrow: bool = False
    overflow: str = ""

    def write(self, message: str) -> None:
        """NumPy's log of a scalar's overflow, which does not say what type it was."""
        frame = sys._getframe(1)
        meant = "uint64" in frame.f_code.co_names or any(
            isinstance(value, np.ndarray | np.generic) and value.dtype == np.uint64
            for value in frame.f_locals.values()
        )
        if not meant and any(f"scalar {name}" in message for name in ("add", "sub", "mul", "neg")):
            _note(f"in {frame.f_code.co_name}, line {frame.f_lineno}")


_watch: ContextVar[_Watch | None] = ContextVar("watch", default=None)


def refuse(problem: Any, evaluate: Callable[[Any], float]) -> float | None:
    """What `evaluate(problem)` gives, or InputError if it overflows. None if it raises.

    It is to pass its arrays through `watched`. Some code takes only plain ones, so on None the
    caller should evaluate again without.
    """
    value = None
    with _watching(watch := _Watch()):
        value = float(evaluate(_with_watched_arrays(problem)))
    if watch.met_narrow and not watch.overflow:
        with _watching(_Watch(widening=True)):
            wide = float(evaluate(_with_watched_arrays(problem)))
            if value is not None and not math.isclose(value, wide, rel_tol=1e-3, abs_tol=1e-3):
                watch.overflow = f"({value:.12g}, and with 64-bit integers {wide:.12g})"
    if watch.overflow:
        raise InputError(
            f"{type(problem).__name__} overflows {watch.overflow}, so its result is wrong: "
            "make the numbers wider, as with .astype(np.int64) or .astype(float)"
        )
    return value


@contextlib.contextmanager
def _watching(watch: _Watch) -> Iterator[None]:
    token = _watch.set(watch)
    try:
        with np.errstate(over="log", call=watch), contextlib.suppress(Exception):
            yield
    finally:
        _watch.reset(token)


def watching() -> bool:
    return _watch.get() is not None


def _note(where: str) -> None:
    if (watch := _watch.get()) is not None:
        watch.overflow = watch.overflow or where


def is_integer_array(value: Any) -> bool:
    return type(value) is np.ndarray and value.dtype.kind in "iu"


def watched(value: Any) -> Any:
    """An integer array as `refuse` needs it just now. Anything else as it is."""
    if (watch := _watch.get()) is None or not is_integer_array(value):
        return value
    narrow = value.dtype.itemsize < 8
    watch.met_narrow |= narrow
    if watch.widening:
        return value.astype(np.int64) if narrow else value
    return _guarded(value)


def watching_results(function: Callable[..., Any]) -> Callable[..., Any]:
    """For a function that makes an array, such as `np.zeros`."""
    return lambda *arguments, **named: _guarded(function(*arguments, **named))


def _with_watched_arrays(problem: Any) -> Any:
    owners = *type(problem).__mro__[-2::-1], problem
    members = {k: v for owner in owners for k, v in getattr(owner, "__dict__", {}).items()}
    if arrays := {k: watched(v) for k, v in members.items() if is_integer_array(v)}:
        vars(problem := copy.copy(problem)).update(arrays)
    return problem


def _guarded(value: Any) -> Any:
    return value.view(_Guarded) if type(value) is np.ndarray else value


def _plain(value: Any) -> Any:
    return value.view(np.ndarray) if isinstance(value, _Guarded) else value


def _as_float(value: Any) -> Any:
    return np.array(value, float) if isinstance(value, np.ndarray | np.number) else value


def _compare(name: str, result: Any, rough: Callable[[], Any]) -> None:
    """Wrapping round changes a result by far more than working it out in floats does."""
    kind = getattr(result, "dtype", None)
    if kind is None or kind.kind not in "iu" or kind == np.uint64:
        return
    if np.geterr()["over"] != "ignore":
        with np.errstate(all="ignore"):
            if (np.abs(rough() - result) > 2.0 ** (8 * kind.itemsize - 1)).any():
                _note(f"in NumPy's {name} on {kind}")


class _Guarded(np.ndarray[Any, Any]):
    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        operation, plain, out = (
            getattr(ufunc, method),
            list(map(_plain, inputs)),
            options.get("out"),
        )
        checked = ufunc in _UFUNCS and options.get("where", True) is True
        floats = list(map(_as_float, plain)) if checked else []
        if checked and method in ("at", "reduceat"):
            floats[1] = plain[1]  # These are places.
        options = {name: _plain(value) for name, value in options.items() if name != "out"}
        result = operation(*plain, **options, **({"out": tuple(map(_plain, out))} if out else {}))
        options.pop("dtype", None)
        if checked and method == "at":
            operation(*floats)
            _compare(ufunc.__name__, plain[0], lambda: floats[0])
        elif checked:
            _compare(ufunc.__name__, result, lambda: operation(*floats, **options))
        return _guarded(result)

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        if function not in _FUNCTIONS or options.keys() & {"out", "dtype"}:
            return _guarded(super().__array_function__(function, types, inputs, options))
        result = function(*map(_plain, inputs), **options)
        _compare(function.__name__, result, lambda: function(*map(_as_float, inputs), **options))
        return _guarded(result)

    def dot(self, other: Any, out: Any = None) -> Any:
        return np.dot(self, other) if out is None else super().dot(other, out)
