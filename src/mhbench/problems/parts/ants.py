"""A construction that is written for one ant."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

import mhbench
from mhbench.kernels import inline, new_stream
from mhbench.problems.parts.arrays import Array


class Rule(NamedTuple):
    """The arguments of `Construction.build`."""

    beta: float
    q0: float
    fade: float
    fade_to: float


@inline
def wear(trails: Array, row: int, column: int, rule: Rule) -> None:
    if rule.fade > 0.0:
        trails[row, column] += rule.fade * (rule.fade_to - trails[row, column])


class Ants(mhbench.Construction):
    """A solution has one entry for each decision."""

    def __init__(self, run: mhbench.Run, shape: tuple[int, int], decisions: int) -> None:
        self.run, self.stream = run, new_stream(run.rng)
        self.shape, self.decisions = shape, decisions

    def survey(self, trails: Array, rule: Rule, within: Array | None) -> None:
        """Work that all the ants of one `build` share."""

    @abstractmethod
    def walk(self, trails: Array, rule: Rule, solution: Array) -> float:
        """Fill in one ant's solution, and return its cost."""

    def greedy(self) -> tuple[Array, float]:
        solutions, costs = self.build(np.ones(self.shape), 1, q0=1.0)
        return solutions[0], float(costs[0])

    def build(
        self,
        trails: Array,
        ants: int,
        *,
        beta: float = 2.0,
        q0: float = 0.0,
        fade: float = 0.0,
        fade_to: float = 0.0,
        within: Array | None = None,
    ) -> tuple[Array, Array]:
        if trails.shape != self.shape:
            raise ValueError(f"trails must have the shape {self.shape}")
        rule = Rule(float(beta), float(q0), float(fade), float(fade_to))
        solutions, costs = np.empty((ants, self.decisions), np.int32), []
        with self.run.using_trails(trails):
            self.survey(trails, rule, within)
            for solution in solutions:
                costs.append(self.walk(trails, rule, solution))
                if not self.run.seconds_left:
                    break
        return solutions[: len(costs)], np.array(costs, dtype=float)
