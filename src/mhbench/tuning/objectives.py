"""What a run scores in tuning. Lower is better, and every score is finite."""

import math
from collections.abc import Callable

from mhbench.analysis.anytime import COST, axis
from mhbench.core.budget import Budget
from mhbench.core.record import Outcome, cost_trace, excess, relative

FAILED = 2.0
"""The score of a run with no solution. No other score is above 1."""

_RESOLUTION = 1e-4


def primal_gap(cost: float, reference: float) -> float:
    """The excess e as e / (1 + e), which for positive costs is Berthold's primal gap."""
    over = excess(cost, reference)
    return 0.0 if abs(over) < 1e-8 else over / (1 + over) if over > 0 else max(-1.0, over)


def _log_scale(gap: float) -> float:
    return math.copysign(math.log1p(abs(gap) / _RESOLUTION), gap) / math.log1p(1 / _RESOLUTION)


def _integral(
    outcome: Outcome, reference: float, budget: Budget, scale: Callable[[float], float], sign: int
) -> float:
    """The mean scaled gap over the whole budget. It is 1 until the first solution."""
    column, limit, _ = axis(budget)
    area, since, level = 0.0, 0.0, 1.0
    for point in cost_trace(outcome.trace, sign):
        if point[COST] is not None:
            now = min(1.0, point[column] / limit)
            area += level * (now - since)
            since, level = now, scale(primal_gap(point[COST], reference))
    return area + level * (1.0 - since)


OBJECTIVES = ("anytime", "primal-integral", "excess", "gap")


def score(
    objective: str, outcome: Outcome, reference: float | None, budget: Budget, sign: int = 1
) -> float:
    """`reference` is a cost, and `sign` turns the outcome's values into costs."""
    if outcome.status != "ok" or outcome.objective is None or reference is None:
        return FAILED
    if objective == "excess":
        return primal_gap(sign * outcome.objective, reference)
    if objective == "gap":
        bound = outcome.lower_bound
        return (
            1.0
            if bound is None
            else min(1.0, relative(sign * (outcome.objective - bound), outcome.objective))
        )
    return _integral(
        outcome, reference, budget, _log_scale if objective == "anytime" else float, sign
    )
