"""Crossover, and destroy and repair. Both free some nodes, and give them sides again greedily."""

import numpy as np

import mhbench
from mhbench.kernels import kernel, new_stream, uniform
from mhbench.problems.maxcut import gains
from mhbench.problems.maxcut.gains import Cut, set_spin
from mhbench.problems.parts.arrays import Array, shuffle
from mhbench.problems.parts.graphs import Adjacency, region

_VIEW = 30
"""The surest node is sought among so many of those that wait, so that a step stays short."""


@kernel
def reassign(graph: Adjacency, cut: Cut, freed: Array, view: int, stream: Array) -> float:
    """Of the next `view` nodes, the one with the most at stake takes its better side.

    Returns the cost.
    """
    shuffle(stream, freed, len(freed))
    for node in freed:
        set_spin(graph, cut, node, 0.0)
    for place in range(len(freed)):
        for other in range(place + 1, min(place + view, len(freed))):
            if abs(cut.field[freed[other]]) > abs(cut.field[freed[place]]):
                freed[place], freed[other] = freed[other], freed[place]
        lean = cut.field[freed[place]] or uniform(stream) - 0.5
        set_spin(graph, cut, freed[place], -1.0 if lean > 0.0 else 1.0)
    return gains.tabulate(graph, cut)


class SharedSides(mhbench.Crossover):
    """The second parent is first mirrored, if that makes it more like the first."""

    def __init__(self, graph: Adjacency, run: mhbench.Run) -> None:
        self._graph, self._cut, self._stream = graph, gains.new_cut(graph), new_stream(run.rng)

    def combine(self, a: Array, b: Array) -> tuple[Array, float]:
        gains.load(self._graph, a, self._cut)
        differs = gains.checked(self._graph, b) != a
        freed = np.flatnonzero(differs if differs.mean() <= 0.5 else ~differs)
        cost = reassign(self._graph, self._cut, freed, 1, self._stream)
        return gains.solution_of(self._cut), cost


class NodeRemoval(mhbench.DestroyRepair):
    """It frees any nodes, those near one, or those that would lose least by a flip."""

    destroyers = ("random", "related", "worst")
    repairers = ("greedy", "regret")

    def __init__(self, graph: Adjacency, run: mhbench.Run) -> None:
        self._graph, self._cut, self._rng = graph, gains.new_cut(graph), run.rng
        self._stream, self._field = new_stream(run.rng), gains.typical_field(graph)

    def rebuild(
        self, solution: Array, size: int, *, destroy: int = 0, repair: int = 0
    ) -> tuple[Array, float]:
        self.check_step(size, destroy, repair)
        cut, nodes, size = self._cut, len(solution), int(min(size, len(solution)))
        gains.load(self._graph, solution, cut)
        if self.destroyers[destroy] == "related":
            freed = region(self._graph, int(self._rng.integers(nodes)), size)
        else:
            keys = self._field * self._rng.random(nodes)
            keys -= cut.spin * cut.field * (self.destroyers[destroy] == "worst")
            freed = keys.argpartition(size - 1)[:size]
        cost = reassign(self._graph, cut, freed, _VIEW if repair else 1, self._stream)
        return gains.solution_of(cut), cost
