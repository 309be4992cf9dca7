"""Whether a timed comparison measures the speed of code, and how it looks with that taken out."""

import math
from collections.abc import Sequence
from statistics import median
from typing import Any

from mhbench.analysis.anytime import COST, EVALUATIONS
from mhbench.analysis.comparison import Comparison
from mhbench.analysis.stages import part_way
from mhbench.core.record import RunRecord, costs_over_time

FAR_APART = 10.0
"""Rates of evaluation that differ so many times are pointed out."""
_FEWEST = 10
"""A run cut off before so many evaluations shows only how it starts."""
_USED_UP = 0.9
"""A run that took this share of its time was stopped by the clock, and not by its own result."""


def by_evaluations(
    comparison: Comparison, labels: Sequence[str], instances: Sequence[str]
) -> dict[str, Any] | None:
    """The median rates, and the ranks at equal evaluations; None if the rates are alike.

    On each instance, all runs are cut off at the fewest evaluations that any had time for. An
    algorithm with a run that had time for hardly any is not ranked, and if one is left, none is.
    """

    def timed_out(run: RunRecord) -> bool:
        return run.evaluations > 0 and run.seconds >= _USED_UP * (
            comparison.budget.time or math.inf
        )

    cells = {
        (label, name): list(filter(timed_out, comparison.cells[label, name]))
        for label in labels
        for name in instances
    }
    paces = {
        label: [run.evaluations / run.seconds for name in instances for run in cells[label, name]]
        for label in labels
    }
    rates = {label: median(own) for label, own in paces.items() if own}
    if not rates or max(rates.values()) < FAR_APART * min(rates.values()):
        return None
    counts = {
        key: min((x.evaluations for x in own), default=math.inf) for key, own in cells.items()
    }
    labels = [x for x in labels if all(counts[x, name] >= _FEWEST for name in instances)]
    if len(labels) < 2 or not rates.keys() & set(labels):
        return {"rates": rates, "evaluations": None, "ranks": {}, "mean_excess": {}}
    fewest = {name: min(counts[x, name] for x in labels) for name in instances}

    def cost(run: RunRecord) -> list[float]:
        within = (p[COST] for p in costs_over_time(run) if p[EVALUATIONS] <= fewest[run.instance])
        return [min((x for x in within if x is not None), default=math.inf)]

    [samples] = part_way(comparison, labels, instances, cost)
    ranks = samples.ranks(labels)
    return {
        "rates": rates,
        "evaluations": round(median(x for x in fewest.values() if x < math.inf)),
        "ranks": ranks,
        "mean_excess": {label: float(samples[label].mean()) for label in ranks},
    }
