"""Shares a run's budget among several kinds of search."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mhbench.core.run import Run

_FADING = 0.8


class Turns:
    """Each kind gets its part of the budget, and those that have lately gained get more."""

    def __init__(self, run: Run, kinds: Sequence[tuple[Callable[..., Any], float]]) -> None:
        self._run, self._kinds = run, kinds
        self._spent = np.zeros(len(kinds))
        self._gains, self._efforts = np.zeros((2, len(kinds)))  # Both fade with each new gain.

    def take(self, solution: Any, cost: float) -> tuple[Any, float]:
        """The better of `solution` and what the next kind makes of it."""
        turn, before = int(self._spent.argmin()), self._run.progress
        search, part = self._kinds[turn]
        found, value = search(solution.copy(), cost)
        # With a budget in evaluations, progress may stand still here, and turns are counted.
        effort = max(self._run.progress - before, 1e-12)
        self._efforts[turn] += effort
        if value < cost - 1e-9 * abs(cost):
            self._gains[turn] += 1
            self._gains *= _FADING
            self._efforts *= _FADING
        rates = (self._gains + 0.3) / (self._efforts + 0.3 * self._efforts.mean())
        self._spent[turn] += effort / (part * max(0.1, rates[turn] / rates.max()))
        return (found, value) if value <= cost else (solution, cost)
