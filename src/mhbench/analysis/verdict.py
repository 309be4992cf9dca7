"""Which algorithms differ."""

import itertools
import math
from typing import Any

import numpy as np

from mhbench.analysis import statistics
from mhbench.analysis.anytime import axis, effort_to_target
from mhbench.analysis.cautions import cautions
from mhbench.analysis.comparison import Comparison
from mhbench.analysis.statistics import LEVEL
from mhbench.analysis.wording import in_words

_FEWEST = 6
"""With fewer differences than this, the Wilcoxon test cannot reach the level."""

_ALL_PAIRS_UP_TO = 12
_NEVER = 2.0
"""A run that never reaches the target counts as taking this many budgets."""


class _Samples:
    """One number an instance for each label; or one a seed, if there is a single instance."""

    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self.labels = [label for label in comparison.algorithms if comparison.runs_of(label)]
        self.instances = [
            name
            for name in comparison.scored
            if all((label, name) in comparison.cells for label in self.labels)
        ]
        self.paired = len(self.instances) > 1
        self.excess = {
            label: np.round(self._collect(label, comparison.excess), 10) for label in self.labels
        }
        self._efforts: dict[str, Any] = {}

    def _collect(self, label: str, measure: Any) -> Any:
        cells = [list(map(measure, self._comparison.cells[label, name])) for name in self.instances]
        return np.array([np.mean(cell) for cell in cells] if len(cells) != 1 else cells[0])

    def effort(self, label: str) -> Any:
        comparison = self._comparison

        def measure(run: Any) -> float:
            spent = effort_to_target(comparison, run, comparison.found.get(run.instance, -math.inf))
            return _NEVER * axis(comparison.budget)[1] if spent is None else spent

        if label not in self._efforts:
            self._efforts[label] = self._collect(label, measure)
        return self._efforts[label]

    def tie(self, first: str, second: str) -> bool:
        """Whether costs differ too seldom for any test to tell the two apart."""
        a, b = self.excess[first], self.excess[second]
        if not self.paired:
            return bool((np.concatenate([a, b]) == a[0]).all())
        return bool((a != b).sum() < min(_FEWEST, len(a) / 2))

    def test(self, first: str, second: str) -> dict[str, Any]:
        on_cost = not self.tie(first, second)
        a, b = (self.excess[x] if on_cost else self.effort(x) for x in (first, second))
        timed = not on_cost and self._comparison.budget.time is not None
        if self.paired:
            differences = np.round(a - b, 10)
            if timed:  # The clock cannot resolve less.
                differences[np.abs(differences) < np.maximum(1e-3, 0.05 * np.maximum(a, b))] = 0.0
            (p, effect), interval = statistics.wilcoxon(differences), statistics.interval(a - b)
        else:
            rounded = (np.floor(x * 1e3) if timed else x for x in (a, b))
            (p, effect), interval = statistics.mann_whitney(*rounded), statistics.interval(a, b)
        return {
            "first": first,
            "second": second,
            "measure": "excess" if on_cost else "seconds" if timed else "evaluations",
            "difference": float(a.mean() - b.mean()),
            "interval": interval,
            "effect": effect,
            "p": p,
        }


def assessed(comparison: Comparison) -> Comparison:
    comparison.assessment = comparison.assessment or assess(comparison)
    return comparison


def assess(comparison: Comparison) -> dict[str, Any]:
    """Ranks, tests, warnings and the verdict, as JSON data."""
    samples = _Samples(comparison)
    labels = samples.labels if samples.instances else []
    baseline = comparison.baseline if comparison.baseline in labels else None
    report: dict[str, Any] = {
        "comparison": comparison.heading,
        "unit": "instance" if samples.paired else "seed",
        "level": LEVEL,
        "omnibus": None,
        "ranks": {},
        "intervals": {label: statistics.interval(samples.excess[label]) for label in labels},
        "pairs": [],
        "baseline": baseline,
        "warnings": cautions(comparison, samples.labels, samples.instances),
        "verdict": "There is nothing to compare: that takes two algorithms on one instance.",
    }
    if len(labels) < 2:
        return report
    columns = [samples.excess[label] for label in labels]
    ranks, omnibus = (
        statistics.friedman(np.column_stack(columns))
        if samples.paired
        else statistics.kruskal(columns)
    )
    if omnibus is not None:
        report["omnibus"] = {
            "test": "Friedman" if samples.paired else "Kruskal-Wallis",
            "p": omnibus,
        }
    report["ranks"] = dict(
        sorted(zip(labels, ranks.tolist(), strict=True), key=lambda item: item[1])
    )
    every = list(itertools.combinations(report["ranks"], 2))
    if baseline is not None:
        every = [(baseline, other) for other in report["ranks"] if other != baseline]
    tested = every if len(labels) <= _ALL_PAIRS_UP_TO else every[: len(labels) - 1]
    pairs = [samples.test(*pair) for pair in tested]
    for pair, adjusted in zip(
        pairs, statistics.holm([x["p"] for x in pairs], len(every)), strict=True
    ):
        allowed = pair["measure"] != "excess" or baseline or omnibus is None or omnibus < LEVEL
        winner = pair["first" if pair["effect"] < 0 else "second"]
        pair |= {"adjusted_p": adjusted, "better": winner if adjusted < LEVEL and allowed else None}
    report["pairs"] = pairs
    return report | {"verdict": in_words(comparison, report, samples.excess)}
