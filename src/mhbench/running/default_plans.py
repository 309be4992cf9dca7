"""The plans that `compare` makes of its arguments."""

from collections.abc import Mapping
from typing import Any

from mhbench.core.budget import Budget
from mhbench.core.capabilities import LocalSearch
from mhbench.core.suitability import kinds_of, offered
from mhbench.running.configuration import Configuration
from mhbench.running.plan import Plan

NO_LOCAL_SEARCH = " (no LS)"
"""The end of the labels in a default comparison's second plan."""

_LESSER_SHARE = 0.3
"""Of a suite's usual time, what the runs of the plan that matters less get."""


def plans_for(
    instances: Any,
    problem: Any,
    algorithms: Any,
    seeds: Any,
    time: float | None,
    evaluations: int | None,
    options: Mapping[str, Any] | None,
    baseline: str | None,
    twins: bool | None = None,
    target: float | None = None,
) -> list[Plan]:
    """A comparison's plan and, if it names no algorithms, one with no local search."""
    plans = [
        first := Plan(
            instances,
            problem,
            algorithms,
            3 if seeds is None else seeds,
            time,
            evaluations,
            options,
            target,
        )
    ]
    first.test_against(baseline)
    if algorithms is None and _has_local_search(first):
        plain = [_plain(c) for c in first.configs if LocalSearch not in c.algorithm.needs]
        plans.append(second := first.varied(plain))
        second.title, second.seeds = "Without local search", [0] if seeds is None else first.seeds
        second.test_against(next((c.label for c in plain if c.name == baseline), None))
        if time is None and evaluations is None:
            _share_time(first, second, seeds is None)
    for plan in plans if twins or (twins is None and algorithms is None) else ():
        plan.add_twins()
    return plans


def _has_local_search(plan: Plan) -> bool:
    problem = plan.problem
    offers = [offered(problem, kind) for kind in kinds_of(problem, plan.suite.cases)]
    return all(LocalSearch in own for own in (problem.offers, *offers))


def _plain(config: Configuration) -> Configuration:
    """With no descent to level them, algorithms must build alike: their preset `matched` does."""
    # Its values are spelt out too, which keeps tuning from changing them.
    presets = config.algorithm.presets
    matched = {"preset": "matched", **presets["matched"]} if "matched" in presets else {}
    return config.with_settings(matched | {"local_search": False}, config.label + NO_LOCAL_SEARCH)


def _share_time(searching: Plan, plain: Plan, choose_seeds: bool) -> None:
    suite = searching.suite
    target = searching.budget.target
    lesser = Budget(float(f"{_LESSER_SHARE * suite.seconds:.3g}"), target=target)
    if suite.seconds_without_local_search is None:
        plain.budget = lesser
        return
    plain.budget = Budget.of(suite.seconds_without_local_search, None, suite.seconds, target)
    searching.budget, searching.aside = lesser, True
    searching.seeds = [0] if choose_seeds else searching.seeds
