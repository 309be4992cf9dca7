"""Runs settings on instances, and scores the outcomes."""

import json
import math
from collections.abc import Sequence
from typing import Any

from mhbench.core.record import Outcome, beats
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
    """An instance is scored against its known value, or the best cost seen if that is better."""

    def __init__(self, session: Session, setup: Setup, plan: Plan) -> None:
        self._session, self._setup, self._plan = session, setup, plan
        self.machine = session.machine(plan)
        self._found: dict[int, float] = {}
        self._scores: dict[tuple[int, Outcome, float | None], float] = {}
        self._records: dict[int, dict[str, Any]] = {}
        self.bounded = False
        """Whether any run has given a bound."""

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
            self._note(index, outcome)
            results.append((index, outcome))
        return [results[place :: len(configs)] for place in range(len(configs))]

    def score(self, result: Result) -> float:
        (index, outcome), plan = result, self._plan
        known, reference = plan.suite.cases[index].reference, self._found.get(index)
        if known is not None and index not in self._records:
            reference = plan.sign * known.value
        if (key := (index, outcome, reference)) not in self._scores:
            objective = self._setup.objective
            self._scores[key] = score(objective, outcome, reference, plan.budget, plan.sign)
        return self._scores[key]

    def excess(self, result: Result) -> float:
        """The final excess, as comparisons measure it, but at most 1."""
        (index, outcome), plan = result, self._plan
        known = plan.suite.cases[index].reference
        reference = self._found.get(index) if known is None else plan.sign * known.value
        gap = score("excess", outcome, reference, plan.budget, plan.sign)
        return gap / (1 - gap) if 0 < gap < 1 else min(gap, 1.0)

    @property
    def records(self) -> list[dict[str, Any]]:
        """The best run on each instance whose best known value was beaten."""
        return list(self._records.values())

    def _note(self, index: int, outcome: Outcome) -> None:
        case, sign = self._plan.suite.cases[index], self._plan.sign
        self.bounded |= outcome.lower_bound is not None
        if outcome.objective is None or sign * outcome.objective >= self._found.get(
            index, math.inf
        ):
            return
        self._found[index] = sign * outcome.objective
        if beats(outcome.objective, case.reference, sign):
            self._records[index] = {
                "instance": case.name,
                "objective": outcome.objective,
                "best_known": case.reference and case.reference.value,
                "solution": json.loads(outcome.solution),
            }
