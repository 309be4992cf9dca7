"""Random flips, priced by the gain table. A move is a row of one node."""

from collections.abc import Hashable, Sequence

import mhbench
from mhbench.problems.maxcut import gains
from mhbench.problems.maxcut.construction import SideAnts
from mhbench.problems.parts.arrays import Array
from mhbench.problems.parts.graphs import Adjacency


class Flips(mhbench.Neighbourhood):
    def __init__(self, graph: Adjacency, run: mhbench.Run) -> None:
        self._graph, self._run, self._cut = graph, run, gains.new_cut(graph)
        self._whole = not (graph.weight % 1).any()

    def start(self, solution: Array | None = None) -> float:
        if solution is None:
            solution = SideAnts(self._graph, self._run).greedy()[0]
        self._cost = gains.load(self._graph, solution, self._cut)
        return self._cost

    def current(self) -> Array:
        return gains.solution_of(self._cut)

    def sample(self, count: int) -> tuple[Array, Array]:
        nodes = self._run.rng.integers(len(self._cut.spin), size=count)
        return nodes[:, None], -self._cut.spin[nodes] * self._cut.field[nodes]

    def apply(self, move: Array) -> float:
        node = range(len(self._cut.spin))[move[0]]
        self._cost -= float(self._cut.spin[node] * self._cut.field[node])
        gains.flip(self._graph, self._cut, node)
        if not self._whole:  # Rounding errors would pile up.
            self._cost = gains.tabulate(self._graph, self._cut)
        return self._cost

    def touches(self, move: Array) -> Sequence[Hashable]:
        return [int(move[0])]
