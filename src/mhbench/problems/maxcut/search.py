"""Descent by single flips, and repeated annealing as the deeper search.

Each annealing starts from the same heat. Its result is then laid over the best cut: each connected
set of nodes on which they differ is taken from whichever does better (Tinós et al., 2015).
"""

from collections.abc import Iterator

import numpy as np

import mhbench
from mhbench.kernels import below, cpu_seconds, inline, kernel
from mhbench.problems.maxcut import gains
from mhbench.problems.maxcut.gains import Cut, set_spin
from mhbench.problems.parts.arrays import Array, signed
from mhbench.problems.parts.graphs import Adjacency, arcs
from mhbench.problems.parts.search import ContinuedSearch

_HOT, _COLD = 0.65, 0.065
"""The first and the last temperature, over the typical field."""
_LONGEST, _MARGIN = 0.15, 0.9
"""Each annealing is twice as long as the last, up to these shares of the budget and of its rest."""
_VISITS = 500_000
"""Of nodes, in one call of `intensify`."""
_DRAWS = 2**16


@kernel
def descend(graph: Adjacency, cut: Cut, least_gain: float, seconds: float) -> float:
    """Returns the cost."""
    deadline, moved = cpu_seconds() + seconds, True
    while moved and cpu_seconds() < deadline:
        moved = False
        for node in range(len(cut.spin)):
            if cut.spin[node] * cut.field[node] > least_gain:
                set_spin(graph, cut, node, -cut.spin[node])
                moved = True
    return gains.tabulate(graph, cut)


@kernel
def sweep(graph: Adjacency, cut: Cut, temperatures: Array, draws: Array, stream: Array) -> None:
    """Metropolis' rule for each node in turn, with a random stretch of exponential `draws`."""
    nodes = np.uint64(len(cut.spin))
    for temperature in temperatures:
        offset = np.uint64(below(stream, len(draws) - len(cut.spin)))
        for node in range(nodes):
            if cut.spin[node] * cut.field[node] > -temperature * draws[offset + node]:
                set_spin(graph, cut, signed(node), -cut.spin[node])


@inline
def _gather(
    graph: Adjacency, cut: Cut, differs: Array, found: Array, seed: int
) -> tuple[int, float]:
    """Flip the connected set of differing nodes round one. Returns its size and the gain."""
    found[0], differs[seed], count, done, gain = seed, False, 1, 0, 0.0
    while done < count:
        node, done = found[done], done + 1
        gain += cut.spin[node] * cut.field[node]
        set_spin(graph, cut, node, -cut.spin[node])
        for arc in arcs(graph, node):
            if differs[graph.head[arc]]:
                found[count], differs[graph.head[arc]], count = graph.head[arc], False, count + 1
    return count, gain


@kernel
def take_gains(graph: Adjacency, cut: Cut, differs: Array, found: Array) -> None:
    for seed in range(len(differs)):
        if differs[seed]:
            count, gain = _gather(graph, cut, differs, found, seed)
            for index in range(count if gain < 0.0 else 0):
                set_spin(graph, cut, found[index], -cut.spin[found[index]])


class RepeatedAnnealing(ContinuedSearch):
    def __init__(self, graph: Adjacency, run: mhbench.Run) -> None:
        super().__init__(run)
        self._graph, self._nodes = graph, len(graph.first) - 1
        self._cut = gains.new_cut(graph)
        self._field, self._found = gains.typical_field(graph), np.zeros(self._nodes, np.int64)
        self._least_gain = 1e-12 * abs(graph.weight).max(initial=0.0)

    def priced(self, solution: Array) -> tuple[Array, float]:
        cost = gains.load(self._graph, solution, self._cut)
        return gains.solution_of(self._cut), cost

    def improve(self, solution: Array) -> tuple[Array, float]:
        gains.load(self._graph, solution, self._cut)
        return self._descend()

    def _descend(self) -> tuple[Array, float]:
        cost = descend(self._graph, self._cut, self._least_gain, self.run.seconds_left)
        return gains.solution_of(self._cut), cost

    def forget(self) -> None:
        self._annealings = self._anneal()

    def advance(self) -> None:
        next(self._annealings)

    def _anneal(self) -> Iterator[None]:
        run, graph, nodes = self.run, self._graph, self._nodes
        draws, walk = run.rng.standard_exponential(_DRAWS + nodes), gains.new_cut(graph)
        calls, sweeps = 1, min(nodes, 2 + _VISITS // nodes)
        gains.load(graph, self.best, walk)
        while True:
            began = run.progress
            for call in range(calls):
                shares = (call + np.arange(sweeps) / sweeps) / calls
                temperatures = self._field * _HOT * (_COLD / _HOT) ** shares
                sweep(graph, walk, temperatures, draws, self.stream)
                if call == calls - 1:
                    self._merge(walk)
                yield
            pace, left = (run.progress - began) / calls, _MARGIN * (1 - run.progress)
            calls = max(1, int(min(2 * calls, min(_LONGEST, left) / pace if pace else np.inf)))

    def _merge(self, walk: Cut) -> None:
        graph, cut = self._graph, self._cut
        descend(graph, walk, self._least_gain, self.run.seconds_left)
        gains.load(graph, self.best, cut)
        for mirror in (1.0, -1.0):
            take_gains(graph, cut, cut.spin != mirror * walk.spin, self._found)
        solution, cost = self._descend()
        if cost <= self.lowest:
            self.best, self.lowest = solution, cost
