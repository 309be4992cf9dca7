"""Local search as the algorithms use it: a descent for new solutions, and deeper search."""

import math

from mhbench.core.algorithm import Algorithm
from mhbench.core.capabilities import Array, LocalSearch
from mhbench.core.params import param
from mhbench.core.run import Run


class Searching(Algorithm):
    """The parameters of local search, which every built-in heuristic has."""

    local_search: bool = param(True, tune=False, help="Improve solutions by local search")
    intensify: float = param(
        0.5,
        low=0.0,
        high=0.9,
        when={"local_search": True},
        help="Share of the budget spent on deeper search from the best solution",
    )


class Improver:
    """Does nothing if local search is off, or if the problem has none."""

    def __init__(self, run: Run, settings: Searching) -> None:
        self._run, self._share, self._spent = run, settings.intensify, 0.0
        wanted = settings.local_search and run.offers(LocalSearch)
        self.search = run.use(LocalSearch) if wanted else None

    def report(self, solution: Array, cost: float) -> tuple[Array, float]:
        """Improve a new solution and report it, as one evaluation."""
        run = self._run
        if self.search is None or run.seconds_left <= 0:
            return solution, run.report(solution, cost)
        if cost < run.best_cost:
            run.report(solution, cost, evaluations=0)
        solution, cost = self.search.improve(solution)
        return solution, run.report(solution, cost)

    def deepen(self) -> None:
        """Search from the best solution until that has had its share of the budget so far."""
        run = self._run
        while self.search is not None and run.best_cost < math.inf and not run.done:
            before = run.progress
            if self._spent >= self._share * before:
                break
            run.report(*self.search.intensify(run.best))
            self._spent += run.progress - before
