"""Problems and algorithms written against the second release, b4f6bfb. Never edit this file."""

import dataclasses
from typing import NamedTuple

import numpy as np

import mhbench


class Items(NamedTuple):
    profit: np.ndarray
    weight: np.ndarray
    capacity: float


def total(values, x):
    return (values * x).sum()


class Knapsack(mhbench.EncodedProblem):
    direction = "maximize"

    def space(self, instance):
        return mhbench.Subset(len(instance.profit))

    @staticmethod
    def objective(x, instance):
        return total(instance.profit, x)

    @staticmethod
    def violation(x, instance):
        return max(0.0, total(instance.weight, x) - instance.capacity)

    @staticmethod
    def delta(x, instance, i, j):
        return (j - x[i]) * instance.profit[i]

    def visibility(self, instance):
        return instance.profit / instance.weight

    def example(self):
        return knapsacks()[0]

    def read(self, path):
        profit, weight = np.loadtxt(path)
        return mhbench.Case(path.stem, Items(profit, weight, 4.0))


def knapsacks():
    return [Items(np.array([6.0, 5, 4, k]), np.array([3.0, 2, 2, 9]), 4.0) for k in (1, 2, 3)]


@dataclasses.dataclass
class Choices:
    costs: np.ndarray
    space: object


class Plain(mhbench.EncodedProblem):
    """Its objective takes `self`, so it is not compiled."""

    def space(self, instance):
        return instance.space

    def objective(self, x, instance):
        return instance.costs[np.arange(len(x)), x].sum()


class Most(mhbench.Problem):
    direction = "maximize"

    def evaluate(self, instance, solution):
        return solution["values"][0]


class BestWorst(mhbench.AntAlgorithm):
    rate: float = mhbench.param(0.2, low=0.01, high=0.9, log=True)
    alpha: float = mhbench.param(1.0, low=0.5, high=2.0)

    def initial_trail(self, cost, decisions):
        return 1 / (cost * decisions)

    def update(self, trails, generation):
        assert isinstance(trails, mhbench.Trails) and isinstance(generation, mhbench.Generation)
        assert generation.costs.min() >= generation.best_cost > 0 and trails.initial > 0
        worst = generation.solutions[generation.costs.argmax()]
        trails.evaporate(self.rate)
        trails.pull(worst, self.rate, 0.0)
        trails.deposit(generation.best, 1 / generation.best_cost)
        assert trails.values.max() > 0 and len(trails.used(generation.best))


class Blind(mhbench.Algorithm):
    needs = (mhbench.Objective,)

    def solve(self, run):
        objective = run.use(mhbench.Objective)
        while not run.done:
            x = run.rng.integers(2, size=objective.space.n)
            cost, violation = objective.evaluate(x)
            run.report(x, np.inf if violation else cost)
