"""Shares a run's budget among several kinds of search."""

from collections.abc import Callable, Sequence
from typing import Any

from mhbench.core.run import Run


class Turns:
    """Each kind gets its part of the budget, and those that have lately gained get more."""

    def __init__(self, run: Run, kinds: Sequence[tuple[Callable[..., Any], float]]) -> None:
        self._run, self._kinds = run, kinds
        self._spent, self._credit = [0.0] * len(kinds), [0.0] * len(kinds)

    def take(self, solution: Any, cost: float) -> tuple[Any, float]:
        """The better of `solution` and what the next kind makes of it."""
        turn, before = self._spent.index(min(self._spent)), self._run.progress
        search, part = self._kinds[turn]
        found, value = search(solution.copy(), cost)
        # With a budget in evaluations, progress stands still here, and turns are counted.
        effort = max(self._run.progress - before, 1e-12)
        self._spent[turn] += effort / (part * (1 + 4 * self._credit[turn]))
        if value < cost - 1e-9 * abs(cost):
            self._credit = [0.7 * x + 0.3 * (k == turn) for k, x in enumerate(self._credit)]
        return (found, value) if value <= cost else (solution, cost)
