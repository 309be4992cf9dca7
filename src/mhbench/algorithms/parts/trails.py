"""Pheromone trails, and the steps from which each variant's rule is made."""

from typing import Any

import numpy as np

from mhbench.core.capabilities import Array, Construction
from mhbench.kernels import kernel


def quality(cost: Any) -> Any:
    """What a solution deposits: 1 / cost, kept finite for a cost of zero."""
    return 1.0 / (np.maximum(cost, 1e-100) if isinstance(cost, np.ndarray) else max(cost, 1e-100))


@kernel
def _add(trails: Any, components: Any, amounts: Any) -> None:
    for row in range(len(components)):
        for index in components[row]:
            trails[index] = max(trails[index] + amounts[row], 1e-30 * trails[index])


@kernel
def _pull(trails: Any, components: Any, rate: float, level: float) -> None:
    for index in components:
        trails[index] = (1.0 - rate) * trails[index] + rate * level


class Trails:
    """A matrix of trails, `values`, all `initial` at first. The engine makes it."""

    def __init__(self, construction: Construction, initial: float) -> None:
        self.values = np.full(construction.shape, initial)
        self.initial = initial
        self._flat, self._components = self.values.reshape(-1), construction.components
        self._pulled: tuple[Any, Any] = (None, None)

    def used(self, solution: Array) -> Array:
        """The flat indices of one solution's trails."""
        return self._components(solution[None])[0]

    def evaporate(self, rate: float) -> None:
        """Take the share `rate` off every trail."""
        self.values *= 1.0 - rate
        # Unused trails would sink to subnormal numbers, on which arithmetic is very slow.
        np.maximum(self.values, 1e-60 * self.initial, out=self.values)

    def deposit(self, solutions: Array, amounts: Any) -> None:
        """Add to the trails of one solution, or of each row. No trail may fall below zero."""
        components = np.ascontiguousarray(self._components(np.atleast_2d(solutions)), np.int64)
        _add(self._flat, components, np.full(len(components), amounts, dtype=float))

    def pull(self, solution: Array, rate: float, level: float) -> None:
        """Move one solution's trails the share `rate` of the way to `level`."""
        if solution is not self._pulled[0]:  # It is the same best solution for many iterations.
            self._pulled = solution, np.unique(self.used(solution)).astype(np.int64)
        _pull(self._flat, self._pulled[1], rate, level)
