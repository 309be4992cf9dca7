"""Each algorithm's figures over a suite."""

from collections.abc import Iterable
from statistics import fmean
from typing import Any

from mhbench.analysis.comparison import Comparison
from mhbench.core.record import RunRecord, relative


def summarise(comparison: Comparison) -> list[dict[str, Any]]:
    """Measured rows, then published ones. Means are over instances, after seeds within each."""
    place = {
        "problem": comparison.problem,
        "suite": comparison.suite,
        "title": comparison.title,
        "budget": comparison.budget.to_dict(),
        "against": comparison.against,
    }
    published = dict.fromkeys(p.label for case in comparison.cases.values() for p in case.published)
    rows = [_measured(comparison, label) for label in comparison.algorithms]
    return [row | place for row in rows + [_published(comparison, label) for label in published]]


def _measured(comparison: Comparison, label: str) -> dict[str, Any]:
    cells = [cell for name in comparison.scored if (cell := comparison.cells.get((label, name)))]
    runs = [run for cell in cells for run in cell]
    excesses = [[comparison.excess(run) for run in cell] for cell in cells]
    bounded = any(run.lower_bound is not None for run in runs)

    def own_gap(run: RunRecord) -> float:
        return 1.0 if run.gap is None else run.gap

    def shared_gap(run: RunRecord) -> float:
        if run.objective is None:
            return 1.0
        return max(
            0.0,
            relative(
                comparison.sign * run.objective - comparison.bounds[run.instance], run.objective
            ),
        )

    def to_best(run: RunRecord) -> float:
        if run.seconds_to_best is None:
            return max(run.seconds, comparison.budget.time or 0.0)
        return run.seconds_to_best

    covered = all(cell[0].instance in comparison.bounds for cell in cells)
    return {
        "algorithm": label,
        "published": False,
        "published_budget": None,
        "twin_of": next((x for x, twin in comparison.twins.items() if twin == label), None),
        "runs": len(runs),
        "failed": sum(run.status != "ok" for run in runs),
        "hits": sum(excess <= 0 for cell in excesses for excess in cell),
        "mean_excess": _mean(map(fmean, excesses)),
        "worst_excess": max(map(max, excesses), default=None),
        "mean_gap": _mean(fmean(map(own_gap, cell)) for cell in cells) if bounded else None,
        "mean_gap_to_best_bound": _mean(fmean(map(shared_gap, c)) for c in cells)
        if covered
        else None,
        "mean_seconds_to_best": _mean(fmean(map(to_best, cell)) for cell in cells),
    }


def _published(comparison: Comparison, label: str) -> dict[str, Any]:
    results = [
        (name, result)
        for name, case in comparison.cases.items()
        for result in case.published
        if result.label == label and name in comparison.targets
    ]
    excesses = [comparison.excess_of(name, r.objective, r.tolerance) for name, r in results]
    gaps = [
        relative(comparison.sign * (result.objective - result.lower_bound), result.objective)
        for _, result in results
        if result.lower_bound is not None
    ]
    return {
        "algorithm": label,
        "published": True,
        "published_budget": "; ".join(dict.fromkeys(r.budget for _, r in results if r.budget)),
        "twin_of": None,
        "runs": len(results),
        "failed": 0,
        "hits": sum(excess <= 0 for excess in excesses),
        "mean_excess": _mean(excesses),
        "worst_excess": max(excesses, default=None),
        "mean_gap": _mean(gaps),
        "mean_gap_to_best_bound": None,
        "mean_seconds_to_best": None,
    }


def _mean(values: Iterable[float]) -> float | None:
    listed = list(values)
    return fmean(listed) if listed else None
