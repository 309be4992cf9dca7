"""An example in real numbers, for checking an algorithm when no installed problem has one."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mhbench.core.capabilities import Array, Objective
from mhbench.core.errors import Infeasible
from mhbench.core.problem import Problem
from mhbench.core.run import Run
from mhbench.core.spaces import Real

_SPACE = Real([-5.0] * 3, [5.0] * 3)


class _Distance(Objective):
    def __init__(self, centre: Array, run: Run) -> None:
        self.space, self._centre = _SPACE, centre

    def evaluate(self, solution: Array) -> tuple[float, float]:
        return float(((solution - self._centre) ** 2).sum()), 0.0


class Bowl(Problem):
    """The squared distance from a point, which is the instance."""

    offers = {Objective: _Distance}

    def space_of_solutions(self, instance: Array) -> Real:
        return _SPACE

    def example(self) -> Array:
        return np.array([1.5, -2.0, 0.25])

    def evaluate(self, instance: Array, solution: Mapping[str, Any]) -> float:
        values = solution["values"]
        if len(values) != len(instance) or not all(-5 <= value <= 5 for value in values):
            raise Infeasible(f"a solution is a list of {len(instance)} numbers from -5 to 5")
        return sum((value - centre) ** 2 for value, centre in zip(values, instance, strict=True))
