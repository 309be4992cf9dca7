"""Local search for single-source designs under capacity: `sscflp` and `drdrp`."""

import math
from functools import cached_property

import numpy as np

from mhbench.core.capabilities import LocalSearch
from mhbench.core.run import Run
from mhbench.kernels import new_stream
from mhbench.problems.location.instance import Array
from mhbench.problems.location.model import Prepared
from mhbench.problems.location.search.design import new_design
from mhbench.problems.location.search.reassign import oscillate
from mhbench.problems.location.search.relocate import descend, new_trial
from mhbench.problems.location.search.site_tabu import SiteTabu

REPAIR_ROUNDS = 25


class AssignmentSearch(LocalSearch):
    """The descent, and the repair of overloaded designs."""

    def __init__(self, prepared: Prepared, run: Run) -> None:
        self._prepared, self._run = prepared, run
        self._model, self._lists = prepared.model, prepared.lists
        self._customers, self._sites = prepared.shape
        self._design, self._trial = new_design(*prepared.shape), new_trial(self._customers)
        self._stream = new_stream(run.rng)

    def checked(self, solution: Array) -> Array:
        """A copy that kernels can trust."""
        copy = np.array(solution, dtype=np.int32)
        if copy.shape != (self._customers,) or not 0 <= copy.min() <= copy.max() < self._sites:
            raise ValueError(f"a solution is an array of {self._customers} site numbers")
        return copy

    def used(self, solution: Array) -> Array:
        return np.bincount(solution, minlength=self._sites) > 0

    def oscillate(self, solution: Array, offered: Array, rounds: int) -> float:
        """Improve `solution` in place, passing through overloaded designs."""
        arrays = self._model, self._lists, self._design
        return oscillate(*arrays, solution, offered, rounds, self._stream, self._run.seconds_left)

    def descend(self, solution: Array) -> float:
        """Improve a feasible `solution` in place."""
        arrays = self._model, self._lists, self._design, self._trial
        return descend(*arrays, solution, self._run.seconds_left)

    def mend(self, solution: Array, offered: Array) -> float:
        """Make `solution` feasible in place, opening further sites if it must."""
        cost = self.oscillate(solution, offered, 0)
        offered, extra = offered | self.used(solution), 1
        if cost == math.inf and self._model.most < self._sites:
            return self._mend_within_count(solution, offered)
        while cost == math.inf and self._run.seconds_left > 0:
            cost = self.oscillate(solution, offered, REPAIR_ROUNDS)
            if cost < math.inf or offered.all():
                break
            # Send a customer of the fullest site to its cheapest closed one, then two, four...
            sites, sizes = self._model.sites, self._model.customers["size"]
            for _ in range(extra):
                over = np.bincount(solution, sizes, self._sites) - sites["capacity"]
                crowd = (
                    solution == np.where(self.used(solution), over, -np.inf).argmax()
                ).nonzero()[0]
                costs = self._model.cost[crowd] + np.where(offered, np.inf, sites["fixed_cost"])
                member, site = divmod(int(costs.argmin()), self._sites)
                if costs[member, site] == math.inf:
                    offered = np.ones_like(offered)
                    break
                solution[crowd[member]], offered[site] = site, True
            extra *= 2
        return cost

    def _mend_within_count(self, solution: Array, offered: Array) -> float:
        """Exchange sites, asking for ever more capacity, since more may not be opened."""
        for margin in (1.0, 1.03, 1.1, 1.3):
            offered = self.tabu.fit(offered, margin)
            self.confine(solution, offered)
            cost = self.oscillate(solution, offered, REPAIR_ROUNDS)
            if cost < math.inf or self._run.seconds_left <= 0:
                break
        return cost

    def confine(self, solution: Array, mask: Array) -> None:
        """Move customers at other sites to their cheapest one in `mask`, where they have one."""
        strays, opened = (~mask[solution]).nonzero()[0], mask.nonzero()[0]
        costs = self._model.cost[strays[:, None], opened]
        reachable = costs.min(axis=1) < math.inf
        solution[strays[reachable]] = opened[costs.argmin(axis=1)[reachable]]

    @cached_property
    def tabu(self) -> SiteTabu:
        return SiteTabu(self._prepared, self._run)

    def improve(self, solution: Array) -> tuple[Array, float]:
        solution = self.checked(solution)
        cost = self.descend(solution)
        if cost == math.inf and self.mend(solution, self.used(solution)) < math.inf:
            cost = self.descend(solution)
        return solution, cost
