"""Runs settings on instances and scores them, against references that never move."""

import math
from collections.abc import Sequence

from mhbench.core.referee import cross_check
from mhbench.running.configuration import Configuration
from mhbench.running.session import Session
from mhbench.tuning.objectives import score
from mhbench.tuning.setup import Pair, Setup


class Scorer:
    """An instance with no known value takes the cost of the first solution scored on it."""

    def __init__(self, session: Session, setup: Setup) -> None:
        self._session, self._setup = session, setup
        self.machine = session.machine(setup.plan)
        cases = enumerate(setup.plan.suite.cases)
        self.references = {str(i): case.reference.value for i, case in cases if case.reference}
        self.failures: list[str] = []

    def scores(self, configs: Sequence[Configuration], pairs: Sequence[Pair]) -> list[list[float]]:
        """For each config, a score for each pair. Stored runs are not repeated."""
        session, plan, budget = self._session, self._setup.plan, self._setup.budget
        tasks = [(index, config, seed) for index, seed in pairs for config in configs]
        keys = [plan.key(task) for task in tasks]
        missing = {
            k: t
            for k, t in zip(keys, tasks, strict=True)
            if self.machine not in session.store.get(k)
        }
        for _ in session.run(plan, missing.values(), self.machine):
            pass
        scores = []
        for key, (index, _, _) in zip(keys, tasks, strict=True):
            outcome = session.store.get(key)[self.machine][0]
            outcome = cross_check(outcome, plan.suite.cases[index].reference, math.inf)
            if outcome.objective is None:
                self.failures.append(f"{outcome.status}: {outcome.message}")
            else:
                self.references.setdefault(str(index), outcome.objective)
            scores.append(
                score(self._setup.objective, outcome, self.references.get(str(index)), budget)
            )
        return [scores[place :: len(configs)] for place in range(len(configs))]
