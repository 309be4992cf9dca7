"""Random search: the control for algorithms that see only the objective."""

from typing import Any

import numpy as np

from mhbench.core.algorithm import Algorithm
from mhbench.core.capabilities import Array, Objective
from mhbench.core.run import Run
from mhbench.core.spaces import Assignment, Permutation, Real, Subset

_MOST_ROWS, _MOST_VALUES = 500, 20_000
"""Batches start with one solution, and double up to these limits."""


class RandomSearch(Algorithm):
    """Rival: solutions drawn evenly from the whole space, with no learning.

    Brooks, "A discussion of random methods for seeking maxima", Operations Research 6 (1958). The
    chance that n draws include one from the best share p of the space is

        P = 1 − (1 − p)^n
    """

    needs = (Objective,)
    only_for_spaces = (Real, Permutation, Subset, Assignment)

    def solve(self, run: Run) -> None:
        objective, count = run.use(Objective), 1
        while not run.done:
            rows = _draw(objective.space, run.rng, count)
            objective.evaluate_many(rows)
            count = min(2 * count, _MOST_ROWS, 1 + _MOST_VALUES // rows.shape[1])


def _draw(space: Any, rng: np.random.Generator, count: int) -> Array:
    if isinstance(space, Real):
        rows = rng.uniform(space.low, space.high + space.integer, (count, space.n))
        return np.where(space.integer, np.floor(rows), rows).clip(space.low, space.high)
    if isinstance(space, Assignment):
        return rng.integers(space.choices, size=(count, space.items))
    if isinstance(space, Subset):
        if space.size is None:
            return rng.integers(2, size=(count, space.n))
        values = (np.arange(space.n) < space.size).astype(int)
    else:
        values = np.arange(space.n).repeat(space.repeats)
    return rng.permuted(np.tile(values, (count, 1)), axis=1)
