"""A walk that prices each move by a call of the objective or of a delta."""

import math

import numpy as np

from mhbench.core.capabilities import Array
from mhbench.problems.encoded.moves import PERMUTATION
from mhbench.problems.encoded.search.annealing import (
    BEST_COST,
    BEST_VIOLATION,
    COST,
    Memory,
    anneal,
)
from mhbench.problems.encoded.search.cooling import Stretch
from mhbench.problems.encoded.search.params import SCHEDULE
from mhbench.problems.encoded.search.walking import Walk

_ENDLESS = 2**62


class DirectWalk:
    tabulated = False

    def __init__(self, walk: Walk, teacher: "DirectWalk | None" = None) -> None:
        """It shares what a `teacher` learns of the moves, and starts with its scales."""
        self._walk = walk
        self._memory: Memory = (
            Memory.new(walk.program, walk.run)
            if teacher is None
            else teacher._memory._replace(scales=teacher.scales.copy())
        )
        self.scales: Array = self._memory.scales
        self._values = np.zeros(4)
        self._x, self.best = walk.x.copy(), walk.x.copy()

    @property
    def best_cost(self) -> float:
        return math.inf if self._values[BEST_VIOLATION] else float(self._values[BEST_COST])

    def melted_share(self) -> float:
        span = self._walk.program.typical_cost - self.best_cost
        return float(self._values[COST] - self.best_cost) / span if span > 0 else 1.0

    def begin(self, solution: Array) -> None:
        self._values[:] = 2 * self._walk.value(solution)
        self._x[:] = self.best[:] = self._walk.x
        self._stale = True

    def advance(self, stretch: Stretch, patience: Array | None = None) -> int:
        patience = np.array([_ENDLESS, 0]) if patience is None else patience
        walk, values, before = self._walk, self._values, self._values[BEST_COST:].tolist()
        if self._stale and stretch.first:
            self._memory.sweep.wake_all()
            self._stale = False
        walk.x[:] = self._x
        made = walk.call(anneal, self._memory, stretch, patience, values, self.best)
        if made < 0:
            raise walk.fault()
        self._x[:] = walk.x
        if stretch.first:
            values[:BEST_COST] = walk.confirmed(*values[:BEST_COST])
        if values[BEST_COST:].tolist() != before:
            walk.x[:] = self.best
            values[BEST_COST:] = walk.confirmed(*values[BEST_COST:])
        return made

    def descend(self) -> None:
        """Descend from the best solution, in stages, so that the run can tell how soon it gains."""
        walk, self._x[:], self._values[:BEST_COST] = self._walk, self.best, self._values[BEST_COST:]
        sweeps = SCHEDULE.descent_sweeps * walk.shape.neighbours(self.best) + 10
        most_idle = int(min(sweeps, SCHEDULE.descent_length * walk.shape.length + 1000))
        run, patience = walk.run, np.array([most_idle, 0])
        while not walk.mark_progress(self.best_cost) and patience[1] < most_idle:
            stage = min(walk.left, SCHEDULE.least_stage + int(SCHEDULE.stage * run.evaluations))
            if (
                self.advance(Stretch(stage, run.seconds_left), patience) == 0
                or not run.seconds_left
            ):
                break
            walk.settle(0)

    def mend(self, solution: Array) -> tuple[Array, float]:
        """Descend from an infeasible solution, but not much further than to a feasible one."""
        walk, before = self._walk, math.inf
        if not walk.left:
            return solution, math.inf
        self.begin(solution)
        while 0 < self._values[BEST_VIOLATION] < before and walk.left and walk.run.seconds_left:
            before = self._values[BEST_VIOLATION]
            self.advance(Stretch(min(walk.left, walk.shape.length + 20), walk.run.seconds_left))
        return self.best.copy(), self.best_cost

    def guess_scales(self) -> None:
        """A first penalty and temperature, from a few small changes to the best solution."""
        if self.scales.all():
            return
        walk, shape, rng, changes = self._walk, self._walk.shape, self._walk.run.rng, [np.zeros(2)]
        for _ in range(min(SCHEDULE.probes, walk.left)):
            trial, (i, j) = self.best.copy(), rng.integers(shape.length, size=2)
            trial[i], trial[j] = trial[j], trial[i]
            if shape.kind != PERMUTATION and shape.size < 0:
                trial[i] = rng.integers(shape.choices)
            changes.append(np.abs(walk.value(trial) - self._values[BEST_COST:]))
            if walk.run.seconds_left <= 0:
                break
        cost, violation = (np.median(x[x > 0]) if x.any() else 1.0 for x in np.array(changes).T)
        self.scales[:] = 2 * cost / violation, 0.1 * cost
