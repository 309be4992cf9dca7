"""Random moves in each kind of space. A move is (kind, first, second)."""

from typing import Any, NamedTuple

import numpy as np

from mhbench.core.capabilities import Array
from mhbench.core.errors import InputError
from mhbench.core.spaces import Assignment, Permutation, Subset
from mhbench.kernels import below, inline, uniform

PERMUTATION, SUBSET, ASSIGNMENT = range(3)
SWAP, SET, INSERT, REVERSE, NOTHING = range(5)


class Shape(NamedTuple):
    """A space as kernels see it."""

    kind: int
    length: int
    choices: int
    size: int  # How many ones a subset must have, or -1.

    @classmethod
    def of(cls, space: Any) -> "Shape":
        if isinstance(space, Permutation):
            return cls(PERMUTATION, int(space.n), int(space.n), -1)
        if isinstance(space, Subset):
            return cls(SUBSET, int(space.n), 2, -1 if space.size is None else int(space.size))
        if isinstance(space, Assignment):
            return cls(ASSIGNMENT, int(space.items), int(space.choices), -1)
        raise InputError(f"space() must give a Permutation, Subset or Assignment, not {space!r}")

    def fault(self, x: Array) -> str:
        """Why `x` is not in the space; empty if it is."""
        if x.shape != (self.length,) or x.dtype.kind not in "iu":
            return f"a solution is a list of {self.length} whole numbers"
        if not 0 <= x.min() <= x.max() < self.choices:
            return f"each value must be from 0 to {self.choices - 1}"
        if self.kind == PERMUTATION and np.bincount(x.astype(np.int64)).max() > 1:
            return "each value must appear once"
        return f"exactly {self.size} values must be 1" * (self.size not in (-1, int(x.sum())))

    def random(self, rng: np.random.Generator) -> Array:
        if self.kind == ASSIGNMENT:
            return rng.integers(self.choices, size=self.length)
        order = rng.permutation(self.length)
        ones = self.size if self.size >= 0 else rng.integers(self.length + 1)
        return order if self.kind == PERMUTATION else (order < ones).astype(np.int64)

    def moves(self, priced: bool) -> Array:
        """The kinds of move to use. With a delta, only those that it prices."""
        if self.kind == PERMUTATION:
            return np.array([SWAP] if priced else [SWAP, INSERT, REVERSE])
        return np.array([SWAP] if self.size >= 0 else [SET, SWAP])


@inline
def _place_of(x: Array, stream: Array, value: int, wanted: bool) -> int:
    """A random place that holds the value, or that does not; -1 if none is soon found."""
    for _ in range(3 * len(x) + 5):
        place = below(stream, len(x))
        if (x[place] == value) == wanted:
            return place
    return -1


@inline
def draw(shape: Shape, x: Array, stream: Array, kind: int) -> tuple[int, int, int]:
    """A subset's ones are drawn as often as its zeros, however few they are."""
    first = below(stream, len(x))
    if shape.kind == SUBSET:
        first = _place_of(x, stream, 1, kind == SWAP or uniform(stream) < 0.5)
    if first < 0 or shape.choices < 2:
        return NOTHING, 0, 0
    if kind == SET:
        return SET, first, (x[first] + 1 + below(stream, shape.choices - 1)) % shape.choices
    second = _place_of(x, stream, x[first], False)
    return (kind, first, second) if second >= 0 else (NOTHING, 0, 0)


@inline
def make(x: Array, move: tuple[int, int, int]) -> tuple[int, int, int]:
    """Make the move, and return the one that undoes it."""
    kind, first, second = move
    held = x[first]
    if kind == SET:
        x[first] = second
        return kind, first, held
    if kind == SWAP:
        x[first], x[second] = x[second], held
    elif kind == INSERT:
        step = 1 if second > first else -1
        for place in range(first, second, step):
            x[place] = x[place + step]
        x[second] = held
    elif kind == REVERSE:
        low, high = min(first, second), max(first, second)
        for offset in range((high - low + 1) // 2):
            x[low + offset], x[high - offset] = x[high - offset], x[low + offset]
    return kind, second, first
