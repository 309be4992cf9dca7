"""Helpers for compiled search code, for the built-ins and for plugins alike."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock

from mhbench.kernels.cache import cache_folder

__all__ = ["below", "choose", "cpu_seconds", "inline", "kernel", "new_stream", "uniform"]

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Without numba's runtime (`_nrt`) a kernel cannot allocate, and pays no atomic reference count
# for each array that it passes on.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_TICK = 1e-3 if sys.platform == "win32" else 1e-6
# numba compiles a function again for each width of integer, and each constant, that it is
# given. Passing arguments through these keeps that to once.
wide: Callable[[int], int] = cast(Any, np.int64)
flag: Callable[[bool], bool] = cast(Any, np.bool_)

_clock = numba.types.ExternalFunction("clock", numba.types.long_())


def kernel(function: _Function) -> _Function:
    """Compile `function` with numba, and cache it on disk.

    A kernel works in arrays that its caller owns: it cannot create or return one. Its cache
    is renewed when its own file changes, or any file of its package that it imports from.
    """
    compiled = numba.njit(**_OPTIONS)(function)
    if hasattr(compiled, "_compile_for_args"):
        # A run's clock stops under this lock, so typing a first call's arguments is off it too.
        compiled._compile_for_args = global_compiler_lock(compiled._compile_for_args)
    folder = cache_folder(function.__module__)
    if folder is not None and not numba.config.DISABLE_JIT:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = usual
    return cast(_Function, compiled)


def inline(function: _Function) -> _Function:
    """Compile a small helper into the kernels that call it. Python cannot call it."""
    return cast(
        _Function, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    )


def subroutine(function: _Function) -> _Function:
    """Compile a larger function that only kernels call. Python cannot call it."""
    return cast(_Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def section(function: _Function) -> _Function:
    """Paste a function into its only caller, so that what it calls is not optimised twice."""
    return cast(_Function, numba.njit(inline="always", **_OPTIONS)(function))


def new_stream(rng: np.random.Generator) -> Any:
    """The state of a random stream for kernels, seeded from `rng`."""
    return np.array([rng.bit_generator.random_raw()], dtype=np.uint64)


@inline
def uniform(stream: Any) -> float:
    """The stream's next number in [0, 1), by Steele, Lea and Flood's SplitMix64."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inline
def below(stream: Any, limit: int) -> int:
    """A random integer in [0, limit)."""
    return int(uniform(stream) * limit)


@inline
def choose(stream: Any, weights: Any, count: int, q0: float) -> int:
    """An ant's choice among the first `count` weights.

    It is the heaviest with probability `q0`, and otherwise drawn in proportion to weight.
    """
    if q0 > 0.0 and uniform(stream) < q0:
        best, most = 0, weights[0]
        for option in range(1, count):
            best = option if weights[option] > most else best
            most = max(most, weights[option])
        return best
    total = 0.0
    for option in range(count):
        total += weights[option]
    mark = uniform(stream) * total
    for option in range(count - 1):
        mark -= weights[option]
        if mark < 0.0:
            return option
    return count - 1


@inline
def cpu_seconds() -> float:
    """The process's CPU time, for a kernel to work out its deadline and watch it."""
    return _clock() * _TICK
