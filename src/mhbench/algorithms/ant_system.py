"""Ant System (Dorigo, Maniezzo and Colorni, 1996)."""

from mhbench.algorithms.parts.colony import AntAlgorithm, Generation
from mhbench.algorithms.parts.trails import Trails, quality
from mhbench.core.params import param


class AntSystem(AntAlgorithm):
    """Ant System: every ant deposits."""

    alpha: float = param(1.0, low=0.0, high=10.0, tune=(0.5, 3.0), help="Weight of trails")
    evaporation: float = param(
        0.5,
        low=1e-6,
        high=1.0,
        log=True,
        tune=(0.01, 0.9),
        help="Share of each trail lost an iteration",
    )

    def initial_trail(self, cost: float, decisions: int) -> float:
        return quality(cost) / self.evaporation

    def update(self, trails: Trails, generation: Generation) -> None:
        trails.evaporate(self.evaporation)
        trails.deposit(generation.solutions, quality(generation.costs))
