"""What runs had achieved at each point of their budget."""

import math
from typing import Any

import numpy as np

from mhbench.analysis.comparison import Comparison
from mhbench.core.budget import Budget
from mhbench.core.record import (
    NEGLIGIBLE,
    RunRecord,
    budget_of,
    costs_over_time,
    slack,
)

SECONDS, EVALUATIONS, COST, BOUND = range(4)


def axis(budget: Budget) -> tuple[int, float, str]:
    """The trace column that measures effort under this budget, its limit, and its name."""
    if budget.time is not None:
        return SECONDS, budget.time, "CPU seconds"
    return EVALUATIONS, float(budget.evaluations or 1), "Evaluations"


def effort_to_target(comparison: Comparison, run: RunRecord, target: float) -> float | None:
    """The effort at which the run first reached `target`, or None if it never did."""
    enough = target + comparison.slack(run.instance, target)
    if run.objective is None or comparison.sign * run.objective > enough:
        return None
    points = [point for point in costs_over_time(run) if point[COST] is not None]
    # A trace has the costs that the algorithm claimed, which may have drifted from the true ones.
    enough = max([enough, *(p[COST] + slack(p[COST]) for p in points[-1:])])
    column = axis(comparison.budget)[0]
    return next((float(point[column]) for point in points if point[COST] <= enough), None)


def expected_effort(comparison: Comparison, label: str, over: float) -> tuple[float, int]:
    """The expected running time to within the excess `over`, and how many runs got there.

    It is all the runs' effort over their successes, each instance weighing the same. A run that
    does not get there is charged its budget.
    """
    spent, successes, count, budget = 0.0, 0.0, 0, comparison.budget
    for run in comparison.runs_of(label):
        weight, best = (
            1 / len(comparison.cells[label, run.instance]),
            comparison.targets.get(run.instance),
        )
        effort = None
        if best is not None:
            unit = abs(best) if abs(best) > NEGLIGIBLE else 1.0
            effort = effort_to_target(comparison, run, best + over * unit)
        if effort is not None:
            successes, count = successes + weight, count + 1
        elif budget.time and run.evaluations == budget.evaluations:
            effort = run.seconds  # The other limit came first.
        spent += weight * (axis(budget)[1] if effort is None else effort)
    return (spent / successes if count else math.inf), count


def curves(run: RunRecord, efforts: Any) -> tuple[Any, Any]:
    """The best cost and bound at each of `efforts`; infinite until there is one."""
    column = axis(budget_of(run))[0]
    trace = costs_over_time(run)
    costs = [math.inf, *(math.inf if p[COST] is None else p[COST] for p in trace)]
    bounds = [-math.inf, *(-math.inf if p[BOUND] is None else p[BOUND] for p in trace)]
    places = np.searchsorted([point[column] for point in trace], efforts, side="right")
    places[-1] = len(trace)  # What came within the grace period belongs to the budget's end.
    return np.array(costs)[places], np.array(bounds)[places]
