"""A crossover by regions."""

import numpy as np

import mhbench
from mhbench.kernels import new_stream
from mhbench.problems.cvrp.instance import Network, checked, edges_of
from mhbench.problems.cvrp.savings import Joiner
from mhbench.problems.parts.arrays import Array


class RegionCrossover(mhbench.Crossover):
    """The child has the edges that the parents share, the first's in a region, and the second's
    outside it, as far as they fit. Savings join what is left."""

    def __init__(self, network: Network, run: mhbench.Run) -> None:
        self._network, self._rng = network, run.rng
        self._joiner = Joiner(network, new_stream(run.rng))

    def _pairs(self, solution: Array) -> Array:
        pairs = np.sort(np.column_stack(edges_of(checked(self._network, solution))), axis=1)
        return pairs[pairs[:, 0] > 0]

    def combine(self, a: Array, b: Array) -> tuple[Array, float]:
        first, second, count = self._pairs(a), self._pairs(b), len(self._network.demand)
        shared = first[np.isin(first @ (count, 1), second @ (count, 1))]
        centre, edge = self._rng.integers(1, count, size=2)
        inside = self._network.distance[centre] <= self._network.distance[centre, edge]
        within, without = first[inside[first].any(axis=1)], second[~inside[second].all(axis=1)]
        return self._joiner.join(shared, within, without)
