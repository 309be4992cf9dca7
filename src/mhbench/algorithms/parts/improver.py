"""Local search as the algorithms use it: a descent for new solutions, and deeper search."""

import math
from collections.abc import Callable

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
        high=0.99,
        tune=(0.0, 0.9),
        when={"local_search": True},
        help="Share of the budget spent on deeper search from the best solution",
    )


class Improver:
    """Does nothing if local search is off, or if the problem has none."""

    def __init__(self, run: Run, settings: Searching) -> None:
        self._run, self._share, self._owed, self._since = run, settings.intensify, 0.0, 0.0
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

    def deepen(self, share: float | None = None, step: Callable[[], None] | None = None) -> None:
        """Search from the best solution, for a `share` of the budget spent since the last call."""
        run, share = self._run, self._share if share is None else share
        self._owed += share / (1 - share) * (run.progress - self._since)
        while (
            self._owed > 0 and self.search is not None and run.best_cost < math.inf and not run.done
        ):
            before = run.progress
            (step or self.intensify)()
            self._owed -= run.progress - before
        self._since = run.progress

    def intensify(self) -> None:
        assert self.search is not None
        self._run.report(*self.search.intensify(self._run.best))
