"""Crossover, and destroy and repair."""

import numpy as np

import mhbench
from mhbench.kernels import new_stream
from mhbench.problems.flowshop.insertion import insert_rest, new_tables, tabulate
from mhbench.problems.flowshop.shop import checked
from mhbench.problems.parts.arrays import Array


class SimilarJobCrossover(mhbench.Crossover):
    """Ruiz, Maroto and Alcaraz's (2006) similar job order crossover, with two cuts.

    Jobs that have the same place in both parents stay, as does a stretch of the first parent. The
    others come in the second's order.
    """

    def __init__(self, time: Array, run: mhbench.Run) -> None:
        self._time, self._rng, self._tables = time, run.rng, new_tables(time)

    def combine(self, a: Array, b: Array) -> tuple[Array, float]:
        jobs = len(self._time)
        child, b = checked(a, jobs), checked(b, jobs)
        free, waiting = child != b, np.zeros(jobs, bool)
        free[slice(*sorted(self._rng.integers(jobs + 1, size=2)))] = False
        waiting[child[free]] = True
        child[free] = b[waiting[b]]
        return child, float(tabulate(self._time, child, jobs, self._tables))


class JobRemoval(mhbench.DestroyRepair):
    """Each job goes back at its best place: in a random order, or the longest first."""

    destroyers = ("random", "block")
    repairers = ("greedy", "longest")

    def __init__(self, time: Array, run: mhbench.Run) -> None:
        self._time, self._work, self._rng = time, time.sum(axis=1), run.rng
        self._tables, self._stream = new_tables(time), new_stream(run.rng)

    def rebuild(
        self, solution: Array, size: int, *, destroy: int = 0, repair: int = 0
    ) -> tuple[Array, float]:
        self.check_step(size, destroy, repair)
        jobs = len(self._time)
        order, size = checked(solution, jobs), int(min(size, jobs))
        if self.destroyers[destroy] == "block":
            places = self._rng.integers(jobs - size + 1) + self._rng.permutation(size)
        else:
            places = self._rng.permutation(jobs)[:size]
        out = order[places]
        if self.repairers[repair] == "longest":
            out = out[np.argsort(-self._work[out], kind="stable")]
        order[places] = -1
        order = np.concatenate([order[order >= 0], out])
        return order, float(insert_rest(self._time, order, jobs - size, self._tables, self._stream))
