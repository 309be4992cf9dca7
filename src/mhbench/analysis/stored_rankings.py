"""Finds the comparisons in a store that were asked for together, one for each problem."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

from mhbench.analysis.comparison import Comparison
from mhbench.analysis.stored import gather
from mhbench.core.text import listing, plural
from mhbench.running.store import Store


@dataclasses.dataclass
class Ranking:
    """The runs of one command on several problems, and of no other command."""

    comparisons: list[Comparison]
    command: str
    problems: Sequence[str] = ()
    """All that were asked for. Those with no comparison were not run, or were filtered out."""
    skipped: Mapping[str, Mapping[str, str]] = dataclasses.field(default_factory=dict)
    """For each problem, why each label that does not suit it was not run."""
    others: bool = False
    """Whether the command also made comparisons without local search."""
    outdated: Sequence[str] = ()
    """The problems on which these algorithms have since been run with other code or data."""
    assessment: dict[str, Any] = dataclasses.field(default_factory=dict)
    """Filled in by `result_set.rankings_in`."""

    @property
    def heading(self) -> str:
        title, names = self.comparisons[0].title, [x.problem for x in self.comparisons]
        seeds = sorted({len({run.seed for run in x.runs}) for x in self.comparisons})
        budgets = {str(x.budget) for x in self.comparisons}
        facts = [
            f"{seeds[0]} to " * bool(seeds[1:]) + plural(seeds[-1], "seed"),
            budgets.pop() if len(budgets) == 1 else "each suite's own time",
        ]
        return (
            f"{title + ': ' if title else ''}Ranking across {listing(names, most=12)} "
            f"({plural(len(names), 'problem')}, {', '.join(facts)})"
        )


def gather_rankings(
    stores: Sequence[Store], plans: Sequence[Mapping[str, Any]], shown: Sequence[Comparison] = ()
) -> list[Ranking]:
    """`plans` come oldest first. `shown` are the comparisons that a report makes of them all."""
    groups: dict[tuple[str, str], list[Mapping[str, Any]]] = {}
    for plan in (plan for plan in plans if "across" in plan):
        groups.setdefault((plan["across"]["asked"], plan["machine"]), []).append(plan)
    rankings = []
    for group in groups.values():
        mark = group[-1]["across"]
        # A command that was repeated after an edit, and then stopped, must not mix old and new.
        latest = {x["problem"]: x for x in group if x["across"]["code"] == mark["code"]}
        own = [latest[name] for name in mark["problems"] if name in latest]
        found = [comparison for plan in own for comparison in gather(stores, [plan])]
        if len(found) > 1:
            outdated = [x.problem for x in found if _outdated(x, shown)]
            facts = mark["command"], mark["problems"], mark["skipped"], mark["others"]
            rankings.append(Ranking(found, *facts, outdated))
    return rankings


def _outdated(own: Comparison, shown: Sequence[Comparison]) -> bool:
    def place(x: Comparison) -> tuple[Any, ...]:
        return x.title, x.problem, x.suite, x.budget, x.machine, x.options

    def content(x: Comparison) -> set[str]:
        digests = {case["digest"] for plan in x.plans for case in plan["cases"]}
        return digests | {x.algorithms[label]["identity"] for label in x.algorithms}

    rivals = [x for x in shown if place(x) == place(own)]
    return bool(rivals) and not any(content(own) <= content(x) for x in rivals)
