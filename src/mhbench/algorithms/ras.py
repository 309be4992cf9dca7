"""The rank-based Ant System (Bullnheimer, Hartl and Strauss, 1999)."""

import numpy as np

from mhbench.algorithms.ant_system import AntSystem
from mhbench.algorithms.parts.colony import Generation
from mhbench.algorithms.parts.trails import Trails, quality
from mhbench.core.params import param


class RankBasedAntSystem(AntSystem):
    """Rank-based Ant System: the best few ants deposit, by rank."""

    evaporation: float = param(
        0.1,
        low=1e-6,
        high=1.0,
        log=True,
        tune=(0.01, 0.9),
        help="Share of each trail lost an iteration",
    )
    ranks: int = param(
        6, low=1, high=1000, tune=(2, 12), help="Weight of the best so far; one fewer ants deposit"
    )

    def update(self, trails: Trails, generation: Generation) -> None:
        trails.evaporate(self.evaporation)
        ranked = generation.costs.argsort(kind="stable")[: self.ranks - 1]
        solutions = np.vstack([generation.best, generation.solutions[ranked]])
        costs = np.append(generation.best_cost, generation.costs[ranked])
        trails.deposit(solutions, (self.ranks - np.arange(len(costs))) * quality(costs))
