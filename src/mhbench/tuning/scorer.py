"""Runs settings on instances, and scores the outcomes."""

import math
from collections.abc import Sequence

from mhbench.core.record import Outcome
from mhbench.core.referee import cross_check
from mhbench.running.configuration import Configuration
from mhbench.running.plan import Plan
from mhbench.running.session import Session
from mhbench.running.store import reusable
from mhbench.tuning.objectives import score
from mhbench.tuning.setup import Pair, Setup

Result = tuple[int, Outcome]
"""An instance's place, and what a run made of it."""


class Scorer:
    """An instance with no known value is scored against the best cost seen on it so far."""

    def __init__(self, session: Session, setup: Setup, plan: Plan) -> None:
        self._session, self._setup, self._plan = session, setup, plan
        self.machine = session.machine(plan)
        self._found: dict[int, float] = {}
        self._scores: dict[tuple[int, Outcome, float | None, str], float] = {}

    def run(self, configs: Sequence[Configuration], pairs: Sequence[Pair]) -> list[list[Result]]:
        """For each config, a result for each pair. Stored runs are not repeated."""
        session, plan = self._session, self._plan
        tasks = [(index, config, seed) for index, seed in pairs for config in configs]
        keys = [plan.key(task) for task in tasks]
        stored = zip(keys, tasks, session.store.get_all(keys), strict=True)
        missing = {key: task for key, task, found in stored if not reusable(found, self.machine)}
        drawn = {config.label for config in configs if config.params != self._setup.config.params}
        for _ in session.run(plan, missing.values(), self.machine, trying=drawn):
            pass
        results = []
        for found, (index, _, _) in zip(session.store.get_all(keys), tasks, strict=True):
            reference = plan.suite.cases[index].reference
            outcome = cross_check(found[self.machine][0], reference, math.inf, plan.sign)
            if outcome.objective is not None:
                cost = plan.sign * outcome.objective
                self._found[index] = min(cost, self._found.get(index, cost))
            results.append((index, outcome))
        return [results[place :: len(configs)] for place in range(len(configs))]

    def score(self, result: Result, objective: str | None = None) -> float:
        (index, outcome), plan = result, self._plan
        known = plan.suite.cases[index].reference
        reference = self._found.get(index) if known is None else plan.sign * known.value
        key = index, outcome, reference, objective or self._setup.objective
        if key not in self._scores:
            self._scores[key] = score(key[3], outcome, reference, plan.budget, plan.sign)
        return self._scores[key]

    def excess(self, result: Result) -> float:
        """The final excess, as comparisons measure it."""
        gap = self.score(result, "excess")
        return gap / (1 - gap) if 0 < gap < 1 else min(gap, 1.0)
