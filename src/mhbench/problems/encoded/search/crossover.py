"""Crossovers for each kind of space. A run learns which of them suit its problem."""

import math
from typing import Any, NamedTuple

import numpy as np

from mhbench.core.capabilities import Array, Crossover
from mhbench.core.run import Run
from mhbench.kernels import below, inline, kernel, uniform
from mhbench.problems.encoded.moves import ASSIGNMENT, DISCRETE, PERMUTATION, SUBSET, shuffle
from mhbench.problems.encoded.program import Program
from mhbench.problems.encoded.search.direct import DirectWalk
from mhbench.problems.encoded.search.walking import Walk

_SMOOTHING, _EXPLORATION = 0.1, 0.2
"""An operator's mean follows about ten children, and so many are bred by a random operator."""


class Family(NamedTuple):
    """Two parents, their child, and three rows of scratch as long as they or as their choices."""

    a: Array
    b: Array
    child: Array
    scratch: Array
    stream: Array


@inline
def _locate(values: Array, places: Array) -> None:
    for place in range(len(values)):
        places[values[place]] = place


@kernel
def order_crossover(family: Family) -> None:
    """A stretch of one parent is put in the other's order, which keeps every shared precedence."""
    a, b, child, (inside, _, _) = family.a, family.b, family.child, _rows(family)
    low, high = below(family.stream, len(a) + 1), below(family.stream, len(a) + 1)
    low, high = min(low, high), max(low, high)
    for place in range(len(a)):
        child[place], inside[a[place]] = a[place], low <= place < high
    for element in b:
        if inside[element]:
            child[low], low = element, low + 1


@kernel
def cycle_crossover(family: Family) -> None:
    """Each element keeps the place that it has in one parent (Oliver, Smith and Holland, 1987)."""
    a, b, child, (places, _, _) = family.a, family.b, family.child, _rows(family)
    _locate(a, places)
    child[:] = -1
    for start in range(len(a)):
        place, parent = start, a if uniform(family.stream) < 0.5 else b
        while child[place] < 0:
            child[place], place = parent[place], places[b[place]]


@kernel
def edge_crossover(family: Family) -> None:
    """Each element is followed by a neighbour that it has in both parents, or else in one.

    After Whitley, Starkweather and Fuquay (1989). Going on in one direction comes first, so that
    whole stretches are inherited, and the child starts where a parent does.
    """
    a, b, child, (in_a, in_b, used) = family.a, family.b, family.child, _rows(family)
    _locate(a, in_a)
    _locate(b, in_b)
    used[:] = 0
    here, spare, n = a[0], 0, len(a)
    for place in range(n):
        child[place], used[here], most, chosen = here, 1, 0.0, -1
        for option in range(4):
            parent, places = (a, in_a) if option < 2 else (b, in_b)
            at = places[here] + 1 - 2 * (option % 2)
            other = parent[at] if 0 <= at < n else here
            if not used[other]:
                shared = abs(in_a[other] - in_a[here]) == abs(in_b[other] - in_b[here]) == 1
                merit = 2.0 * shared + uniform(family.stream) + 0.5 * (option % 2 == 0)
                if merit > most:
                    most, chosen = merit, other
        while chosen < 0 and spare < n:
            chosen, spare = -1 if used[a[spare]] else a[spare], spare + 1
        here = chosen


@kernel
def uniform_crossover(family: Family) -> None:
    for place in range(len(family.a)):
        family.child[place] = (family.a if uniform(family.stream) < 0.5 else family.b)[place]


@kernel
def sized_crossover(family: Family) -> None:
    """The shared items, and of the others as many as make the first parent's size."""
    a, b, child, (differing, _, _) = family.a, family.b, family.child, _rows(family)
    count = wanted = 0
    for item in range(len(a)):
        child[item] = a[item] & b[item]
        if a[item] != b[item]:
            differing[count], count, wanted = item, count + 1, wanted + a[item]
    shuffle(differing[:count], family.stream)
    for item in differing[:wanted]:
        child[item] = 1


@kernel
def partition_crossover(family: Family) -> None:
    """The parents take turns to give their largest group of items left (Galinier and Hao, 1999).

    It suits choices that are only labels. A group keeps its label if that is free.
    """
    a, b, child, (in_a, in_b, taken) = family.a, family.b, family.child, _rows(family)
    in_a[:], in_b[:], taken[:], child[:], choices = 0, 0, 0, -1, 0
    for item in range(len(a)):
        choices = max(choices, a[item] + 1, b[item] + 1)
        in_a[a[item]] += 1
        in_b[b[item]] += 1
    for turn in range(min(choices, len(a))):
        parent, sizes = (a, in_a) if turn % 2 == 0 else (b, in_b)
        group = 0
        for other in range(choices):
            group = other if sizes[other] > sizes[group] else group
        label = group
        while taken[label]:
            label = (label + 1) % choices
        taken[label] = 1
        for item in range(len(a)):
            if child[item] < 0 and parent[item] == group:
                child[item] = label
                in_a[a[item]] -= 1
                in_b[b[item]] -= 1
    for item in range(len(a)):
        if child[item] < 0:
            child[item] = below(family.stream, choices)


@inline
def _rows(family: Family) -> tuple[Array, Array, Array]:
    return family.scratch[0], family.scratch[1], family.scratch[2]


class Crossovers(Crossover):
    """Most children come from the operator whose last few were the least violating and cheapest."""

    only_for_spaces = DISCRETE

    def __init__(self, program: Program, run: Run) -> None:
        self._walk, shape = Walk(program, run), program.shape
        self._mender = DirectWalk(self._walk) if program.constrained else None
        self._operators: list[Any] = {
            PERMUTATION: [order_crossover, cycle_crossover, edge_crossover],
            SUBSET: [uniform_crossover if shape.size < 0 else sized_crossover],
            ASSIGNMENT: [uniform_crossover, partition_crossover],
        }[shape.kind]
        self._repeats = shape.length // shape.choices if shape.kind == PERMUTATION else 1
        self._scratch = np.zeros((3, max(shape.length, shape.choices)), np.int64)
        self._means = [(-math.inf, 0.0)] * len(self._operators)

    def _elements(self, solution: Array) -> Array:
        """Where values repeat, each appearance is an element of its own."""
        x = self._walk.checked(solution).copy()
        return x if self._repeats == 1 else x.argsort(kind="stable").argsort()

    def combine(self, a: Array, b: Array) -> tuple[Array, float]:
        walk, rng, means = self._walk, self._walk.run.rng, self._means
        chosen = means.index(min(means))
        chosen = int(rng.random() * len(means)) if rng.random() < _EXPLORATION else chosen
        parents = self._elements(a), self._elements(b)
        self._operators[chosen](Family(*parents, walk.x, self._scratch, walk.stream))
        walk.x //= self._repeats
        if not walk.left:
            return walk.hand_over("combine", walk.x.copy(), math.inf)
        cost, violation = walk.value()
        old = means[chosen] if means[chosen][0] >= 0 else (violation, cost)
        means[chosen] = (
            old[0] + _SMOOTHING * (violation - old[0]),
            old[1] + _SMOOTHING * (cost - old[1]),
        )
        child = walk.x.copy()
        if violation > 0:
            child, cost = self._mender.mend(child) if self._mender else (child, math.inf)
        return walk.hand_over("combine", child, cost)
