"""Cost against the number of open sites."""

import dataclasses
from typing import Any

from mhbench.api.functions import SOLVE_SECONDS, compare, solve
from mhbench.core.errors import InputError
from mhbench.core.record import RunRecord
from mhbench.core.suite import Case, Suite
from mhbench.reading.instances import load
from mhbench.reading.scripts import find_problem

_EITHER_SIDE = 2


def sweep(
    problem: Any,
    instance: Any,
    algorithm: Any = None,
    *,
    open_sites: Any = None,
    seed: int = 0,
    time: float | None = None,
    evaluations: int | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> dict[int, RunRecord]:
    """Solve a location instance with each number of open sites in a range such as `(3, 8)`.

    By default that is the instance's own range, or else two either side of its best design.
    """
    name, model = find_problem(problem)
    if not hasattr(model, "_depots"):
        raise InputError(f"a sweep counts open sites, and {name} has none")
    suite = load(instance, problem, open_sites=open_sites)
    if len(suite.cases) != 1:
        raise InputError(f"{suite.name} holds {len(suite.cases)} instances; name one")
    case, algorithm = suite.cases[0], algorithm or model.default_algorithm
    budget: dict[str, Any] = {"time": time, "evaluations": evaluations, "progress": progress}
    least, most = case.instance.open_sites or (0, 0)
    if not most:
        first = solve(problem, suite, algorithm, seed=seed, isolate=True, **budget)
        if first.solution is None or first.status != "ok":
            raise InputError(f"{case.name} has no design to start from: {first.message}")
        least = most = len(model._depots(case.instance, first.solution))
    if least == most:
        least, most = least - _EITHER_SIDE, min(most + _EITHER_SIDE, case.instance.sites)
    counts = range(max(1, least), most + 1)
    cases: list[Case] = [
        dataclasses.replace(load(case, problem, open_sites=count).cases[0], name=f"{count} open")
        for count in counts
    ]
    each = Suite(case.name, problem, cases, seconds=SOLVE_SECONDS)
    runs = compare(each, [algorithm], seeds=[seed], jobs=jobs, **budget).runs
    return {
        count: dataclasses.replace(run, instance=case.name)
        for count, run in zip(counts, runs, strict=True)
    }
