"""Joins a problem's functions to the search: compiled if they can be, and else as they are."""

import re
import sys
import types
import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numba
import numpy as np

from mhbench.core.capabilities import Array
from mhbench.core.errors import InputError
from mhbench.core.problem import sign_of
from mhbench.kernels import inline, kernel
from mhbench.problems.encoded import kernels
from mhbench.problems.encoded.moves import SUBSET, Shape
from mhbench.problems.encoded.records import compilable

_TRIALS = 4
_KNOWN = ("numpy", "numba", "scipy")
_told: set[str] = set()


def plain(problem: Any, name: str) -> Any:
    """One of the problem's functions, uncompiled even if its author compiled it."""
    function = getattr(problem, name)
    return getattr(function, "py_func", function)


def call(problem: Any, name: str, x: Array, instance: Any) -> float:
    """The objective or the violation of `x`. A fault in either is one line."""
    view, who = x.view(), f"{type(problem).__name__}.{name}"
    view.flags.writeable = False
    try:
        result = plain(problem, name)(view, instance)
    except Exception as error:
        if "read-only" in str(error):
            raise InputError(f"{who} changes x or the instance; work on a copy") from error
        raise InputError(f"{who} raised {type(error).__name__}: {error}, at {_shown(x)}") from error
    if np.ndim(result) or not hasattr(result, "__float__"):
        raise InputError(f"{who} must return one number, not a {type(result).__name__}")
    return float(result)


def checked(problem: Any, x: Array, instance: Any) -> tuple[float, float]:
    """Objective and violation. An infeasible solution's objective need not be a number."""
    violation, objective = (call(problem, name, x, instance) for name in ("violation", "objective"))
    senseless = not sign_of(problem) * objective > -np.inf and not violation > 0
    if senseless or violation != violation:
        name, number = (
            ("objective", objective) if violation == violation else ("violation", violation)
        )
        shown = "NaN" if number != number else number
        raise InputError(f"{type(problem).__name__}.{name} returned {shown} at {_shown(x)}")
    return objective, violation


def _shown(x: Array) -> str:
    return f"x = {x[:12].tolist()}".replace("]", ", ...]" if len(x) > 12 else "]")


class Program:
    """What runs on one instance share."""

    def __init__(self, problem: Any, instance: Any) -> None:
        self.problem, self._original, self.space = problem, instance, problem.space(instance)
        self.shape, self.priced = Shape.of(self.space), problem.delta is not None
        rng = np.random.default_rng(0)
        for _ in range(_TRIALS):
            checked(problem, x := self.shape.random(rng), instance)
        self.visibility = self._visibility(problem.visibility(instance))
        names = ("objective", "violation", "delta")
        functions = tuple(
            plain(problem, name if getattr(problem, name) else "violation") for name in names
        )
        settings = functions, sign_of(problem), self.priced
        self.instance = compilable(instance)
        if reason := self._obstacle(settings, x):
            self.instance = instance
            name = type(problem).__name__
            notice = f"{name} runs as plain Python, often 10 to 100 times slower: {reason}"
            print(notice + "\n" if notice not in _told else "", end="", file=sys.stderr)
            _told.add(notice)
        self._kernels = _joined(*settings, compiled=not reason)

    def _obstacle(self, settings: Any, x: Array) -> str:
        """Why the functions cannot be compiled; empty if they can."""
        if not all(isinstance(function, types.FunctionType) for function in settings[0]):
            return "to be compiled, its functions must each be a @staticmethod"
        if self.instance is None:
            return "to be compiled, its instance must be a named tuple of arrays and numbers"
        x.flags.writeable = False
        try:
            with warnings.catch_warnings(action="ignore"):
                joined = _joined(*settings, compiled=True)
                cost, off = joined["value"](x, self.instance)
                if self.priced:
                    joined["change"](x, self.instance, 0, min(1, self.shape.choices - 1))
        except Exception as error:
            lines = re.sub(r"\x1b\[[0-9;]*m", "", str(error)).splitlines()
            cause = [line for line in lines if line.strip() and not line.startswith("Failed in")]
            return f"numba cannot compile its functions ({' '.join(cause[:3])[:160]})"
        true = settings[1] * checked(self.problem, x, self._original)[0]
        if off < kernels.UNPRICED and not np.isclose(cost, true, rtol=1e-7, atol=1e-9):
            return f"compiled, its objective gives {cost:.10g} in place of {true:.10g}"
        return ""

    def _visibility(self, given: Any) -> Array:
        shape = self.shape
        wanted = (shape.length,) if shape.kind == SUBSET else (shape.length, shape.choices)
        values = np.ones(wanted) if given is None else np.array(given, dtype=float)
        if values.shape != wanted or not (np.isfinite(values) & (values >= 0)).all():
            raise InputError(
                f"{type(self.problem).__name__}.visibility must give finite numbers, none "
                f"negative, in the shape {wanted}"
            )
        values = np.atleast_2d(values)
        return np.maximum(values / np.maximum(values.max(axis=1, keepdims=True), 1e-300), 1e-12)

    def run(self, name: str, x: Array, *arguments: Any) -> Any:
        """Call a kernel, which works on `x`."""
        try:
            return self._kernels[name](*arguments)
        except Exception as error:
            raise self.fault(x, f"raised {type(error).__name__}: {str(error)[:200]}") from error

    def fault(self, x: Array, what: str = "returned NaN") -> InputError:
        """The error for a kernel that failed at `x`. The plain functions often say more."""
        checked(self.problem, x, self._original)
        which = "delta" if self.priced else "objective"
        return InputError(f"{type(self.problem).__name__}.{which} {what} near {_shown(x)}")


def _with_globals(function: Any, names: dict[str, Any]) -> Any:
    code, defaults = function.__code__, function.__defaults__
    copy = types.FunctionType(code, names, function.__name__, defaults, function.__closure__)
    copy.__module__ = function.__module__
    return copy


def _jit(function: Any, done: dict[Any, Any]) -> Any:
    """A user's function compiled, and with it the plain functions that it calls by name."""
    if function not in done:
        names = dict(function.__globals__)
        # Unless told to keep it, numba would drop its runtime here as in the kernel that calls.
        done[function] = numba.njit(error_model="numpy", _nrt=True)(_with_globals(function, names))
        for name in function.__code__.co_names:
            helper = names.get(name)
            library = getattr(helper, "__module__", "") or ""
            if isinstance(helper, types.FunctionType) and not library.startswith(_KNOWN):
                names[name] = _jit(helper, done)
    return done[function]


@lru_cache(maxsize=32)
def _joined(functions: tuple[Any, ...], sign: int, priced: bool, compiled: bool) -> dict[str, Any]:
    names = dict(vars(kernels), SIGN=sign, PRICED=priced)
    done: dict[Any, Any] = {}
    own = [_jit(function, done) if compiled else function for function in functions]
    names |= {"objective": own[0], "violation": own[1], "delta": own[2] if priced else _no_delta}
    for group, decorator in ((kernels.HELPERS, inline), (kernels.KERNELS, kernel)):
        wrap: Callable[[Any], Any] = decorator if compiled else lambda function: function
        names |= {name: wrap(_with_globals(getattr(kernels, name), names)) for name in group}
    return names


@inline
def _no_delta(x: Array, instance: Any, first: int, second: int) -> float:
    return 0.0
