"""Tests of one algorithm against another: on failures, then cost, then effort."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mhbench.analysis import statistics
from mhbench.analysis.anytime import axis, effort_to_target
from mhbench.analysis.comparison import LEVEL, Comparison
from mhbench.analysis.samples import Samples
from mhbench.core.record import RunRecord

_FEWEST = 6
"""With fewer differences than this, the Wilcoxon test cannot reach the level."""
_NEVER = 2.0
"""A run that never reaches the target counts as taking this many budgets."""
_COST_SHARE = 0.8
"""Where some pairs are tested on cost and others on effort, cost has this share of the level."""

Pair = dict[str, Any]


class PairTests:
    def __init__(self, comparison: Comparison, instances: Sequence[str]) -> None:
        def effort(run: RunRecord) -> float:
            spent = effort_to_target(comparison, run, comparison.found.get(run.instance, -math.inf))
            return _NEVER * axis(comparison.budget)[1] if spent is None else spent

        self._timed = comparison.budget.time is not None
        self.excess = Samples(comparison, instances, comparison.excess)
        self.failed = Samples(comparison, instances, lambda run: float(run.objective is None))
        self._effort = Samples(comparison, instances, effort)

    def family(
        self, pairs: Sequence[tuple[str, str]], among: Sequence[str] = ()
    ) -> tuple[list[Pair], float]:
        """The pairs tested and corrected together, and the level that is left for cost.

        If the data chose them from all the pairs `among` some labels, that is corrected for too.
        """
        tested = [self._test(*pair) for pair in pairs]
        # One test made many times, as with identical algorithms, is still one chance to err.
        on_cost, on_effort = (
            {key: x["p"] for x, key in tested if key and (x["measure"] == "excess") == wanted}
            for wanted in (True, False)
        )
        distinct = len({self.excess[label].tobytes() for label in among})
        # With several pairs, the test of all the algorithms may find what no pair's can.
        at_stake = on_cost or (len(pairs) > 1 and any(map(self._costs_differ, pairs)))
        cost_share = _COST_SHARE if on_effort and at_stake else 1.0
        adjusted: dict[Any, float] = {}
        for tests, size, share in (
            (on_cost, distinct, cost_share),
            (on_effort, len(among), 1 - cost_share or 1.0),
        ):
            corrected = statistics.holm(list(tests.values()), math.comb(size, 2))
            adjusted |= {key: min(1.0, p / share) for key, p in zip(tests, corrected, strict=True)}
        for pair, key in tested:
            pair |= {"adjusted_p": adjusted.get(key, 1.0), "better": None, "withheld": None}
            if pair["adjusted_p"] < LEVEL:
                ahead, behind = (pair["first"], pair["second"])[:: 1 if pair["effect"] < 0 else -1]
                reliable = self.outweighs_failures(ahead, behind, pair["measure"] == "excess")
                pair["better" if reliable else "withheld"] = ahead
        return [pair for pair, _ in tested], cost_share * LEVEL

    def outweighs_failures(self, ahead: str, behind: str, on_cost: bool = True) -> bool:
        """Whether a lead stands. Ranks count a crash as just one loss, however bad it is.

        One that fails more often wins only on cost, only if that may be chance, and only if its
        mean excess is lower with its failures charged.
        """
        if self.failed[ahead].mean() <= self.failed[behind].mean() + 1e-9:
            return True
        if not on_cost or self.excess[ahead].mean() >= self.excess[behind].mean():
            return False
        if self.failed.paired:  # All runs count here, since this can only take a win away.
            return statistics.wilcoxon(self.failed[ahead] - self.failed[behind])[0] >= LEVEL
        return self.failed.test(ahead, behind)[0] >= LEVEL

    def _costs_differ(self, pair: tuple[str, str]) -> bool:
        a, b = self.excess.matched(*pair)
        return not np.array_equal(a, b) if self.excess.paired else not self._tie(*pair)

    def _tie(self, first: str, second: str) -> bool:
        """Whether they fail alike, and costs differ too seldom for any test to tell them apart."""
        a, b = self.excess.matched(first, second)
        if not self.excess.paired:
            return bool((np.concatenate([a, b]) == a[0]).all())
        failed = self.failed.matched(first, second)
        alike = abs(failed[0].sum() - failed[1].sum()) < 1e-9
        return bool(alike and (a != b).sum() < min(_FEWEST, len(a) / 2))

    def _test(self, first: str, second: str) -> tuple[Pair, Any]:
        """The test, and a key that is the same for the same test; None if it can find nothing."""
        on_cost = not self._tie(first, second)
        a, b = (self.excess if on_cost else self._effort).matched(first, second)
        timed = not on_cost and self._timed
        key: Any
        if self.excess.paired:
            differences = np.round(a - b, 10)
            if timed:  # The clock cannot resolve less.
                differences[np.abs(differences) < np.maximum(1e-3, 0.05 * np.maximum(a, b))] = 0.0
            (p, effect), interval = statistics.wilcoxon(differences), statistics.interval(a - b)
            key = on_cost, frozenset((x + 0.0).tobytes() for x in (differences, -differences))
            key = key if np.count_nonzero(differences) >= _FEWEST else None
        else:
            rounded = [np.sort(np.floor(x * 1e3) if timed else x) for x in (a, b)]
            (p, effect), interval = statistics.mann_whitney(*rounded), statistics.interval(a, b)
            key = on_cost, frozenset(x.tobytes() for x in rounded)
            key = key if len(np.unique(np.concatenate(rounded))) > 1 else None
        pair = {
            "first": first,
            "second": second,
            "measure": "excess" if on_cost else "seconds" if timed else "evaluations",
            "difference": float(a.mean() - b.mean()),
            "interval": interval,
            "effect": effect,
            "p": p,
        }
        return pair, key
