"""The deeper search: tabu search from points between the members of a pool of good schedules.

That is the plan of Peng, Lü and Cheng (2015). As with Constantino and Segura (2022), the members
must lie apart by a distance that shrinks to nothing as the budget is spent.
"""

import numpy as np

import mhbench
from mhbench.problems.jobshop import graph, tabu
from mhbench.problems.jobshop.blocks import new_critical
from mhbench.problems.jobshop.crossover import blend, distance
from mhbench.problems.parts.arrays import Array
from mhbench.problems.parts.search import ContinuedSearch

_POOL = 8
_PATIENCE = 10_000
"""Steps with no gain that end a tabu search."""
_TENURES = 3, 9
_APART = 0.3
"""The first least distance, over the mean distance within the first pool."""


class TabuRelinking(ContinuedSearch):
    def __init__(self, shop: graph.Operations, run: mhbench.Run) -> None:
        super().__init__(run)
        self._shop, self._critical = shop, new_critical(shop, self.stream)
        self._scratch, self._current = graph.new_schedule(shop), graph.new_schedule(shop)
        self._memory, self._steps = tabu.new_memory(shop), min(500, 10 * shop.jobs * shop.steps)

    def priced(self, solution: Array) -> tuple[Array, float]:
        makespan = graph.load(self._shop, solution, self._scratch)
        return np.array(solution, np.int32), makespan

    def improve(self, solution: Array) -> tuple[Array, float]:
        shop, schedule = self._shop, self._scratch
        makespan = int(graph.load(shop, solution, schedule))
        makespan = tabu.descend(shop, schedule, makespan, self._critical, self.run.seconds_left)
        return graph.solution_of(shop, schedule), float(makespan)

    def forget(self) -> None:
        self._pool: list[tuple[float, Array]] = []
        self._spread = 0.0

    def take_up(self) -> None:
        self._begin(self.best)

    def _begin(self, solution: Array) -> None:
        counters = self._memory.counters
        counters[[tabu.MAKESPAN, tabu.LOWEST]] = graph.load(self._shop, solution, self._current)
        counters[[tabu.STEP, tabu.LAST_GAIN]] = counters[tabu.STEP] + _TENURES[1]
        self._memory.best_order[:] = self._current.order

    def advance(self) -> None:
        counters = self._memory.counters
        tabu.tabu_steps(
            self._shop, self._current, self._critical, self._memory, self._steps, _TENURES
        )
        if counters[tabu.LOWEST] < self.lowest:
            self.lowest, self.best = self._found()
        if counters[tabu.STEP] - counters[tabu.LAST_GAIN] >= _PATIENCE:
            self._admit(*self._found())
            self._begin(self._next_start())

    def _found(self) -> tuple[float, Array]:
        """The best of the present tabu search."""
        self._scratch.order[:] = self._memory.best_order
        makespan = float(graph.link(self._shop, self._scratch))
        return makespan, graph.solution_of(self._shop, self._scratch)

    def _admit(self, makespan: float, solution: Array) -> None:
        """Of the pool and this, the worst goes: or, if some are too close, the worse of those."""
        pool = self._pool
        apart = np.array([distance(self._shop, solution, other) for _, other in pool])
        if len(pool) < _POOL:
            self._spread += apart.sum() / (_POOL * (_POOL - 1) / 2)
        elif apart.min() <= _APART * self._spread * (1 - self.run.progress):
            if makespan > pool[apart.argmin()][0]:
                return
            del pool[apart.argmin()]
        pool.insert(0, (makespan, solution))
        pool.sort(key=lambda member: member[0])
        del pool[_POOL:]

    def _next_start(self) -> Array:
        rng, pool = self.run.rng, self._pool
        if len(pool) < _POOL:
            return rng.permutation(self.best)
        first, second = rng.choice(len(pool), 2, replace=False)
        return blend(self._shop, pool[first][1], pool[second][1], rng)
