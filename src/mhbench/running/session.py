"""Joins a store and a runner: finds which runs are missing, does those, and keeps them."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Self

import psutil

from mhbench.core.budget import Budget, positive
from mhbench.core.entrant import Entrant
from mhbench.core.errors import InputError, whole_number
from mhbench.core.record import FAILURES, to_json
from mhbench.core.referee import REFUSED
from mhbench.running.cluster import ClusterRunner
from mhbench.running.job import Job, Limits, Runner
from mhbench.running.local import LocalRunner, cores
from mhbench.running.plan import Field, Plan, run_key
from mhbench.running.progress import Progress
from mhbench.running.store import Store

Task = tuple[int, Entrant, int]
"""An instance's place in its suite, an entrant and a seed."""


class Session:
    """A context manager. Leaving it, even by Ctrl-C, kills every worker."""

    def __init__(
        self,
        store: str | Path | None,
        jobs: int | None,
        scheduler: str | None,
        timeout: float | None,
        memory: float | None,
        progress: bool,
    ) -> None:
        jobs = cores() if jobs is None else whole_number("jobs", jobs, 1)
        if jobs > 1024:
            raise InputError("jobs must be at most 1,024; use --scheduler for more")
        if memory is None and scheduler is None:
            memory = 0.8 * psutil.virtual_memory().total / 2**20 / min(jobs, cores())
        self.limits = Limits(
            None if timeout is None else positive("timeout", timeout),
            None if memory is None else positive("memory", memory),
        )
        self.progress = Progress(progress)
        self.store = Store(None if store is None else Path(store))
        try:
            self._runner: Runner = (
                LocalRunner(jobs, self.progress.say)
                if scheduler is None
                else ClusterRunner(scheduler, self.progress.say)
            )
        except BaseException:
            self.store.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._runner.close()
        finally:
            self.store.close()

    def machine(self, field: Field, entrants: Sequence[Entrant], budget: Budget) -> str:
        """The machine that results are filed under: none, unless time is part of the budget."""
        plugins = [(field.problem_name, field.problem), *((e.name, e.algorithm) for e in entrants)]
        kind = self._runner.machine(plugins, budget.time is not None)
        return kind if budget.time is not None else ""

    def carry_out(self, plan: Plan, force: bool, retry_failed: bool) -> dict[str, Any]:
        """Do the plan's missing runs, and return its stored description."""
        machine = self.machine(plan.field, plan.entrants, plan.budget)
        missing: dict[str, Task] = {}
        stored = failed = elsewhere = 0
        # The usual algorithms end with two unlike ones, so workers share out first compilation.
        order = plan.entrants[::-1]
        for index in range(len(plan.field.digests)):
            for place, seed in enumerate(plan.seeds):
                # Take turns at going first, when the processor's caches are cold.
                turn = (index + place) % len(order)
                for entrant in (*order[turn:], *order[:turn]):
                    key = self.key(plan.field, (index, entrant, seed), plan.budget)
                    found = self.store.get(key)
                    failure = machine in found and found[machine][0].status in FAILURES
                    if force or machine not in found or (failure and retry_failed):
                        missing[key] = (index, entrant, seed)
                        elsewhere += bool(found) and machine not in found
                    else:
                        stored, failed = stored + 1, failed + failure
        if stored:
            hint = f" {failed:,} of those failed; --retry-failed runs them again." if failed else ""
            self.progress.say(
                f"{stored:,} of {plan.size:,} runs are already in the store; "
                f"{len(missing):,} to run.{hint}"
            )
        if elsewhere:
            self.progress.say(
                f"{elsewhere:,} stored runs were timed on another machine, and are run again here."
            )
        description = plan.description | {"machine": machine}
        self.store.note_plan(description)
        with self.progress.bar(plan.title or plan.field.suite.name, len(missing)) as advance:
            for _ in self.run(plan.field, missing.values(), plan.budget, machine):
                advance()
        return description

    @staticmethod
    def key(field: Field, task: Task, budget: Budget) -> str:
        index, entrant, seed = task
        return run_key(field.digests[index], field.identity(entrant), seed, budget)

    def run(
        self, field: Field, tasks: Iterable[Task], budget: Budget, machine: str
    ) -> Iterator[Task]:
        """Run `tasks`, yielding each once it is committed."""

        def job(index: int, entrant: Entrant, seed: int) -> Job:
            key, parcel = field.digests[index] + field.code, field.parcel(index)
            return Job(key, parcel, entrant.pickled, entrant.script, seed, budget, self.limits)

        for task, outcome, facts in self._runner.run((task, job(*task)) for task in tasks):
            index, entrant, seed = task
            if outcome.status == REFUSED:
                raise InputError(f"{entrant.label}: {outcome.message}")
            names = (field.problem_name, field.suite.cases[index].name, entrant.name)
            about = (*names, to_json(entrant.params), seed, budget.time, budget.evaluations)
            self.store.put(self.key(field, task, budget), machine, about, outcome, facts)
            yield task
