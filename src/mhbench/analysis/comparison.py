"""Runs that may be compared with one another: one problem, suite, budget and machine."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from mhbench.core.budget import Budget
from mhbench.core.record import Outcome, RunRecord, relative, slack
from mhbench.core.referee import cross_check
from mhbench.core.suite import Case, Published, Reference
from mhbench.core.text import plural
from mhbench.running.plan import run_key
from mhbench.running.store import Store

FAILED_EXCESS = 1.0
"""The least excess charged to a run that gave no solution."""


@dataclasses.dataclass
class Comparison:
    title: str
    problem: str
    suite: str
    independent: bool
    budget: Budget
    machine: str
    cases: dict[str, Case]
    """By name, with no instance."""
    algorithms: dict[str, Mapping[str, Any]]
    """By label, as plans describe them."""
    commands: list[str]
    runs: list[RunRecord] = dataclasses.field(default_factory=list)
    missing: int = 0

    @property
    def heading(self) -> str:
        seeds = plural(len({run.seed for run in self.runs}), "seed")
        facts = f"{self.problem}, {plural(len(self.cases), 'instance')}, {seeds}, {self.budget}"
        return f"{self.title + ': ' if self.title else ''}{self.suite} ({facts})"

    @cached_property
    def cells(self) -> dict[tuple[str, str], list[RunRecord]]:
        """The runs of each label on each instance."""
        cells: dict[tuple[str, str], list[RunRecord]] = {}
        for run in self.runs:
            cells.setdefault((run.label, run.instance), []).append(run)
        return cells

    @cached_property
    def found(self) -> dict[str, float]:
        """The best cost that any run found for each instance."""
        found: dict[str, float] = {}
        for run in self.runs:
            if run.objective is not None:
                found[run.instance] = min(run.objective, found.get(run.instance, math.inf))
        return found

    @cached_property
    def targets(self) -> dict[str, float]:
        """Each instance's reference value, or else the best cost found. Unsolved ones have none."""
        return self.found | {
            n: case.reference.value for n, case in self.cases.items() if case.reference
        }

    @cached_property
    def bounds(self) -> dict[str, float]:
        """The best lower bound that any run proved for each instance."""
        best: dict[str, float] = {}
        for run in self.runs:
            if run.lower_bound is not None:
                best[run.instance] = max(run.lower_bound, best.get(run.instance, -math.inf))
        return best

    @cached_property
    def scored(self) -> list[str]:
        """The instances that count: all but those proven to have no solution."""
        impossible = {run.instance for run in self.runs if run.status == "infeasible"}
        return [name for name in self.cases if name not in impossible]

    @cached_property
    def _penalties(self) -> dict[str, float]:
        worst = dict.fromkeys(self.cases, FAILED_EXCESS)
        for run in self.runs:
            if run.objective is not None:
                excess = self.excess_of(run.instance, run.objective)
                worst[run.instance] = max(worst[run.instance], 2 * excess)
        return worst

    @cached_property
    def assessment(self) -> dict[str, Any]:
        from mhbench.analysis.verdict import assess

        return assess(self)

    def excess_of(self, instance: str, cost: float, tolerance: float = 0.0) -> float:
        """The excess of a cost over the instance's target; zero if only rounding parts them."""
        target = self.targets[instance]
        if abs(cost - target) <= tolerance + slack(target, self.cases[instance].reference):
            return 0.0
        return relative(cost - target, target)

    def excess(self, run: RunRecord) -> float:
        """A run's excess. One with no solution is charged more than any run that has one."""
        if run.objective is None:
            return self._penalties[run.instance]
        return self.excess_of(run.instance, run.objective)

    def runs_of(self, label: str) -> list[RunRecord]:
        """A label's runs on the instances that count."""
        return [run for name in self.scored for run in self.cells.get((label, name), ())]

    @property
    def against(self) -> str:
        """What excess is measured against."""
        references = [self.cases[name].reference for name in self.scored]
        if not any(references):
            return "best found"
        if not all(references):
            return "best known, else best found"
        return "optimum" if all(r and r.proven for r in references) else "best known"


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
        status=outcome.status,
        objective=outcome.objective,
        lower_bound=outcome.lower_bound,
        seconds=outcome.seconds,
        evaluations=outcome.evaluations,
        seconds_to_best=outcome.seconds_to_best,
        message=outcome.message,
        traceback=outcome.traceback,
        reference=case.reference,
        provenance=provenance,
        _budget=budget,
        _solution=outcome.solution,
        _trace=outcome.trace,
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
        found = []
        for label, about in algorithms.items():
            for seed in sorted(seeds.get((name, label), ())):
                key = run_key(cases[name]["digest"], about["identity"], seed, comparison.budget)
                if (stored := store.get(key).get(comparison.machine)) is None:
                    comparison.missing += 1
                else:
                    found.append((about, seed, *stored))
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
