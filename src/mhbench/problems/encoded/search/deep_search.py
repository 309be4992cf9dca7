"""The deeper search: it finds which methods a problem allows, and favours the best of them."""

import contextlib

from mhbench.core.capabilities import Array
from mhbench.core.errors import InputError
from mhbench.problems.encoded.moves import PERMUTATION
from mhbench.problems.encoded.search.cooling import Stretch
from mhbench.problems.encoded.search.direct import DirectWalk
from mhbench.problems.encoded.search.interactions import Survey
from mhbench.problems.encoded.search.params import TABLE
from mhbench.problems.encoded.search.rounds import Pace, Rounds, Walkable
from mhbench.problems.encoded.search.table_search import (
    TableMisled,
    TableWalk,
    anneal_table,
    search_table,
)
from mhbench.problems.encoded.search.walking import Walk


class Method:
    """A search that keeps to its own solutions, so that its results are its own merit."""

    def __init__(self, walk: Walk, walker: Walkable, solution: Array, cost: float) -> None:
        self._walk, self._walker, self.spent = walk, walker, 0.0
        self.best, self.best_cost = solution, cost

    def advance(self) -> None:
        """Search for a short while."""
        self._search()
        if self._walker.best_cost <= self.best_cost:
            self.best, self.best_cost = self._walker.best.copy(), self._walker.best_cost

    def _search(self) -> None:
        raise NotImplementedError


class Annealing(Method):
    def __init__(self, walk: Walk, walker: Walkable, solution: Array, cost: float) -> None:
        super().__init__(walk, walker, solution, cost)
        self.rounds = Rounds(walk, walker)

    def _search(self) -> None:
        if self.rounds.finished:
            self.rounds.begin(self.best)
        self.rounds.advance()
        if self.rounds.finished and isinstance(self._walker, DirectWalk):
            self._walker.descend()


class Tabu(Method):
    def __init__(self, walk: Walk, walker: Walkable, solution: Array, cost: float) -> None:
        super().__init__(walk, walker, solution, cost)
        self._pace = Pace(walk)

    def _search(self) -> None:
        if self.best_cost < self._walker.best_cost:
            self._walker.begin(self.best)
        moves = max(int(self._pace.stretch()), len(self.best) * self._walk.shape.choices)
        self._pace.timed(self._walker.advance, Stretch(moves, self._walk.run.seconds_left))


class DeepSearch:
    """It starts by annealing. If the deltas fit in a table, two searches on that take over."""

    def __init__(self, walk: Walk, direct: DirectWalk, solution: Array, cost: float) -> None:
        self._walk, program = walk, walk.program
        self._first = Annealing(walk, direct, solution, cost)
        self._methods: list[Method] = [self._first]
        free = walk.shape.kind != PERMUTATION and walk.shape.size < 0 and not program.constrained
        self._survey = (
            free and program.is_compiled and bool(program.deltas) and walk.shape.choices > 1
        )
        self.best, self.best_cost, self._judged_from = solution, cost, 0.0

    def adopt(self, solution: Array, cost: float) -> None:
        """Go on from a solution that was found elsewhere, and is no worse than any here."""
        self.best, self.best_cost = solution, cost
        for method in self._methods:
            method.best, method.best_cost = solution, cost

    def advance(self) -> None:
        run = self._walk.run
        if self._survey and self._first.rounds.count and self._first.rounds.finished:
            return self._tabulate()
        method, before = min(self._methods, key=lambda method: method.spent), run.progress
        try:
            method.advance()
        except TableMisled:
            self._methods = [self._first]
            return self.adopt(self.best, self.best_cost)
        if method.best_cost <= self.best_cost:
            self.best, self.best_cost = method.best, method.best_cost
        behind = method.best_cost > self.best_cost and before > self._judged_from
        method.spent += (run.progress - before + 1e-12) / (TABLE.loser_weight if behind else 1.0)

    def _tabulate(self) -> None:
        walk, survey, terms, self._survey = self._walk, Survey(self._walk), None, False
        # The functions may fail at the odd solutions that it tries, which no search would reach.
        with contextlib.suppress(InputError):
            terms = survey.terms()
        if terms is not None:
            self._methods = [
                kind(
                    walk,
                    TableWalk(walk, terms, search, self._first.rounds.working, survey.noise),
                    self.best,
                    self.best_cost,
                )
                for kind, search in ((Annealing, anneal_table), (Tabu, search_table))
            ]
            self._judged_from = walk.run.progress + TABLE.trial_share * (1 - walk.run.progress)
