"""Random insertions. A move is a row of a job's place and its new place."""

from collections.abc import Hashable, Sequence

import numpy as np

import mhbench
from mhbench.kernels import below, inline, kernel, new_stream
from mhbench.problems.flowshop.construction import OrderAnts
from mhbench.problems.flowshop.insertion import Tables, new_tables, tabulate
from mhbench.problems.flowshop.shop import checked
from mhbench.problems.parts.arrays import Array


@inline
def _makespan_after(
    time: Array, order: Array, old: int, new: int, tables: Tables, front: Array
) -> int:
    """Only the jobs between the two places are scheduled again."""
    low, high, step = min(old, new), max(old, new), 1 if old < new else -1
    for machine in range(len(front)):
        front[machine] = tables.heads[machine, low]
    for place in range(low, high + 1):
        job, end = order[old if place == new else place + step], 0
        for machine in range(len(front)):
            end = front[machine] = max(end, front[machine]) + time[job, machine]
    makespan = 0
    for machine in range(len(front)):
        makespan = max(makespan, front[machine] + tables.tails[machine, len(order) - 1 - high])
    return makespan


@kernel
def sample(
    time: Array,
    order: Array,
    tables: Tables,
    front: Array,
    stream: Array,
    moves: Array,
    deltas: Array,
) -> None:
    jobs = len(order)
    for row in range(len(moves)):
        old = moves[row, 0] = below(stream, jobs)
        new = moves[row, 1] = (old + 1 + below(stream, jobs - 1)) % jobs
        makespan = _makespan_after(time, order, old, new, tables, front)
        deltas[row] = np.inf if old == new else makespan - tables.heads[-1, jobs]


class Insertions(mhbench.Neighbourhood):
    def __init__(self, time: Array, run: mhbench.Run) -> None:
        self._time, self._run, self._tables = time, run, new_tables(time)
        self._front, self._stream = np.zeros(time.shape[1], np.int64), new_stream(run.rng)

    def start(self, solution: Array | None = None) -> float:
        if solution is None:
            solution = OrderAnts(self._time, self._run).greedy()[0]
        self._order = checked(solution, len(self._time))
        return self._tabulate()

    def _tabulate(self) -> float:
        return float(tabulate(self._time, self._order, len(self._order), self._tables))

    def current(self) -> Array:
        return self._order.copy()

    def sample(self, count: int) -> tuple[Array, Array]:
        moves, deltas = np.empty((count, 2), np.int64), np.empty(count)
        sample(self._time, self._order, self._tables, self._front, self._stream, moves, deltas)
        return moves, deltas

    def apply(self, move: Array) -> float:
        order = self._order.tolist()
        order.insert(move[1], order.pop(move[0]))
        self._order[:] = order
        return self._tabulate()

    def touches(self, move: Array) -> Sequence[Hashable]:
        return [int(self._order[move[0]])]
