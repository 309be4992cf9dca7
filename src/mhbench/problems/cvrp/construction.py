"""Ants that join routes by their savings, with a trail on each edge.

They are those of Reimann, Doerner and Hartl, "D-Ants" (2004).
"""

import numpy as np

import mhbench
from mhbench.problems.cvrp.instance import Network, edges_of
from mhbench.problems.cvrp.savings import Joiner, join_as_an_ant
from mhbench.problems.parts.ants import Ants, Rule
from mhbench.problems.parts.arrays import Array

_FAVOUR = 1.0
"""The relaxation's edges make no routes, so they are favoured and the others are not barred."""


class SavingsAnts(Ants):
    """Visibility is the saving, or if `static` 1 / distance."""

    def __init__(self, network: Network, run: mhbench.Run, visibility: str = "marginal") -> None:
        super().__init__(run, network.distance.shape, len(network.demand) - 1)
        self._network, self._joiner = network, Joiner(network, self.stream)
        self._edges = tuple(self._joiner.pairs.T)
        small = 1e-6 * (network.distance[0].max() or 1.0)
        plain = visibility == "static"
        seen = (
            1 / (network.distance[self._edges] + small) if plain else self._joiner.savings + small
        )
        self._seen = seen / seen.max(initial=0.0)

    def greedy(self) -> tuple[Array, float]:
        return self._joiner.join(self._joiner.pairs[np.argsort(-self._seen, kind="stable")])

    def survey(self, trails: Array, rule: Rule, within: Array | None) -> None:
        visibility = self._seen**rule.beta
        if within is not None:
            visibility *= 1 + _FAVOUR * within[self._edges]
        order = np.argsort(-trails[self._edges] * visibility, kind="stable")
        self._ranked = self._joiner.pairs[order], visibility[order]

    def walk(self, trails: Array, rule: Rule, solution: Array) -> float:
        pieces = self._joiner.pieces
        return join_as_an_ant(self._network, *self._ranked, trails, rule, pieces, solution)

    def components(self, solutions: Array) -> Array:
        (before, own), count = edges_of(solutions), len(self._network.demand)
        return np.concatenate([before * count + own, own * count + before], axis=1)
