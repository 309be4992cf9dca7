"""Descent towards large classes, and Moalic and Gondran's (2018) HEAD as the deeper search.

HEAD seeks a colouring with one colour fewer than the best. It has two parents, whose two children
are improved by tabu search and take their places. Now and then an earlier elite replaces one.
When it first stalls, it tries a colouring by extraction, and goes on from that if it is no worse.
"""

from collections.abc import Generator, Iterator

import numpy as np

import mhbench
from mhbench.kernels import kernel
from mhbench.problems.colouring import tabu
from mhbench.problems.colouring.classes import NONE, checked, complete, tidy
from mhbench.problems.colouring.crossover import inherit
from mhbench.problems.colouring.extraction import Extraction
from mhbench.problems.parts.arrays import Array
from mhbench.problems.parts.graphs import Adjacency, arcs
from mhbench.problems.parts.search import ContinuedSearch

_STEPS = 40
"""Of a tabu search, for each node."""
_CYCLE = 10
"""Generations between elites."""
_STALLED = 10
"""Calls with no gain, after which they go to the extraction until that has finished."""

Member = tuple[int, Array]
"""Its clashes, and its colours."""


@kernel
def descend(graph: Adjacency, colours: Array, sizes: Array, barred_for: Array) -> None:
    """Move nodes to the largest class that they can join, if it is no smaller than their own.

    That raises the sum of the squared sizes (Johnson et al., 1991), and so empties small classes.
    """
    moved, turn = True, 0
    while moved:
        moved = False
        for node in range(len(colours)):
            turn += 1
            for arc in arcs(graph, node):
                barred_for[colours[graph.head[arc]]] = turn
            own = chosen = colours[node]
            sizes[own] -= 1
            for colour in range(len(sizes)):
                if barred_for[colour] != turn and sizes[colour] > sizes[chosen]:
                    chosen = colour
            sizes[chosen] += 1
            colours[node], moved = chosen, moved or chosen != own


class Head(ContinuedSearch):
    def __init__(self, graph: Adjacency, run: mhbench.Run) -> None:
        super().__init__(run)
        self._graph, self._nodes = graph, len(graph.first) - 1
        self._extraction: Extraction | None = None

    def priced(self, solution: Array) -> tuple[Array, float]:
        colours = checked(self._graph, solution)
        return (colours, np.inf) if colours.min() == NONE else tidy(colours)

    def improve(self, solution: Array) -> tuple[Array, float]:
        colours = complete(self._graph, checked(self._graph, solution), self.stream)
        sizes = np.bincount(colours)
        descend(self._graph, colours, sizes, np.zeros_like(sizes))
        return tidy(colours)

    def take_up(self) -> None:
        self._count, self._idle = int(self.lowest) - 1, 0
        if self._count > 0:
            self._search = tabu.new_search(self._nodes, self._count)
            self._work = self._evolve(np.where(self.best < self._count, self.best, NONE))

    def advance(self) -> None:
        self._idle += 1
        if self._idle > _STALLED and not (self._extraction and self._extraction.finished):
            self._extract()
        elif self._count > 0:
            next(self._work)
            if self._search.counters[tabu.CLASHES] == 0:
                self._adopt(self._search.colours)

    def _extract(self) -> None:
        self._extraction = self._extraction or Extraction(self._graph, self.run, self.stream)
        self._extraction.advance()
        colours = self._extraction.colours
        if colours.min() != NONE and colours.max() < self.lowest:
            self._adopt(colours)

    def _adopt(self, colours: Array) -> None:
        self.best, self.lowest = tidy(colours)
        self.take_up()

    def _improved(self, colours: Array) -> Generator[None, None, Member]:
        """A tabu search, which pauses after each share of its steps."""
        search, steps = self._search, min(2000, 4 * self._nodes)
        search.colours[:] = colours
        tabu.begin(self._graph, search, self.stream)
        while search.counters[tabu.STEP] < _STEPS * self._nodes:
            tabu.tabu_steps(self._graph, search, steps, self.stream)
            yield
        return int(search.counters[tabu.FEWEST]), search.best.copy()

    def _evolve(self, start: Array) -> Iterator[None]:
        rng, count = self.run.rng, self._count
        while True:
            first = yield from self._improved(start)
            second = yield from self._improved(rng.integers(count, size=self._nodes))
            earlier = yield from self._improved(rng.integers(count, size=self._nodes))
            while not _alike(first[1], second[1]):
                elite = None
                for _ in range(_CYCLE):
                    a, b = first[1], second[1]
                    first = yield from self._improved(inherit(a, b, count, rng))
                    second = yield from self._improved(inherit(b, a, count, rng))
                    elite = min(filter(None, (elite, first, second)), key=lambda member: member[0])
                assert elite is not None
                first, earlier = earlier, elite
            start = rng.integers(count, size=self._nodes)


def _alike(a: Array, b: Array) -> bool:
    """Whether nearly every node has the same class in both."""
    count = max(a.max(), b.max()) + 1
    shared = np.bincount(a * count + b, minlength=count * count).reshape(count, count)
    return bool(shared.max(axis=1).sum() >= 0.99 * len(a))
