"""Checks on what reaches the kernels, which test no index, and small helpers for them."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

import mhbench
from mhbench.kernels import below, inline

Array = NDArray[Any]

# numba compiles a function again for each type of integer, and each constant, that it is given.
# Passing arguments through these keeps that to once.
signed: Callable[[Any], int] = cast(Any, np.int64)
unsigned: Callable[[Any], int] = cast(Any, np.uint32)
flag: Callable[[bool], bool] = cast(Any, np.bool_)


def numbers(name: str, given: Any, dimensions: int, least: float, most: float) -> Array:
    """Part of an instance as an array of floats, or else an InputError."""
    try:
        array = np.array(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        array = None
    if array is None or array.ndim != dimensions:
        kind = ("a number", "a list of numbers", "a table of numbers")[dimensions]
        raise mhbench.InputError(f"{name} must be {kind}")
    if len(wrong := array[~((array >= least) & (array <= most))]):
        raise mhbench.InputError(
            f"{name} must be from {least:,.0f} to {most:,.0f}, not {wrong[0]:.15g}"
        )
    return array


def whole_numbers(name: str, given: Any, dimensions: int, least: float, most: float) -> Array:
    array = numbers(name, given, dimensions, least, most)
    if len(wrong := array[array % 1 != 0]):
        raise mhbench.InputError(f"{name} must be in whole numbers, not {wrong[0]:.15g}")
    return array.astype(np.int64)


def rearranged(solution: Array, items: Array, rule: str) -> Array:
    """A copy of a solution that must hold the sorted `items`, in any order."""
    if not np.array_equal(np.sort(solution), items):
        raise ValueError(rule)
    return np.array(solution, dtype=np.int32)


def labels(solution: Array, count: int, limit: int, rule: str) -> Array:
    """A copy of a solution that must hold `count` whole numbers, from 0 and below `limit`."""
    copy = np.asarray(solution).astype(np.int32)
    if copy.shape != (count,) or (copy != solution).any() or copy.min() < 0 or copy.max() >= limit:
        raise ValueError(rule)
    return copy


@inline
def copy(source: Array, target: Array, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@inline
def fill(array: Array, value: Any) -> None:
    for index in range(len(array)):
        array[index] = value


@inline
def shuffle(stream: Array, array: Array, count: int) -> None:
    for index in range(1, count):
        other = below(stream, index + 1)
        array[index], array[other] = array[other], array[index]
