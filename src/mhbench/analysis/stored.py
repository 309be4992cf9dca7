"""Makes comparisons from what a store holds."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from mhbench.analysis.comparison import Comparison
from mhbench.core.budget import Budget
from mhbench.core.record import Outcome, RunRecord
from mhbench.core.referee import cross_check, doubts
from mhbench.core.suite import Case, Published, Reference
from mhbench.running.plan import run_key
from mhbench.running.store import Store

_SHARED = Outcome.__dataclass_fields__.keys() & RunRecord.__dataclass_fields__.keys()


def make_record(
    problem: str,
    case: Case,
    algorithm: Mapping[str, Any],
    seed: int,
    budget: Budget,
    outcome: Outcome,
    provenance: Mapping[str, Any],
) -> RunRecord:
    return RunRecord(
        problem=problem,
        instance=case.name,
        algorithm=algorithm["name"],
        label=algorithm["label"],
        params=algorithm["params"],
        seed=seed,
        **{name: getattr(outcome, name) for name in _SHARED},
        reference=case.reference,
        provenance=provenance,
        _budget=budget,
        _solution=outcome.solution,
        _trace=outcome.trace,
        notes=[*case.notes, *doubt] if (doubt := doubts([outcome], case.reference)) else case.notes,
    )


def gather(store: Store, plans: Sequence[Mapping[str, Any]]) -> list[Comparison]:
    """The stored runs of `plans`, oldest plan first. Plans that can be compared are merged."""
    groups: dict[tuple[Any, ...], list[Mapping[str, Any]]] = {}
    for plan in plans:
        key = (
            plan["title"],
            plan["problem"],
            plan["suite"],
            Budget(**plan["budget"]),
            plan["machine"],
        )
        groups.setdefault(key, []).append(plan)
    return [found for group in groups.values() if (found := _merge(store, group)).runs]


def _merge(store: Store, plans: Sequence[Mapping[str, Any]]) -> Comparison:
    """Where a name has stood for several instances or algorithms, the latest holds."""
    latest = plans[-1]
    cases = {case["name"]: case for plan in plans for case in plan["cases"]}
    algorithms = {about["label"]: about for plan in plans for about in plan["algorithms"]}
    seeds: dict[tuple[str, str], set[int]] = {}
    commands = []
    for plan in plans:
        current = [
            a for a in plan["algorithms"] if a["identity"] == algorithms[a["label"]]["identity"]
        ]
        commands += [plan["command"]] if current else []
        for case in plan["cases"]:
            for about in current if case["digest"] == cases[case["name"]]["digest"] else ():
                seeds.setdefault((case["name"], about["label"]), set()).update(plan["seeds"])
    comparison = Comparison(
        **{key: latest[key] for key in ("title", "problem", "suite", "independent")},
        budget=Budget(**latest["budget"]),
        machine=latest["machine"],
        cases={name: _case(case) for name, case in cases.items()},
        algorithms=algorithms,
        commands=list(dict.fromkeys(commands)),
    )
    for name, case in comparison.cases.items():
        wanted = [
            (about, seed)
            for label, about in algorithms.items()
            for seed in sorted(seeds.get((name, label), ()))
        ]
        digest, budget = cases[name]["digest"], comparison.budget
        stored = store.get_all([run_key(digest, a["identity"], seed, budget) for a, seed in wanted])
        found = [
            (*task, *runs[comparison.machine])
            for task, runs in zip(wanted, stored, strict=True)
            if comparison.machine in runs
        ]
        comparison.missing += len(wanted) - len(found)
        best = min((x[2].objective for x in found if x[2].objective is not None), default=math.inf)
        for about, seed, outcome, facts in found:
            checked = cross_check(outcome, case.reference, best)
            comparison.runs.append(
                make_record(
                    comparison.problem, case, about, seed, comparison.budget, checked, facts
                )
            )
    return comparison


def _case(stored: Mapping[str, Any]) -> Case:
    return Case(
        stored["name"],
        None,
        reference=stored["reference"] and Reference(**stored["reference"]),
        factors=stored["factors"],
        published=[Published(**result) for result in stored["published"]],
        notes=stored["notes"],
    )
