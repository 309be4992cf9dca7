"""Runs settings on instances and scores them, against references that never move."""

import math
from collections.abc import Sequence

from mhbench.core.entrant import Entrant
from mhbench.core.referee import cross_check
from mhbench.running.session import Session
from mhbench.tuning.objectives import score
from mhbench.tuning.setup import Pair, Setup


class Scorer:
    """An instance with no known value takes the cost of the first solution scored on it."""

    def __init__(self, session: Session, setup: Setup) -> None:
        self._session, self._setup = session, setup
        self.machine = session.machine(setup.field, [setup.entrant], setup.budget)
        cases = enumerate(setup.field.suite.cases)
        self.references = {str(i): case.reference.value for i, case in cases if case.reference}
        self.failures: list[str] = []

    def scores(self, entrants: Sequence[Entrant], pairs: Sequence[Pair]) -> list[list[float]]:
        """For each entrant, a score for each pair. Stored runs are not repeated."""
        session, field, budget = self._session, self._setup.field, self._setup.budget
        tasks = [(index, entrant, seed) for index, seed in pairs for entrant in entrants]
        keys = [session.key(field, task, budget) for task in tasks]
        missing = {
            k: t
            for k, t in zip(keys, tasks, strict=True)
            if self.machine not in session.store.get(k)
        }
        for _ in session.run(field, missing.values(), budget, self.machine):
            pass
        scores = []
        for key, (index, _, _) in zip(keys, tasks, strict=True):
            outcome = session.store.get(key)[self.machine][0]
            outcome = cross_check(outcome, field.suite.cases[index].reference, math.inf)
            if outcome.objective is None:
                self.failures.append(f"{outcome.status}: {outcome.message}")
            else:
                self.references.setdefault(str(index), outcome.objective)
            scores.append(
                score(self._setup.objective, outcome, self.references.get(str(index)), budget)
            )
        return [scores[place :: len(entrants)] for place in range(len(entrants))]
