"""Tests of one algorithm against another: on failures, then cost, then effort."""

import math
from collections.abc import Sequence
from itertools import starmap
from typing import Any

import numpy as np

from mhbench.analysis import statistics
from mhbench.analysis.anytime import axis, effort_to_target
from mhbench.analysis.comparison import LEVEL, Comparison
from mhbench.analysis.samples import Samples
from mhbench.core.record import RunRecord

FEWEST = 6
"""With fewer differences than this, the Wilcoxon test cannot reach the level."""
_NEVER = 2.0
"""A run that never reaches the target counts as taking this many budgets."""
_RESULTS_SHARE = 0.8
"""Where some pairs are tested on effort, failures and costs keep this share of the level."""
_SLIGHT = 1e-3
"""A few differences are no tie if they move the mean excess by more than this."""
TOLERATED = 0.05
"""One that wins or ties may fail in at most this share of runs more than the other."""

Pair = dict[str, Any]


class PairTests:
    def __init__(self, comparison: Comparison, instances: Sequence[str]) -> None:
        def effort(run: RunRecord) -> float:
            spent = effort_to_target(comparison, run, comparison.goal(run.instance))
            return _NEVER * axis(comparison.budget)[1] if spent is None else spent

        self._timed = comparison.budget.time is not None
        self.excess = Samples(comparison, instances, comparison.excess)
        self.failed = Samples(comparison, instances, lambda run: float(run.objective is None))
        self._effort = Samples(comparison, instances, effort)

    def family(
        self,
        pairs: Sequence[tuple[str, str]],
        among: Sequence[str] = (),
        share: float = 1.0,
        overall_p: float = 0.0,
    ) -> tuple[list[Pair], float]:
        """The pairs tested and corrected together within a `share` of the level.

        If the data chose them from all the pairs `among` some labels, that is corrected for too.
        Also returns the level that went to costs. No test of cost stands unless `overall_p`,
        from the test of all the algorithms, is under it.
        """
        tested = [(x, key, self._test_failures(x, key)) for x, key in starmap(self._test, pairs)]
        # One test made many times, as with identical algorithms, is still one chance to err.
        on_results: dict[Any, tuple[float, float]] = {}
        for pair, key, (failures_key, p, _) in tested:
            own = {key: pair["p"]} if key and pair["measure"] == "excess" else {}
            own |= {failures_key: p} if failures_key else {}
            # A pair's two tests split its weight, so that its failures cost no other pair a win.
            on_results |= {test: (value, 1 / len(own)) for test, value in own.items()}
        on_effort = {k: (x["p"], 1.0) for x, k, _ in tested if k and x["measure"] != "excess"}
        # With several pairs, the test of all the algorithms may find what no pair's can.
        at_stake = on_results or (len(pairs) > 1 and any(map(self._costs_differ, pairs)))
        shares = (_RESULTS_SHARE, 1 - _RESULTS_SHARE) if on_effort and at_stake else (1.0, 1.0)
        distinct = math.comb(len({self.excess[label].tobytes() for label in among}), 2)
        adjusted = _corrected(on_results, distinct, share * shares[0])
        adjusted |= _corrected(on_effort, math.comb(len(among), 2), share * shares[1])
        level = LEVEL * share * shares[0] * (1 - _share_of_failures(on_results))
        clear = {key for key, p in adjusted.items() if p < LEVEL}
        if overall_p >= level:
            clear = {key for key in clear if key[0] != "excess"}
        for pair, key, (failures_key, _, crashier) in tested:
            pair |= {"adjusted_p": adjusted.get(key, 1.0), "better": None, "withheld": None}
            pair["fails_more"] = crashier if failures_key in clear else None
            if key in clear:
                ahead, behind = pair["first"], pair["second"]
                if pair["effect"] > 0:
                    ahead, behind = behind, ahead
                stands = pair["fails_more"] != ahead and self._outweighs(ahead, behind, pair)
                pair["better" if stands else "withheld"] = ahead
        return [pair for pair, _, _ in tested], level

    def _outweighs(self, ahead: str, behind: str, pair: Pair) -> bool:
        """Whether a lead outweighs its failures, which ranks count as just one loss each.

        All runs count here, since this can only take a win away.
        """
        extra = self.failed[ahead].mean() - self.failed[behind].mean()
        if extra <= 1e-9:
            return True
        lower = self.excess[ahead].mean() < self.excess[behind].mean()
        return bool(pair["measure"] == "excess" and lower and extra <= TOLERATED)

    def _test_failures(self, pair: Pair, its_key: Any) -> tuple[Any, float, str]:
        """The test's key and p-value, and which of the two failed more."""
        first, second = pair["first"], pair["second"]
        a, b = self.failed.matched(first, second)
        if not (key := self._key("failures", a, b)):
            return None, 1.0, first
        x, y = self.excess.matched(first, second)
        if self.excess.paired and np.array_equal(np.sign(a - b), np.sign(x - y)):
            # Failures decide every instance, so the test of cost is already a test of them.
            return its_key, pair["p"], first if pair["effect"] > 0 else second
        p, effect = self.failed.test(first, second)
        return key, p, first if effect > 0 else second

    def _key(self, measure: str, a: Any, b: Any) -> Any:
        """The same for tests that are the same; None for one that can find nothing."""
        if self.excess.paired:
            differences = np.round(a - b, 10)
            sides = differences + 0.0, 0.0 - differences
            possible = np.count_nonzero(differences) >= FEWEST
        else:
            sides, possible = (np.sort(a), np.sort(b)), np.ptp(np.concatenate([a, b])) > 0
        return (measure, frozenset(side.tobytes() for side in sides)) if possible else None

    def _costs_differ(self, pair: tuple[str, str]) -> bool:
        a, b = self.excess.matched(*pair)
        return not np.array_equal(a, b) if self.excess.paired else not self._tie(*pair)

    def _tie(self, first: str, second: str) -> bool:
        """Whether they fail alike, and costs differ slightly and too seldom for any test."""
        a, b = self.excess.matched(first, second)
        if not self.excess.paired:
            return bool((np.concatenate([a, b]) == a[0]).all())
        failed = self.failed.matched(first, second)
        alike = abs(failed[0].sum() - failed[1].sum()) < 1e-9
        alike &= abs(self.failed[first].mean() - self.failed[second].mean()) <= TOLERATED
        seldom = (a != b).sum() < min(FEWEST, len(a) / 2)
        return bool(alike and seldom and abs(a.mean() - b.mean()) <= _SLIGHT)

    def _test(self, first: str, second: str) -> tuple[Pair, Any]:
        """The test of cost, or of effort if they tie on cost, and its key."""
        on_cost, costs = not self._tie(first, second), self.excess.matched(first, second)
        a, b = x, y = costs if on_cost else self._effort.matched(first, second)
        measure = "excess" if on_cost else "seconds" if self._timed else "evaluations"
        if self.excess.paired:
            if measure == "seconds":  # The clock cannot resolve less.
                y = np.where(np.abs(a - b) < np.maximum(1e-3, 0.05 * np.maximum(a, b)), a, b)
            p, effect = statistics.wilcoxon(np.round(x - y, 10))
        else:
            if measure == "seconds":
                x, y = np.floor(a * 1e3), np.floor(b * 1e3)
            p, effect = statistics.mann_whitney(x, y)
        paired = self.excess.paired
        pair = {
            "first": first,
            "second": second,
            "measure": measure,
            "differing": int((costs[0] != costs[1]).sum()) if paired else None,
            "difference": float(a.mean() - b.mean()),
            "interval": statistics.interval(a - b) if paired else statistics.interval(a, b),
            "effect": effect,
            "p": p,
        }
        return pair, self._key(measure, x, y)


def _share_of_failures(tests: dict[Any, tuple[float, float]]) -> float:
    """How much of the tests' weight is on failures alone."""
    own = sum(weight for key, (_, weight) in tests.items() if key[0] == "failures")
    return own and own / sum(weight for _, weight in tests.values())


def _corrected(
    tests: dict[Any, tuple[float, float]], family: int, share: float
) -> dict[Any, float]:
    """Adjusted p-values, for tests given as their p-value and weight."""
    values, weights = [p for p, _ in tests.values()], [weight for _, weight in tests.values()]
    adjusted = statistics.holm(values, family, weights)
    return {key: min(1.0, p / share) for key, p in zip(tests, adjusted, strict=True)}
