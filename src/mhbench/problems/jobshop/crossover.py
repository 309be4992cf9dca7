"""Points between two schedules, and how far apart they are."""

import numpy as np

import mhbench
from mhbench.problems.jobshop import graph
from mhbench.problems.parts.arrays import Array

_KNOTS = 4


def _ranks(shop: graph.Operations, solution: Array) -> Array:
    return graph.operations_of(shop, solution).argsort()


def blend(shop: graph.Operations, a: Array, b: Array, rng: np.random.Generator) -> Array:
    """Order the operations by the sum of their times on two random clocks, one for each parent.

    Each clock only runs forwards, so what comes before another in both parents does so here too.
    """
    count = len(a)
    knots = np.linspace(0, count, _KNOTS + 1)
    clocks = rng.uniform(0.5, 1.5, (2, _KNOTS + 1)).cumsum(axis=1)
    keys = sum(
        np.interp(_ranks(shop, parent), knots, clock)
        for parent, clock in zip((a, b), clocks, strict=True)
    )
    return (np.argsort(keys) // shop.steps).astype(np.int32)


def distance(shop: graph.Operations, a: Array, b: Array) -> int:
    """How many places the operations are moved on their machines, in all."""
    first, second = (np.lexsort((_ranks(shop, x), shop.machine[:-1])).argsort() for x in (a, b))
    return int(abs(first - second).sum())


class PrecedenceCrossover(mhbench.Crossover):
    def __init__(self, shop: graph.Operations, run: mhbench.Run) -> None:
        self._shop, self._rng, self._schedule = shop, run.rng, graph.new_schedule(shop)

    def combine(self, a: Array, b: Array) -> tuple[Array, float]:
        child = blend(self._shop, a, b, self._rng)
        return child, graph.load(self._shop, child, self._schedule)
