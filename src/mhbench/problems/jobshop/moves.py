"""Random moves within critical blocks.

A move is a row of an operation, its new neighbours on its machine, and the last one that it passes.
"""

from collections.abc import Hashable, Sequence

import numpy as np

import mhbench
from mhbench.kernels import below, kernel, new_stream
from mhbench.problems.jobshop import graph
from mhbench.problems.jobshop.blocks import Critical, list_moves, neighbours, new_critical
from mhbench.problems.jobshop.construction import DispatchingAnts
from mhbench.problems.parts.arrays import Array, flag


@kernel
def sample(
    shop: graph.Operations,
    schedule: graph.Schedule,
    makespan: int,
    critical: Critical,
    moves: Array,
    deltas: Array,
) -> None:
    """Each move is made and undone, since its change in cost must be exact."""
    count = list_moves(shop, schedule, makespan, critical, flag(True))
    for row in range(len(moves) if count else 0):
        old, new = critical.moves[below(critical.stream, count)]
        moved = critical.path[old]
        previous, following = schedule.before[moved], schedule.after[moved]
        left, right = neighbours(schedule, critical.path, old, new)
        moves[row, 0], moves[row, 1], moves[row, 2] = moved, left, right
        moves[row, 3] = critical.path[new]
        deltas[row] = graph.place_between(shop, schedule, moved, left, right) - makespan
        graph.place_between(shop, schedule, moved, previous, following)


class BlockMoves(mhbench.Neighbourhood):
    def __init__(self, shop: graph.Operations, run: mhbench.Run) -> None:
        self._shop, self._run, self._schedule = shop, run, graph.new_schedule(shop)
        self._critical = new_critical(shop, new_stream(run.rng))

    def start(self, solution: Array | None = None) -> float:
        if solution is None:
            solution = DispatchingAnts(self._shop, self._run).greedy()[0]
        self._makespan = int(graph.load(self._shop, solution, self._schedule))
        return float(self._makespan)

    def current(self) -> Array:
        return graph.solution_of(self._shop, self._schedule)

    def sample(self, count: int) -> tuple[Array, Array]:
        moves, deltas = np.zeros((count, 4), np.uint32), np.full(count, np.inf)
        sample(self._shop, self._schedule, self._makespan, self._critical, moves, deltas)
        return moves, deltas

    def apply(self, move: Array) -> float:
        moved, previous, following, passed = np.asarray(move, np.uint32)
        if moved != passed:
            schedule = self._schedule
            self._makespan = graph.place_between(self._shop, schedule, moved, previous, following)
        return float(self._makespan)

    def touches(self, move: Array) -> Sequence[Hashable]:
        return [frozenset((int(move[0]), int(move[3])))]
