"""Crossover, and destroy and repair. A decision is a customer's site, or its main one."""

import math

import numpy as np

from mhbench.core.capabilities import Crossover, DestroyRepair
from mhbench.core.run import Run
from mhbench.kernels import new_stream
from mhbench.problems.location.instance import Array
from mhbench.problems.location.model import Prepared
from mhbench.problems.location.search.ants import LOAD
from mhbench.problems.location.search.assignment_search import AssignmentSearch
from mhbench.problems.location.search.rebuilding import BARRED, Partial, combine, rebuild
from mhbench.problems.location.search.site_search import SiteSearch


class _Repairing:
    def __init__(self, prepared: Prepared, run: Run) -> None:
        self._run, (self._customers, sites) = run, prepared.shape
        self._split = prepared.model.split
        self._nearest = prepared.by_site and not prepared.capacitated
        self._length = self._customers + sites * self._split
        self._search = AssignmentSearch(prepared, run)
        self._sites = SiteSearch(prepared, run) if prepared.by_site else None
        arrays = (
            np.zeros(self._customers, np.int32),
            np.zeros(sites, LOAD),
            np.zeros(sites, np.int8),
        )
        scratch = np.zeros(self._customers), np.zeros(self._customers, np.int32)
        self._partial = Partial(*arrays, *scratch, new_stream(run.rng))
        self._arrays = prepared.model, prepared.lists, self._partial

    def _refusal(self) -> ValueError:
        return ValueError(f"a solution is an array of {self._length} site numbers")

    def _checked(self, solution: Array) -> Array:
        if (solution := np.ascontiguousarray(solution, np.int32)).shape != (self._length,):
            raise self._refusal()
        return solution

    def _result(self, cost: float, aside: Array | None) -> tuple[Array, float]:
        """The kernel's design: mended if it passes a limit, or with its sites' best flow."""
        solution = self._partial.site.copy()
        if cost < math.inf and not self._split:
            return solution, cost
        used = self._search.used(solution)
        if self._sites is None:
            return solution, self._search.mend(solution, used)
        return self._sites.complete(used if aside is None else used | aside)


class SiteCrossover(_Repairing, Crossover):
    def combine(self, a: Array, b: Array) -> tuple[Array, float]:
        a, b = self._checked(a), self._checked(b)
        if math.isnan(cost := combine(*self._arrays, a, b, self._nearest, self._run.seconds_left)):
            raise self._refusal()
        if not self._split:
            return self._result(cost, None)
        first, second = (x[self._customers :] > 0 for x in (a, b))
        if np.array_equal(first, second):  # The sites decide all, and main ones may be overloaded.
            self._partial.site[:] = a[: self._customers]
        return self._result(cost, first & second)


class CustomerRemoval(_Repairing, DestroyRepair):
    """The last three destroyers change the sites. One that closes loses all its customers."""

    destroyers = ("random", "worst", "related", "close-site", "open-site", "exchange-sites")
    repairers = ("greedy", "regret")

    def rebuild(
        self, solution: Array, size: int, *, destroy: int = 0, repair: int = 0
    ) -> tuple[Array, float]:
        self.check_step(size, destroy, repair)
        size = int(min(size, self._customers))
        solution, step = self._checked(solution), (size, int(destroy), bool(repair))
        cost = rebuild(*self._arrays, solution, step, self._nearest, self._run.seconds_left)
        if math.isnan(cost):
            raise self._refusal()
        aside = None
        # A site that only takes overflow is kept, unless this step is one that closes a site.
        if self._split and not (self._partial.standing == BARRED).any():
            aside = (solution[self._customers :] > 0) & ~self._search.used(
                solution[: self._customers]
            )
        return self._result(cost, aside)
