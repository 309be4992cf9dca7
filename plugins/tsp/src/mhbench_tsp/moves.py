"""Random 2-opt moves. A move is a row of two places in the tour; what lies between is reversed."""

from collections.abc import Hashable, Sequence

import numpy as np

import mhbench
from mhbench_tsp.cities import Array, Map, checked
from mhbench_tsp.construction import TourConstruction


class TourMoves(mhbench.Neighbourhood):
    def __init__(self, cities: Map, run: mhbench.Run) -> None:
        self._cities, self._run, self._count = cities, run, len(cities.distance)

    def start(self, solution: Array | None = None) -> float:
        if solution is None:
            solution = TourConstruction(self._cities, self._run).greedy()[0]
        self._order = checked(solution, self._count)
        self._place = self._order.argsort()
        self._length = float(self._cities.distance[self._order, np.roll(self._order, 1)].sum())
        return self._length

    def current(self) -> Array:
        return self._order.copy()

    def _delta(self, low: Array, high: Array) -> Array:
        distance, order = self._cities.distance, self._order
        a, b, c, d = order[low - 1], order[low], order[high - 1], order[high]
        return distance[a, c] + distance[b, d] - distance[a, b] - distance[c, d]

    def sample(self, count: int) -> tuple[Array, Array]:
        rng, near = self._run.rng, self._cities.near
        cities = rng.integers(self._count, size=count)
        others = near[cities, rng.integers(min(8, near.shape[1]), size=count)]
        places = self._place[np.column_stack([cities, others])] + rng.integers(2, size=(count, 1))
        moves = np.sort(places % self._count, axis=1)
        span = moves[:, 1] - moves[:, 0]
        return moves, np.where((span > 1) & (span < self._count - 1), self._delta(*moves.T), np.inf)

    def apply(self, move: Array) -> float:
        low, high = move
        self._length += float(self._delta(low, high))
        self._order[low:high] = self._order[low:high][::-1]
        self._place[self._order[low:high]] = np.arange(low, high)
        return self._length

    def touches(self, move: Array) -> Sequence[Hashable]:
        return self._order[[move[0] - 1, move[0], move[1] - 1, move[1]]].tolist()
