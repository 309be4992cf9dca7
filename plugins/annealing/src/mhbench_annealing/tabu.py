"""Tabu search (Glover, 1986)."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

import mhbench
from mhbench.kernels import kernel
from mhbench_annealing import compiled
from mhbench_annealing.moves import SET, Walk, draw, price, take
from mhbench_annealing.start import start


@kernel
def steps(
    function: Any,
    delta: Any,
    insert: Any,
    reverse: Any,
    data: Any,
    walk: Walk,
    count: int,
    rule: tuple[int, int],
    tabu: Any,
) -> None:
    """`tabu` has the step at which each place is free again, and last the number of steps made."""
    sample, tenure = rule
    for made in range(0, count, sample):
        tabu[-1] += 1
        chosen, lowest = (SET, 0, 0), math.inf
        for _ in range(min(sample, count - made)):
            kind, i, j = move = draw(walk)
            cost = price(function, delta, insert, reverse, data, walk, move)
            free = max(tabu[i], tabu[i if kind == SET else j]) <= tabu[-1]
            if cost < lowest and (free or cost < walk.costs[1]):
                chosen, lowest = move, cost
        if lowest < math.inf:
            kind, i, j = chosen
            tabu[i] = tabu[i if kind == SET else j] = tabu[-1] + 1 + tenure
            take(walk, chosen, lowest)


class TabuSearch(mhbench.Algorithm):
    """Tabu search: the best sampled move that undoes no recent one.

    Glover, "Future paths for integer programming and links to artificial intelligence", Computers
    and Operations Research 13 (1986). Of a sample S of the moves from x, it makes

        s = argmin c(s(x))      over S less T

    where T holds the moves that touch what the last t steps changed. A move that would beat the
    best cost so far is never in T: that is its aspiration.

        sample   the size of S
        tenure   t
    """

    needs = (mhbench.Neighbourhood,)

    sample: int = mhbench.param(100, low=2, high=2000, log=True, help="Moves priced at each step")
    tenure: int = mhbench.param(7, low=1, high=50, log=True, help="Steps that a change stays tabu")

    def solve(self, run: mhbench.Run) -> None:
        moves, cost = start(run)
        if not run.done and compiled.is_possible(run):
            tabu, rule = np.zeros(len(run.best) + 1, np.int64), (self.sample, self.tenure)
            compiled.Search(run, steps, lambda: (rule, tabu), self.sample).finish()
            cost = cost if run.done else moves.start(run.best)
        self._in_python(run, moves, cost)

    def _in_python(self, run: mhbench.Run, moves: mhbench.Neighbourhood, cost: float) -> None:
        """For any other problem, whose moves are its own."""
        free_at: dict[Hashable, int] = {}
        step = 0
        while not run.done:
            step += 1
            rows, deltas = moves.sample(min(self.sample, run.evaluations_left))
            for place in deltas.argsort(kind="stable"):
                if deltas[place] == math.inf:
                    break
                keys = moves.touches(rows[place])
                aspires = cost + deltas[place] < run.best_cost
                if aspires or all(free_at.get(key, 0) <= step for key in keys):
                    cost = moves.apply(rows[place])
                    free_at |= dict.fromkeys(keys, step + 1 + self.tenure)
                    break
            if cost < run.best_cost:
                run.report(moves.current(), cost, evaluations=len(deltas))
            else:
                run.count(len(deltas))
