"""Lets one step take over another's result when the budget has no call left to price it again."""

import numpy as np

from mhbench.core.capabilities import Array
from mhbench.core.run import Run


class Recall:
    """The costs of the run's best solution, and of the last that each kind of step gave or took."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._latest: dict[str, tuple[bytes, list[float]]] = {}
        self._costs: dict[bytes, float] = {}  # Filled only when asked, which is as the run ends.

    def keep(self, step: str, solutions: Array, costs: list[float]) -> None:
        """One solution, or one a row, and a cost for each."""
        self._latest[step] = solutions.tobytes(), costs

    def cost(self, solution: Array) -> float | None:
        while self._latest:
            rows, costs = self._latest.popitem()[1]
            for row, cost in enumerate(costs):
                self._costs[rows[row * solution.nbytes : (row + 1) * solution.nbytes]] = cost
        is_best = np.array_equal(solution, self._run.best)
        return self._costs.get(solution.tobytes(), self._run.best_cost if is_best else None)
