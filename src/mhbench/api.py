"""The functions behind `solve`, `compare`, `run` and `report`."""

import shlex
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from mhbench.analysis.comparison import Comparison, gather, make_record
from mhbench.analysis.filters import narrow
from mhbench.analysis.results import Results
from mhbench.core import clock
from mhbench.core.budget import Budget
from mhbench.core.entrant import resolve, resolve_all
from mhbench.core.errors import InputError
from mhbench.core.provenance import provenance
from mhbench.core.record import RunRecord
from mhbench.core.referee import REFUSED, Arena, cross_check, execute
from mhbench.core.sources import load
from mhbench.core.suite import Suite
from mhbench.running.plan import Field, Plan, seed_list
from mhbench.running.session import Session
from mhbench.running.store import Store
from mhbench.running.study import Study, read_study
from mhbench.tuning.storage import stored_tunings

SOLVE_SECONDS = 10.0


def solve(
    problem: Any,
    instance: Any,
    algorithm: Any = None,
    *,
    seed: int = 0,
    time: float | None = None,
    evaluations: int | None = None,
    isolate: bool = False,
    progress: bool = False,
) -> RunRecord:
    """Run one algorithm once, by default the problem's best for up to 10 CPU seconds.

    `instance` is anything that `load` takes, if it comes to one instance. The run happens in
    this process, where a debugger can follow it, unless `isolate` is set.
    """
    field = Field(load(instance, problem))
    cases = field.suite.cases
    if len(cases) != 1:
        raise InputError(
            f"{field.suite.name} holds {len(cases)} instances; name one: {cases[0].name}"
        )
    algorithm = field.problem.default_algorithm if algorithm is None else algorithm
    entrant = resolve_all(None, field.problem)[-1] if algorithm is None else resolve(algorithm)
    plan = Plan(field, [entrant], seed_list([seed]), Budget.of(time, evaluations, SOLVE_SECONDS))
    if isolate:
        with Session(None, 1, None, None, None, progress) as session:
            return gather(session.store, [session.carry_out(plan, False, False)])[0].runs[0]
    if progress:
        clock.announce_compilation()
    getattr(entrant.algorithm, "warm_up", lambda: None)()
    arena = Arena(field.problem, cases[0].instance)
    outcome = execute(arena, entrant.algorithm, seed, plan.budget)
    if outcome.status == REFUSED:
        raise InputError(f"{entrant.label}: {outcome.message}")
    outcome = cross_check(outcome, cases[0].reference, float("inf"))
    about = {"name": entrant.name, "label": entrant.label, "params": entrant.params}
    return make_record(
        field.problem_name, cases[0], about, seed, plan.budget, outcome, provenance()
    )


def compare(
    instances: Any,
    algorithms: Any = None,
    *,
    problem: Any = None,
    seeds: int | Iterable[int] = 3,
    time: float | None = None,
    evaluations: int | None = None,
    jobs: int | None = None,
    store: str | Path | None = None,
    scheduler: str | None = None,
    force: bool = False,
    retry_failed: bool = False,
    timeout: float | None = None,
    memory: float | None = None,
    progress: bool = False,
) -> Results:
    """Run every algorithm on every instance with every seed, each in a worker process.

    `instances` is anything that `load` takes. `algorithms` lists specs, classes, objects or
    functions, or maps labels to them. `seeds` is a count or the seeds themselves. With a
    `store`, runs are kept there, and only the missing ones are done. `timeout` (seconds) and
    `memory` (megabytes) replace the usual limits at which a run is killed.
    """
    plan = make_plan(load(instances, problem), algorithms, seeds, time, evaluations)
    with Session(store, jobs, scheduler, timeout, memory, progress) as session:
        return carry_out(session, [plan], force, retry_failed)


def make_plan(
    suite: Suite,
    algorithms: Any,
    seeds: int | Iterable[int],
    time: float | None,
    evaluations: int | None,
    flags: Sequence[str] = (),
) -> Plan:
    """The plan, with the command that repeats it. `flags` are those for reading its files."""
    field = Field(suite)
    entrants = resolve_all(algorithms, field.problem)
    plan = Plan(field, entrants, seed_list(seeds), Budget.of(time, evaluations, suite.seconds))
    words = ["mhbench", "compare", "--instances", suite.name, "--problem", field.problem_name]
    words += ["--algorithms", ",".join(entrant.spec for entrant in entrants)]
    words += ["--seeds", str(len(plan.seeds)), *plan.budget.flags(), *flags]
    plan.command = shlex.join(words)
    if plan.seeds != list(range(len(plan.seeds))):
        plan.command += "  # from Python, with the seeds in the table of runs"
    return plan


def carry_out(session: Session, plans: Sequence[Plan], force: bool, retry_failed: bool) -> Results:
    comparisons: list[Comparison] = []
    for plan in plans:
        comparisons += gather(session.store, [session.carry_out(plan, force, retry_failed)])
    return Results(comparisons)


def run_study(
    path: str | Path,
    *,
    jobs: int | None = None,
    store: str | Path | None = None,
    scheduler: str | None = None,
    force: bool = False,
    retry_failed: bool = False,
    timeout: float | None = None,
    memory: float | None = None,
    progress: bool = False,
) -> Results:
    """Carry out a study file: its comparisons, then its tunings. `store` overrides the file's."""
    study = read_study(Path(path))
    with Session(store or study.store, jobs, scheduler, timeout, memory, progress) as session:
        return carry_out_study(session, study, force, retry_failed)


def carry_out_study(session: Session, study: Study, force: bool, retry_failed: bool) -> Results:
    results = carry_out(session, study.plans, force, retry_failed)
    for setup, output in study.tunings:
        from mhbench.tuning.tune import run_tuning

        results.tunings.append(run_tuning(session, setup))
        if output is not None:
            results.tunings[-1].save(output)
    return results


def load_results(
    store: str | Path,
    *,
    problem: str | None = None,
    instances: str | None = None,
    algorithms: Iterable[str] | None = None,
    time: float | None = None,
    evaluations: int | None = None,
) -> Results:
    """What a store holds, without running anything.

    `instances` is a suite's name or a pattern such as `miranda98/1*`, and `algorithms` lists
    labels or names. Where an algorithm's code has changed, only its latest runs are given.
    """
    with closing(Store(Path(store), write=False)) as opened:
        wanted = [algorithms] if isinstance(algorithms, str) else algorithms and list(algorithms)
        filters = (problem, instances, wanted, time, evaluations)
        results = Results(gather(opened, narrow(opened.plans(), *filters)))
        results.tunings += [
            tuning for tuning in stored_tunings(opened) if tuning._matches(*filters)
        ]
    if not results.runs and not results.tunings:
        raise InputError(f"{store} holds no finished runs that match")
    return results
