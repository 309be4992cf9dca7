"""Joins a store and a runner: finds which runs are missing, does those, and keeps them."""

import dataclasses
from collections.abc import Container, Iterable, Iterator
from pathlib import Path
from typing import Any, Self

import psutil

from mhbench.core.budget import positive
from mhbench.core.errors import InputError, whole_number
from mhbench.core.record import FAILURES, to_json
from mhbench.core.referee import REFUSED
from mhbench.core.text import listing
from mhbench.running.cluster import ClusterRunner
from mhbench.running.job import Limits, Runner
from mhbench.running.local import LocalRunner, cores
from mhbench.running.plan import Plan, Task
from mhbench.running.progress import Progress
from mhbench.running.store import Store, reusable


class Session:
    """A context manager. Leaving it, even by Ctrl-C, kills every worker."""

    def __init__(
        self,
        store: str | Path | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        timeout: float | None = None,
        memory: float | None = None,
        progress: bool = False,
    ) -> None:
        jobs = cores() if jobs is None else whole_number("jobs", jobs, 1)
        if jobs > 1024:
            raise InputError("jobs must be at most 1,024; use --scheduler for more")
        asked = {"timeout": timeout, "memory": memory}
        if memory is None and scheduler is None:
            memory = 0.8 * psutil.virtual_memory().total / 2**20 / min(jobs, cores())
        self.limits = Limits(
            None if timeout is None else positive("timeout", timeout),
            None if memory is None else positive("memory", memory),
        )
        self.limit_flags = "".join(f" --{key} {x}" for key, x in asked.items() if x is not None)
        self.progress = Progress(progress)
        self._warned: set[str] = set()
        self._tried: set[str] = set()
        """The keys of the runs that `refusals` did, until their plan is carried out."""
        self.store = Store(None if store is None else Path(store), warn=self.progress.warn)
        try:
            self.runner: Runner = (
                LocalRunner(jobs, self.progress.say)
                if scheduler is None
                else ClusterRunner(scheduler, self.progress.warn)
            )
        except BaseException:
            self.store.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self.runner.close()
        finally:
            self.store.close()

    def machine(self, plan: Plan) -> str:
        """The machine that results are filed under: none, unless time is part of the budget."""
        kind = self._machine(plan)
        for obstacle, names in plan.obstacles().items() if self.store.path else ():
            self.progress.warn(
                f"No stored run is reused for {listing(names)}, which cannot be shown to be "
                f"unchanged: {obstacle}."
            )
        return kind

    def _machine(self, plan: Plan) -> str:
        plugins = [
            (plan.problem_name, plan.problem),
            *((c.name, c.algorithm) for c in plan.configs),
        ]
        kind = self.runner.machine(plugins, plan.budget.time is not None)
        return kind if plan.budget.time is not None else ""

    def refusals(self, plan: Plan) -> dict[str, str]:
        """Do each algorithm's first run. For each label that refuses the problem, its reason."""
        tasks = [(0, config, plan.seeds[0]) for config in plan.contestants[::-1]]
        found = self.store.get_all(list(map(plan.key, tasks)))
        tasks = [task for task, stored in zip(tasks, found, strict=True) if not stored]
        refused: dict[str, str] = {}
        with self.progress.bar(f"First runs on {plan.suite.name}", len(tasks)) as advance:
            for task in self.run(plan, tasks, self._machine(plan), refused=refused):
                self._tried.add(plan.key(task))
                advance()
        return {x.label: refused[x.label] for x in plan.configs if x.label in refused}

    def carry_out(self, plan: Plan, force: bool, retry_failed: bool) -> dict[str, Any]:
        """Do the plan's missing runs, and return its stored description."""
        machine = self.machine(plan)
        missing: dict[str, Task] = {}
        stored = failed = elsewhere = 0
        # The usual algorithms end with two unlike ones, so workers share out first compilation.
        order = plan.configs[::-1]
        for index in range(len(plan.digests)):
            # Take turns at going first, when the processor's caches are cold.
            tasks = [
                (index, order[(index + place + turn) % len(order)], seed)
                for place, seed in enumerate(plan.seeds)
                for turn in range(len(order))
            ]
            keys = list(map(plan.key, tasks))
            for task, key, found in zip(tasks, keys, self.store.get_all(keys), strict=True):
                if key in self._tried:
                    continue
                failure = machine in found and found[machine][0].status in FAILURES
                if force or not reusable(found, machine) or (failure and retry_failed):
                    missing[key] = task
                    elsewhere += bool(found) and machine not in found
                else:
                    stored, failed = stored + 1, failed + failure
            self._tried.difference_update(keys)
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
        description = plan.description | {"machine": machine, "limits": self.limit_flags}
        description["command"] = plan.command.with_flags(self.limit_flags)  # Limits end runs.
        self.store.note_plan(description)
        with self.progress.bar(plan.title or plan.suite.name, len(missing)) as advance:
            for _ in self.run(plan, missing.values(), machine):
                advance()
        return description

    def run(
        self,
        plan: Plan,
        tasks: Iterable[Task],
        machine: str,
        trying: Container[str] = (),
        refused: dict[str, str] | None = None,
    ) -> Iterator[Task]:
        """Run `tasks`, yielding each once the store has it.

        Settings that an algorithm refuses are an error, unless we are only `trying` that label,
        or are collecting the reasons in `refused`.
        """
        budget, jobs = plan.budget, ((task, plan.job(task, self.limits)) for task in tasks)
        for task, outcome, facts in self.runner.run(jobs):
            index, config, seed = task
            if outcome.status == REFUSED and refused is not None:
                refused[config.label] = outcome.message
                continue
            if outcome.status == REFUSED and config.label in trying:
                outcome = dataclasses.replace(outcome, status="error")
            elif outcome.status == REFUSED:
                raise InputError(f"{config.label}: {outcome.message}")
            if not outcome.reusable and outcome.notes[-1] not in self._warned:
                self._warned.add(outcome.notes[-1])
                self.progress.warn(outcome.notes[-1])
            names = (plan.problem_name, plan.suite.cases[index].name, config.name)
            about = (*names, to_json(config.params), seed, budget.time, budget.evaluations)
            self.store.put(plan.key(task), machine, about, outcome, facts)
            yield task
