"""Runs that may be compared with one another: one problem, suite, budget and machine."""

import dataclasses
import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from mhbench.analysis.bounds import proved_a_bound
from mhbench.core.budget import Budget
from mhbench.core.record import RunRecord, beats_reference, excess, slack
from mhbench.core.suite import Case
from mhbench.core.text import listing, plural

LEVEL = 0.05
"""The chance of a false finding that the tests allow: in the ranking, and again among twins."""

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
    assessment: dict[str, Any] = dataclasses.field(default_factory=dict)
    """Filled in by `verdict.assessed`."""
    sign: int = 1
    """What turns the runs' objectives into costs. Everything below is in costs."""
    baseline: str = ""
    superseded: set[str] = dataclasses.field(default_factory=set)
    """Labels and instances that meant something else in another store."""
    options: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    """How the instances were read."""
    caveat: str = ""
    aside: bool = False
    """Whether it only backs up another comparison, so that a few lines may sum it up."""
    tuning: Mapping[str, Any] | None = None
    """If the algorithms were tuned first: on which `instances`, and with how many `runs`."""
    plans: list[Mapping[str, Any]] = dataclasses.field(default_factory=list)
    """The stored plans that it was made from."""

    @property
    def heading(self) -> str:
        seeds = plural(len({run.seed for run in self.runs}), "seed")
        facts = f"{self.problem}, {plural(len(self.cases), 'instance')}, {seeds}, {self.budget}"
        facts += "".join(
            f", {key.replace('_', ' ')} {value}" for key, value in self.options.items()
        )
        parts = self.suite.split(",")
        suite = listing(parts, most=3) if len(parts) > 3 else self.suite
        return f"{self.title + ': ' if self.title else ''}{suite} ({facts})"

    @cached_property
    def cells(self) -> dict[tuple[str, str], list[RunRecord]]:
        """The runs of each label on each instance."""
        cells: dict[tuple[str, str], list[RunRecord]] = {}
        for run in self.runs:
            cells.setdefault((run.label, run.instance), []).append(run)
        return cells

    @cached_property
    def twins(self) -> dict[str, str]:
        """For each label that learns, the one that differs only in `learning=false`, if any."""
        return {
            label: twin
            for twin, idle in self.algorithms.items()
            if idle.get("learner")
            for label, about in self.algorithms.items()
            if label != twin
            and about["identity"] == idle["learner"]
            and idle["twin_of"] in (None, label)
        }

    @property
    def contestants(self) -> list[str]:
        """The labels that are ranked: all but the twins that the harness added."""
        added = {twin for twin in self.twins.values() if self.algorithms[twin].get("twin_of")}
        return [label for label in self.algorithms if label not in added - {self.baseline}]

    @cached_property
    def found(self) -> dict[str, float]:
        """The best cost that any run found for each instance."""
        found: dict[str, float] = {}
        for run in self.runs:
            if run.objective is not None:
                found[run.instance] = min(
                    self.sign * run.objective, found.get(run.instance, math.inf)
                )
        return found

    @cached_property
    def targets(self) -> dict[str, float]:
        """What excess is measured from: the budget's target, or else the `references`."""
        if self.budget.target is not None:
            return dict.fromkeys(self.cases, self.sign * self.budget.target)
        return self.references

    @cached_property
    def references(self) -> dict[str, float]:
        """Each instance's reference value, or else the best cost found. Unsolved ones have none."""
        return self.found | {
            n: self.sign * case.reference.value for n, case in self.cases.items() if case.reference
        }

    @cached_property
    def bounds(self) -> dict[str, float]:
        """The best lower bound that is recorded, or that any run proved, for each instance."""
        recorded = {
            name: case.reference.lower_bound for name, case in self.cases.items() if case.reference
        }
        best = {name: self.sign * bound for name, bound in recorded.items() if bound is not None}
        for run in self.runs:
            if run.lower_bound is not None:
                best[run.instance] = max(
                    self.sign * run.lower_bound, best.get(run.instance, -math.inf)
                )
        return best

    @cached_property
    def provers(self) -> set[str]:
        """The labels that proved a bound, beyond any that the problem gave to every run."""
        return {x for x in self.algorithms if any(map(proved_a_bound, self.runs_of(x)))}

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
                over = self.excess_of(run.instance, run.objective)
                worst[run.instance] = max(worst[run.instance], 2 * over)
        return worst

    @cached_property
    def records(self) -> list[RunRecord]:
        """For each instance whose best known value was beaten, the run that did best."""
        best: dict[str, RunRecord] = {}
        for run in self.runs:
            if beats_reference(run) and self.sign * run.objective <= self.found[run.instance]:  # type: ignore[operator]
                best.setdefault(run.instance, run)
        return list(best.values())

    def excess_of(self, instance: str, objective: float, tolerance: float = 0.0) -> float:
        """The shortfall from the instance's target; zero if only rounding parts the two."""
        cost, target = self.sign * objective, self.targets[instance]
        if abs(cost - target) <= tolerance + self.slack(instance, target):
            return 0.0
        # How far a run overshoots the value at which it is stopped is only luck.
        return max(excess(cost, target), -math.inf if self.budget.target is None else 0.0)

    def goal(self, instance: str) -> float:
        """The cost to which efforts are compared: the best found, or the budget's target."""
        stop = -math.inf if self.budget.target is None else self.targets[instance]
        return max(stop, self.found.get(instance, -math.inf))

    def slack(self, instance: str, cost: float) -> float:
        """What rounding may part two costs by, in a published value too if excess is from that."""
        return slack(cost, self.cases[instance].reference if self.budget.target is None else None)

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
        if self.budget.target is not None:
            return "target"
        references = [self.cases[name].reference for name in self.scored]
        if not any(references):
            return "best found"
        if not all(references):
            return "best known, else best found"
        return "optimum" if all(r and r.proven for r in references) else "best known"
