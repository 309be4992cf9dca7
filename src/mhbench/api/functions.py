"""The functions behind `solve`, `compare`, `run` and `report`."""

import dataclasses
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import Any

from mhbench.analysis.filters import narrow
from mhbench.analysis.stored import gather, make_record
from mhbench.api.results import Results
from mhbench.api.study_file import Study, read_study
from mhbench.core import clock
from mhbench.core.errors import InputError
from mhbench.core.record import RunRecord
from mhbench.core.referee import REFUSED, PreparedInstance, cross_check, execute
from mhbench.core.registry import find_problem
from mhbench.reading.instances import load
from mhbench.running.configuration import resolve_all
from mhbench.running.plan import Plan
from mhbench.running.provenance import provenance
from mhbench.running.session import Session
from mhbench.running.store import Store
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
    suite = dataclasses.replace(load(instance, problem), seconds=SOLVE_SECONDS)
    if len(cases := suite.cases) != 1:
        raise InputError(f"{suite.name} holds {len(cases)} instances; name one: {cases[0].name}")
    if algorithm is None:
        model = find_problem(suite.problem)[1]
        algorithm = model.default_algorithm or resolve_all(None, model)[-1]
    plan = Plan(suite, None, [algorithm], [seed], time, evaluations)
    config = plan.configs[0]
    if isolate:
        with Session(jobs=1, progress=progress) as session:
            return gather(session.store, [session.carry_out(plan, False, False)])[0].runs[0]
    if progress:
        clock.announce_compilation()
    getattr(config.algorithm, "warm_up", lambda: None)()
    prepared = PreparedInstance(plan.problem, cases[0].instance)
    outcome = execute(prepared, config.algorithm, seed, plan.budget)
    if outcome.status == REFUSED:
        raise InputError(f"{config.label}: {outcome.message}")
    outcome = cross_check(outcome, cases[0].reference, float("inf"))
    about = {"name": config.name, "label": config.label, "params": config.params}
    return make_record(plan.problem_name, cases[0], about, seed, plan.budget, outcome, provenance())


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
    plan = Plan(instances, problem, algorithms, seeds, time, evaluations)
    with Session(store, jobs, scheduler, timeout, memory, progress) as session:
        return carry_out(session, Study([plan]), force, retry_failed)


def carry_out(session: Session, study: Study, force: bool, retry_failed: bool) -> Results:
    done = [session.carry_out(plan, force, retry_failed) for plan in study.plans]
    results = Results([found for plan in done for found in gather(session.store, [plan])])
    for setup, output in study.tunings:
        from mhbench.tuning.tune import run_tuning

        results.tunings.append(run_tuning(session, setup))
        if output is not None:
            results.tunings[-1].save(output)
    return results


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
        return carry_out(session, study, force, retry_failed)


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
