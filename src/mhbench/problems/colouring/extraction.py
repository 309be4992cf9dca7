"""Colours a graph a class at a time, each the largest independent set that a tabu search finds.

After Chams, Hertz and de Werra (1987). In a large graph it finds classes that are much larger than
any that a search over whole colourings comes near.
"""

from typing import NamedTuple

import numpy as np

import mhbench
from mhbench.kernels import below, inline, kernel
from mhbench.problems.colouring.classes import NONE
from mhbench.problems.parts.arrays import Array, copy, signed
from mhbench.problems.parts.graphs import Adjacency, arcs

STEP, SIZE, DEGREES, BEST_SIZE, BEST_DEGREES = range(5)
_NEVER = 2**30
"""The step until which a node is tabu if it has a colour, or is in the set."""
_STRETCH = 1000
"""The most steps in one call."""
_EFFORT, _LARGE = 1 / 1500, 15
"""A class gets effort × (nodes with no colour × its size)² steps, for sizes up to `_LARGE`."""
_SHARE = 0.5
"""About the most that it takes of the budget left. The first classes are hardest, and get most."""


class SetSearch(NamedTuple):
    inside: Array
    seen: Array
    """For each node, how many of its neighbours are in the set."""
    barred_until: Array
    degree: Array
    """Among the nodes that have no colour."""
    counters: Array
    best: Array


@inline
def _next_node(search: SetSearch, stream: Array) -> int:
    """One that is not tabu and has the fewest neighbours in the set, or NONE."""
    seen, barred_until, now = search.seen, search.barred_until, np.int32(search.counters[STEP])
    least = np.int32(_NEVER)
    for node in range(np.uint64(len(seen))):
        least = min(least, np.int32(_NEVER) if barred_until[node] > now else seen[node])
    node = below(stream, len(seen))
    while least < _NEVER and (seen[node] != least or barred_until[node] > now):
        node = node + 1 if node + 1 < len(seen) else 0
    return node if least < _NEVER else NONE


@inline
def _shift(graph: Adjacency, search: SetSearch, node: int, change: int) -> None:
    """Put a node into the set, or with a change of -1 take it out."""
    search.inside[node] = change > 0
    search.counters[SIZE] += change
    search.counters[DEGREES] += change * search.degree[node]
    for arc in arcs(graph, node):
        search.seen[graph.head[arc]] += change


@kernel
def set_steps(graph: Adjacency, search: SetSearch, steps: int, tenure: int, stream: Array) -> None:
    """Each step adds a node, and drops its neighbours. `best` is the largest set.

    Of two as large, it is the one that takes more edges away with it (Johnson et al., 1991).
    """
    counters = search.counters
    for _ in range(steps):
        counters[STEP] += 1
        node = _next_node(search, stream)
        if node == NONE:
            continue
        for arc in arcs(graph, node):
            if search.seen[node] == 0:
                break
            other = graph.head[arc]
            if search.inside[other]:
                _shift(graph, search, signed(other), -1)
                search.barred_until[other] = counters[STEP] + 2 + below(stream, tenure)
        _shift(graph, search, node, 1)
        search.barred_until[node] = _NEVER
        if (counters[SIZE], counters[DEGREES]) > (counters[BEST_SIZE], counters[BEST_DEGREES]):
            counters[BEST_SIZE], counters[BEST_DEGREES] = counters[SIZE], counters[DEGREES]
            copy(search.inside, search.best, len(search.best))


class Extraction:
    """It works a stretch of steps at a time."""

    def __init__(self, graph: Adjacency, run: mhbench.Run, stream: Array) -> None:
        self._graph, self._run, self._stream, self._began = graph, run, stream, run.progress
        self._degree = np.diff(graph.first).astype(np.int64)
        self.colours = np.full(len(self._degree), NONE, np.int32)
        self.finished = False
        """Nodes still have no colour if it gave up: for want of time, or for being no better."""
        self._begin_class()

    def _begin_class(self) -> None:
        free = self.colours == NONE
        self._left, self._colour = int(free.sum()), int(self.colours.max()) + 1
        self._stretch = min(_STRETCH, 2 * self._left)
        self.finished = not self._left or self._colour >= self._run.best_cost
        inside, best = np.zeros((2, len(free)), np.bool_)
        seen, barred_until = np.zeros(len(free), np.int32), np.int32(_NEVER) * ~free
        self._search = SetSearch(
            inside, seen, barred_until, self._degree, np.zeros(5, np.int64), best
        )

    def advance(self) -> None:
        run, search, left = self._run, self._search, self._left
        spent = (run.progress - self._began) / max(1 - self._began, 1e-9)
        steps, size = search.counters[[STEP, BEST_SIZE]].tolist()
        if self._colour == 0 and steps == self._stretch and spent * left / size > _SHARE:
            self.finished = True  # Even one stretch for each class would take too long.
            return
        due = _SHARE * (1 - ((left - size) / len(self.colours)) ** 3)
        if steps and (spent > due or steps >= _EFFORT * (left * min(size, _LARGE)) ** 2):
            self._take(np.flatnonzero(search.best))
        if not self.finished:
            # Short tenures suit random graphs, and long ones find a set that stands out.
            tenure = 1 + int(self._left / 2 * run.rng.random() ** 2)
            set_steps(self._graph, self._search, self._stretch, tenure, self._stream)

    def _take(self, members: Array) -> None:
        first, head, _ = self._graph
        self.colours[members] = self._colour
        for node in members:
            self._degree[head[first[node] : first[node + 1]]] -= 1
        self._begin_class()
