"""Random moves in each kind of space. A move is (kind, first, second)."""

from typing import Any, NamedTuple

import numpy as np

from mhbench.core.capabilities import Array
from mhbench.core.errors import InputError
from mhbench.core.problem import as_whole
from mhbench.core.spaces import Assignment, Permutation, Real, Subset
from mhbench.kernels import below, inline, kernel, uniform

DISCRETE = (Permutation, Subset, Assignment)
"""The spaces that have moves."""
PERMUTATION, SUBSET, ASSIGNMENT, REAL = range(4)
SWAP, SET, INSERT, REVERSE, OVERTAKE, NOTHING = range(6)
"""Where values repeat, two of them can overtake: their order between two places is reversed."""
KINDS = NOTHING
_NEAR = 0.5
"""The share of insertions and reversals that are shortened at random."""
_LOCAL, _REACH = 0.9, 3.5
"""Where values repeat, a move that passes many of its own value shifts them all, and seldom pays.
So this share of all but the swaps reach only so many mean gaps between two repeats."""


class Shape(NamedTuple):
    """A space as kernels see it."""

    kind: int
    length: int
    choices: int
    size: int  # How many ones a subset must have, or -1.

    @classmethod
    def of(cls, space: Any) -> "Shape":
        if isinstance(space, Permutation):
            return cls(PERMUTATION, int(space.n * space.repeats), int(space.n), -1)
        if isinstance(space, Subset):
            return cls(SUBSET, int(space.n), 2, -1 if space.size is None else int(space.size))
        if isinstance(space, Assignment):
            return cls(ASSIGNMENT, int(space.items), int(space.choices), -1)
        if isinstance(space, Real):  # It has no moves, and a `Box` knows its members.
            return cls(REAL, space.n, 0, -1)
        raise InputError(
            f"space() must give a Permutation, Subset, Assignment or Real, not {space!r}"
        )

    def fault(self, x: Array) -> str:
        """Why `x` is not in the space; empty if it is."""
        if x.shape != (self.length,) or x.dtype.kind not in "iu":
            return f"a solution is a list of {self.length} whole numbers"
        if not 0 <= x.min() <= x.max() < self.choices:
            return f"each value must be from 0 to {self.choices - 1}"
        repeats = self.length // self.choices
        if self.kind == PERMUTATION and np.bincount(x.astype(np.int64)).max() > repeats:
            return f"each value must appear {'once' if repeats == 1 else f'{repeats} times'}"
        return f"exactly {self.size} values must be 1" * (self.size not in (-1, int(x.sum())))

    def checked_rows(self, rows: Array, named: bool = True) -> Array:
        """Solutions that kernels can trust, one a row. An error says which row, if `named`."""
        rows, row = as_whole(rows), 0
        if rows.shape[1:] == (self.length,) and rows.dtype.kind in "iu":
            rows = np.ascontiguousarray(rows, np.int64)
            if (row := _first_stray(self, rows, np.empty(self.choices, np.int64))) < 0:
                return rows
        raise ValueError(f"row {row}: " * named + self.fault(rows[row]))

    def random(self, rng: np.random.Generator) -> Array:
        if self.kind == ASSIGNMENT:
            return rng.integers(self.choices, size=self.length)
        order = rng.permutation(self.length)
        ones = self.size if self.size >= 0 else rng.integers(self.length + 1)
        return order % self.choices if self.kind == PERMUTATION else (order < ones).astype(np.int64)

    def moves(self) -> Array:
        """The kinds of move that stay within the space."""
        if self.kind == PERMUTATION:
            return np.array([SWAP, INSERT, REVERSE, OVERTAKE][: 3 + self.has_repeats()])
        return np.array([SWAP] if self.size >= 0 else [SET, SWAP])

    def has_repeats(self) -> bool:
        return self.kind == PERMUTATION and self.length > self.choices

    def window(self) -> int:
        """How many places most moves of a permutation can take a value to."""
        return min(self.length, 2 * int(_REACH * self.choices))

    def neighbours(self, x: Array) -> float:
        """About how many moves there are from `x`."""
        if self.kind == SUBSET:
            return int(x.sum()) * (self.length - int(x.sum())) + self.length
        pairs = self.length * self.length / 2
        return pairs if self.kind == PERMUTATION else min(pairs, 2 * self.length * self.choices)


@kernel
def _first_stray(shape: Shape, rows: Array, counts: Array) -> int:
    """The first row that is not in the space, or -1."""
    repeats = shape.length // shape.choices
    for row in range(len(rows)):
        total = 0
        for value in range(shape.choices if shape.kind == PERMUTATION else 0):
            counts[value] = repeats
        for value in rows[row]:
            if not 0 <= value < shape.choices:
                return row
            total += value
            if shape.kind == PERMUTATION:
                counts[value] -= 1
                if counts[value] < 0:
                    return row
        if shape.size >= 0 and total != shape.size:
            return row
    return -1


@inline
def place_of(x: Array, stream: Array, value: int, wanted: bool, low: int, high: int) -> int:
    """A random place in [low, high) that holds the value, or does not; -1 if none is soon found."""
    for _ in range(3 * (high - low) + 5):
        place = low + below(stream, high - low)
        if (x[place] == value) == wanted:
            return place
    return -1


@inline
def _partner(shape: Shape, x: Array, stream: Array, kind: int, first: int) -> int:
    """The other place of a move, or -1."""
    low, high, reach = 0, len(x), int(_REACH * shape.choices)
    if local := kind != SWAP and len(x) > 2 * reach and uniform(stream) < _LOCAL:
        low, high = max(low, first - reach), min(high, first + reach + 1)
    second = place_of(x, stream, x[first], False, low, high)
    if kind != SWAP and not local and second >= 0 and uniform(stream) < _NEAR:
        second -= int((second - first) * uniform(stream))
    return second


@inline
def draw(shape: Shape, x: Array, stream: Array, kind: int) -> tuple[int, int, int]:
    """A subset's ones are drawn as often as its zeros, however few they are."""
    first = below(stream, len(x))
    if shape.kind == SUBSET:
        first = place_of(x, stream, 1, kind == SWAP or uniform(stream) < 0.5, 0, len(x))
    if first < 0 or shape.choices < 2:
        return NOTHING, 0, 0
    if kind == SET:
        return SET, first, (x[first] + 1 + below(stream, shape.choices - 1)) % shape.choices
    second = _partner(shape, x, stream, kind, first)
    if kind >= REVERSE and 0 <= second < first:
        return kind, second, first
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
        # Unsigned, an index needs no test for counting from the end.
        for place in range(first, second):
            x[np.uint64(place)] = x[np.uint64(place + 1)]
        for place in range(first, second, -1):
            x[np.uint64(place)] = x[np.uint64(place - 1)]
        x[second] = held
    elif kind == REVERSE:
        for offset in range((second - first + 1) // 2):
            left, right = np.uint64(first + offset), np.uint64(second - offset)
            x[left], x[right] = x[right], x[left]
    elif kind == OVERTAKE:
        low, high, other = first, second, x[second]
        while low < high:
            x[low], x[high], low, high = x[high], x[low], low + 1, high - 1
            while low < high and x[low] != held and x[low] != other:
                low += 1
            while low < high and x[high] != held and x[high] != other:
                high -= 1
    return (kind, second, first) if kind == INSERT else (kind, first, second)


@inline
def copy(source: Array, target: Array) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@inline
def shuffle(values: Array, stream: Array) -> None:
    for place in range(1, len(values)):
        other = below(stream, place + 1)
        values[place], values[other] = values[other], values[place]
