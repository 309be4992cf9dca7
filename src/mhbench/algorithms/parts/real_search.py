"""What the algorithms for real numbers share: their coordinates, and one number to rank by."""

import numpy as np

from mhbench.core.capabilities import Array, Objective
from mhbench.core.errors import InputError
from mhbench.core.run import Run
from mhbench.core.spaces import Real

_REACH = 5.0
"""Real places run from minus this to this, as in the functions that the libraries were tuned on."""
_PENALTY, _LEAST_VIOLATION = 1e100, 1e-30
"""An infeasible point's fitness is its violation times the first, and so at least 1e70."""


class RealSearch:
    """Turns an algorithm's points, from `low` to `high`, into solutions, and evaluates them.

    A point leaves out the places whose bounds are equal. Its real places all have one range. Its
    whole-numbered places count from 0 and are rounded, so each value has a stretch of length 1.
    """

    def __init__(self, run: Run) -> None:
        self._run, self._objective = run, run.use(Objective)
        if not isinstance(space := self._objective.space, Real):
            raise InputError(f"it needs a Real space, not {space!r}")
        self._space, self._free = space, space.low < space.high
        self._free[0] |= not self._free.any()  # The libraries need something to vary.
        low, high = space.low[self._free], space.high[self._free]
        self.integer: Array = space.integer[self._free]
        self.n = len(low)
        self.low: Array = np.where(self.integer, -0.5, -_REACH)
        self.high: Array = np.where(self.integer, high - low + 0.5, _REACH)
        self._origin = np.where(self.integer, low, (low + high) / 2)
        self._unit = np.where(self.integer | (low == high), 1.0, (high - low) / (2 * _REACH))
        self._start = run.start

    def draw(self, count: int) -> Array:
        """A Latin hypercube of points. The very first is the user's start, if there is one."""
        rng = self._run.rng
        strata = rng.random((count, self.n)).argsort(axis=0)
        points = self.low + (self.high - self.low) * (strata + rng.random(strata.shape)) / count
        if self._start is not None:
            points[0] = (self._start[self._free] - self._origin) / self._unit
        self._start = None
        return points.clip(self.low, self.high)

    def fitness(self, points: Array) -> Array:
        """Evaluate a point a row. Feasible ones rank by cost, and then the others by violation.

        Those are the rules of Deb, "An efficient constraint handling method for genetic
        algorithms" (2000). Points beyond the budget get infinity.
        """
        space, rows = self._space, np.empty((len(points), self._space.n))
        rows[:] = space.low
        rounded = np.where(self.integer, np.rint(points), points)
        rows[:, self._free] = self._origin + self._unit * rounded
        costs, violations = self._objective.evaluate_many(rows.clip(space.low, space.high))
        return np.where(violations > 0, _PENALTY * np.maximum(violations, _LEAST_VIOLATION), costs)
