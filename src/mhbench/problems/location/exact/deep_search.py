"""The deeper search for single-source designs: penalties, and re-solving a few sites exactly."""

import heapq
import math

import numpy as np

from mhbench.core.run import Run
from mhbench.problems.location.exact.branching import SiteBranching
from mhbench.problems.location.instance import Array
from mhbench.problems.location.model import Prepared
from mhbench.problems.location.search.assignment_search import AssignmentSearch

_NODES = 30
_POOLING_NODES = 4
_ROUNDS = 150
_CLOSED_PER_OPEN = 4
_CLOSED_FOR_ALL = 2


class DeepSearch(AssignmentSearch):
    def __init__(self, prepared: Prepared, run: Run) -> None:
        super().__init__(prepared, run)
        self._width = 3.0  # Sites to re-solve: it grows while they are solved outright.

    def intensify(self, solution: Array) -> tuple[Array, float]:
        solution = self.checked(solution)
        used = self.used(solution)
        if self._run.rng.random() < 0.3:
            cost = self.oscillate(solution, used, _ROUNDS)
        else:
            cost = self.oscillate(solution, used, 0)
            if cost < math.inf and not self._resolve(solution, used):
                return solution, cost
        return self.improve(solution)

    def _resolve(self, solution: Array, used: Array) -> bool:
        """Branch and bound on the customers of a few related sites. Says if it gained."""
        chosen = self._related(solution, used)
        customers = np.isin(solution, chosen).nonzero()[0]
        sites = np.concatenate([chosen, self._stand_ins(solution, used, chosen, customers)])
        part = self._prepared.restrict(sites, customers)
        search = AssignmentSearch(part, self._run)
        places = np.zeros(self._sites, np.int32)
        places[sites] = np.arange(len(sites))
        best = places[solution[customers]]
        upper = before = search.oscillate(best, search.used(best), 0)
        branching = SiteBranching(part, self._run, search)
        nodes, made = [(-math.inf, 0, branching.root())], 0
        for _ in range(_POOLING_NODES if self._model.pooling else _NODES):
            if not nodes or nodes[0][0] >= upper or self._run.seconds_left <= 0:
                break
            branch = branching.expand(heapq.heappop(nodes)[2], upper)
            if branch.solution is not None and branch.cost < upper:
                best, upper = branch.solution, branch.cost
            for child in branch.children:
                made += 1
                heapq.heappush(nodes, (branch.bound, made, child))
        solved = not nodes or nodes[0][0] >= upper
        self._width = min(max(2.0, self._width + (0.3 if solved else -0.1)), used.sum() + 1)
        solution[customers] = sites[best]
        return upper < before - 1e-9 * abs(before)

    def _related(self, solution: Array, used: Array) -> Array:
        """Open sites that could take one another's customers, grown from a random one."""
        rng, cost = self._run.rng, self._model.cost
        opened = used.nonzero()[0]
        count = min(len(opened), max(2, int(self._width + rng.random())))
        chosen = [int(rng.integers(len(opened)))]
        distance = np.full(len(opened), np.inf)
        while len(chosen) < count:
            site = opened[chosen[-1]]
            members = (solution == site).nonzero()[0]
            regret = cost[members[:, None], opened] - cost[members, site][:, None]
            nearest = np.sort(np.minimum(regret, 1e200), axis=0)[:3].mean(axis=0)
            np.minimum(distance, nearest, out=distance)
            distance[chosen] = np.inf
            ranked = distance.argsort()[: len(opened) - len(chosen)]
            pick = int(ranked[min(len(ranked) - 1, int(rng.exponential(1.0)))])
            distance[pick] = np.inf
            chosen.append(pick)
        if count > 2 and rng.random() < 0.5:
            # A distant site with capacity to spare can let a smaller one take its place.
            sizes = self._model.customers["size"]
            spare = (self._model.sites["capacity"] - np.bincount(solution, sizes, self._sites))[
                opened
            ]
            luck = (spare + 1e-9) * rng.random(len(opened))
            luck[chosen[:-1]] = -np.inf
            chosen[-1] = int(luck.argmax())
        return opened[chosen]

    def _stand_ins(self, solution: Array, used: Array, chosen: Array, freed: Array) -> Array:
        """Closed sites that would serve `freed`, the customers of the chosen sites, well."""
        sites, closed = self._model.sites, (~used).nonzero()[0]
        picked = np.zeros(self._sites, bool)
        for site in chosen:
            members = (solution == site).nonzero()[0]
            load = max(self._model.customers["size"][members].sum(), 1e-300)
            share = load / np.maximum(sites["capacity"][closed], load)
            share = 1.0 if self._model.pooling else share
            costs = self._model.cost[members[:, None], closed].sum(axis=0)
            costs += sites["fixed_cost"][closed] * share
            costs *= 1 + 0.2 * self._run.rng.random(len(closed))
            picked[closed[costs.argsort()[:_CLOSED_PER_OPEN]]] = True
        # A site may pay only by taking customers from several of the chosen.
        cost = self._model.cost
        savings = cost[freed, solution[freed]][:, None] - cost[freed[:, None], closed]
        gains = np.maximum(savings, 0.0).sum(axis=0) * (1 + self._run.rng.random(len(closed)))
        gains = np.where(picked[closed], -np.inf, gains - sites["fixed_cost"][closed])
        picked[closed[(-gains).argsort()[:_CLOSED_FOR_ALL]]] = True
        return picked.nonzero()[0]
