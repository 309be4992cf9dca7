"""How the algorithms rank at shares of the budget, and whether the winner changes."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mhbench.analysis.anytime import axis, curves
from mhbench.analysis.comparison import FAILED_EXCESS, LEVEL, Comparison
from mhbench.analysis.pairs import Pair, PairTests
from mhbench.analysis.samples import Samples
from mhbench.core.record import RunRecord

EARLY = (0.1, 0.25, 0.5)


def stages(
    comparison: Comparison,
    labels: Sequence[str],
    instances: Sequence[str],
    tests: PairTests,
    pairs: Sequence[Pair],
) -> list[dict[str, Any]]:
    """For each share, the mean ranks and excesses, and who leads there but is beaten in the end."""
    efforts = axis(comparison.budget)[1] * np.array([*EARLY, 1.0])
    early = part_way(comparison, labels, instances, lambda run: curves(run, efforts)[0].tolist())
    found = []
    for share, samples in zip((*EARLY, 1.0), (*early[:-1], tests.excess), strict=True):
        ranks = samples.ranks(labels)
        leader = next(iter(ranks))
        # The data chose the leader and the share, so the test is corrected for every choice.
        overtaken_by = [
            other
            for other in _beat_in_the_end(leader, pairs)
            if share < 1
            and (test := samples.test(leader, other))[1] < 0
            and test[0] * len(EARLY) * (len(labels) - 1) < LEVEL
            and tests.failed[leader].mean() <= tests.failed[other].mean()
        ]
        excess = {label: float(samples[label].mean()) for label in ranks}
        found.append(
            {"share": share, "ranks": ranks, "mean_excess": excess, "overtaken_by": overtaken_by}
        )
    return found


def _beat_in_the_end(label: str, pairs: Sequence[Pair]) -> list[str]:
    own = (x for x in pairs if x["measure"] == "excess" and label in (x["first"], x["second"]))
    return [pair["better"] for pair in own if pair["better"] not in (None, label)]


def part_way(
    comparison: Comparison,
    labels: Sequence[str],
    instances: Sequence[str],
    costs: Callable[[RunRecord], list[float]],
) -> list[Samples]:
    """Excess at each of a run's `costs`. One with nothing yet is charged as a failed one is."""
    rows: dict[int, list[float]] = {}
    for name in instances:
        runs = [run for label in labels for run in comparison.cells[label, name]]
        table = np.array(
            [
                [
                    comparison.excess_of(name, comparison.sign * cost) if cost < math.inf else cost
                    for cost in costs(run)
                ]
                for run in runs
            ]
        )
        charge = max(FAILED_EXCESS, 2 * table.max(initial=0.0, where=np.isfinite(table)))
        rows |= dict(zip(map(id, runs), np.minimum(table, charge).tolist(), strict=True))

    def at(place: int) -> Samples:
        return Samples(comparison, instances, lambda run: rows[id(run)][place])

    return [at(place) for place in range(table.shape[1])]
