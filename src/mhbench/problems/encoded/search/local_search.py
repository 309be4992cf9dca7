"""A descent by random moves, and a deeper search that chooses among its methods as it goes."""

import math

import numpy as np

from mhbench.core.capabilities import Array, LocalSearch
from mhbench.core.run import Run
from mhbench.problems.encoded.moves import DISCRETE
from mhbench.problems.encoded.program import Program
from mhbench.problems.encoded.search.deep_search import DeepSearch
from mhbench.problems.encoded.search.direct import DirectWalk
from mhbench.problems.encoded.search.params import SCHEDULE
from mhbench.problems.encoded.search.rounds import Rounds
from mhbench.problems.encoded.search.walking import Walk


class Search(LocalSearch):
    only_for_spaces = DISCRETE

    def __init__(self, program: Program, run: Run) -> None:
        self._run, self._walk = run, Walk(program, run)
        self._repair = SCHEDULE.first_length * program.shape.length
        self._short = DirectWalk(self._walk)
        self._deep: DeepSearch | None = None

    def _anneal_once(self, moves: float) -> None:
        walk, short = self._walk, self._short
        short.guess_scales()
        if not walk.left:
            return
        rounds = Rounds(walk, short)
        rounds.begin(short.best.copy(), moves)
        while not rounds.finished and walk.left and self._run.seconds_left > 0:
            rounds.advance()
        short.descend()

    def _result(self, solution: Array, before: float) -> tuple[Array, float]:
        best, cost = self._short.best, self._short.best_cost
        return (best.copy(), cost) if cost <= before else (np.array(solution, np.int64), before)

    def improve(self, solution: Array) -> tuple[Array, float]:
        found = self._walk.if_spent(solution) or self._descend(solution)
        return self._walk.hand_over("improve", *found)

    def intensify(self, solution: Array) -> tuple[Array, float]:
        found = self._walk.if_spent(solution) or self._deepen(solution)
        return self._walk.hand_over("intensify", *found)

    def _descend(self, solution: Array) -> tuple[Array, float]:
        short = self._short
        short.begin(solution)
        before = short.best_cost
        short.descend()
        if short.best_cost == math.inf and self._run.seconds_left > 0:
            self._anneal_once(self._repair)
            # Until something is feasible, each repair tries harder than the last.
            self._repair *= 2 if short.best_cost == self._run.best_cost == math.inf else 1
        return self._result(solution, before)

    def _deepen(self, solution: Array) -> tuple[Array, float]:
        """From the best solution yet, a long search goes on. Any other gets a short annealing."""
        short, deep = self._short, self._deep
        if deep is None or not np.array_equal(solution, deep.best):
            short.begin(solution)
            if (cost := short.best_cost) == math.inf:
                return self._descend(solution)
            short.guess_scales()
            if deep is None:
                long = DirectWalk(self._walk, short)
                deep = self._deep = DeepSearch(self._walk, long, short.best.copy(), cost)
            elif cost <= deep.best_cost:
                deep.adopt(short.best.copy(), cost)
            else:
                self._anneal_once(SCHEDULE.first_length * len(solution))
                return self._result(solution, cost)
        if self._walk.left:
            deep.advance()
        return deep.best.copy(), deep.best_cost
