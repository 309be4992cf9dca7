"""One measure of every run, arranged for the tests."""

from collections.abc import Callable, Sequence
from statistics import fmean
from typing import Any

import numpy as np

from mhbench.analysis import statistics
from mhbench.analysis.comparison import Comparison
from mhbench.core.record import RunRecord


class Samples:
    """One number an instance for each label; or one a seed, if there is a single instance."""

    def __init__(
        self,
        comparison: Comparison,
        instances: Sequence[str],
        measure: Callable[[RunRecord], float],
    ) -> None:
        self._comparison, self._instances, self._measure = comparison, instances, measure
        self.paired = len(instances) > 1
        self._cells: dict[str, list[dict[int, float]]] = {}
        self._all: dict[str, Any] = {}

    def _of(self, label: str) -> list[dict[int, float]]:
        """For each instance, each seed's value."""
        if label not in self._cells:
            cells = (self._comparison.cells[label, name] for name in self._instances)
            self._cells[label] = [{run.seed: self._measure(run) for run in x} for x in cells]
        return self._cells[label]

    def __getitem__(self, label: str) -> Any:
        """From all the label's runs: right for means, but not for ranks."""
        if label not in self._all:
            cells = self._of(label)
            values = [fmean(x.values()) for x in cells] if self.paired else [*cells[0].values()]
            self._all[label] = np.round(values, 10)
        return self._all[label]

    def matched(self, *labels: str) -> list[Any]:
        """From the same number of each label's seeds on an instance, shared seeds first.

        Rare bad runs put the mean of many seeds above most single runs, so ranks of unlike
        means would favour whoever ran fewer.
        """
        rows = list(zip(*map(self._of, labels), strict=True))
        if not self.paired or all(len(set(map(len, row))) == 1 for row in rows):
            return [self[label] for label in labels]
        means = []
        for row in rows:
            shared, count = set.intersection(*map(set, row)), min(map(len, row))
            orders = ([*sorted(shared), *sorted(cell.keys() - shared)] for cell in row)
            means.append(
                [
                    fmean(cell[seed] for seed in order[:count])
                    for cell, order in zip(row, orders, strict=True)
                ]
            )
        return list(np.round(means, 10).T)

    def test(self, first: str, second: str) -> tuple[float, float]:
        """The p-value, and the effect, which is below zero if the first is lower."""
        a, b = self.matched(first, second)
        if self.paired:
            return statistics.wilcoxon(np.round(a - b, 10))
        return statistics.mann_whitney(a, b)

    def ranks(self, labels: Sequence[str]) -> dict[str, float]:
        """Mean ranks, the best first."""
        means = statistics.mean_ranks(self.matched(*labels), self.paired).tolist()
        return dict(sorted(zip(labels, means, strict=True), key=lambda item: item[1]))
