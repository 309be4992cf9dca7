"""Catches integers that wrap round, which NumPy lets pass, while the referee works out a cost.

Unsigned 64-bit integers are left alone: hashes and random generators wrap those on purpose.
"""

import contextlib
import sys
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any

import numpy as np

from mhbench.core.errors import InputError

_UFUNCS = (np.add, np.subtract, np.multiply, np.power, np.square, np.negative, np.matmul, np.vecdot)
_FUNCTIONS = (np.dot, np.vdot, np.inner, np.outer, np.einsum, np.tensordot, np.kron, np.convolve)
_found: ContextVar[list[str] | None] = ContextVar("overflows", default=None)


class Overflow(InputError):
    """A cost cannot be trusted, since a number on the way to it did not fit its type."""


def watching() -> bool:
    return _found.get() is not None


@contextlib.contextmanager
def watched(who: str) -> Iterator[None]:
    """Raise Overflow at the end, if a NumPy scalar or a `guarded` array overflowed within."""
    found: list[str] = []
    token = _found.set(found)
    try:
        with np.errstate(over="log", call=_ScalarLog()):
            yield
    finally:
        _found.reset(token)
        if found:
            raise Overflow(
                f"{who} overflows in {found[0]}, so its result is wrong: make the numbers "
                "wider, as with .astype(np.int64) or .astype(float)"
            ) from None


def _note(operation: str) -> None:
    if (found := _found.get()) is not None:
        found.append(operation)


class _ScalarLog:
    def write(self, message: str) -> None:
        frame = sys._getframe(1)  # NumPy does not say which type it was.
        meant = "uint64" in frame.f_code.co_names or any(
            getattr(value, "dtype", None) == np.uint64 for value in frame.f_locals.values()
        )
        if "scalar" in message and not meant:
            _note(f"{frame.f_code.co_name}, line {frame.f_lineno}")


def is_integer_array(value: Any) -> bool:
    return type(value) is np.ndarray and value.dtype.kind in "iu"


def guarded(value: Any) -> Any:
    """An array as a view whose arithmetic is checked. Anything else as it is."""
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
                _note(f"NumPy's {name} on {kind}")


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
        return guarded(result)

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        if function not in _FUNCTIONS or options.keys() & {"out", "dtype"}:
            return guarded(super().__array_function__(function, types, inputs, options))
        result = function(*map(_plain, inputs), **options)
        _compare(function.__name__, result, lambda: function(*map(_as_float, inputs), **options))
        return guarded(result)

    def dot(self, other: Any, out: Any = None) -> Any:
        return np.dot(self, other) if out is None else super().dot(other, out)
