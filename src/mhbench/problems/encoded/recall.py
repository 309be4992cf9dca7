"""Lets one step take over another's result when the budget has no call left to price it again."""

import numpy as np

from mhbench.core.capabilities import Array
from mhbench.core.run import Run


class Recall:
    """The costs of the run's best solution, and of the last that each kind of step gave or took."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._latest: dict[str, tuple[Array, Array]] = {}
        self._costs: dict[bytes, float] = {}  # Filled only when asked, which is as the run ends.

    def keep(self, step: str, solutions: Array, costs: Array | float) -> None:
        """One solution and its cost, or rows and theirs."""
        self._latest[step] = np.array(solutions, np.int64, ndmin=2), np.array(costs, ndmin=1)

    def cost(self, solution: Array) -> float | None:
        while self._latest:
            rows, costs = self._latest.popitem()[1]
            self._costs |= zip((row.tobytes() for row in rows), costs.tolist(), strict=True)
        is_best = np.array_equal(solution, self._run.best)
        return self._costs.get(solution.tobytes(), self._run.best_cost if is_best else None)
