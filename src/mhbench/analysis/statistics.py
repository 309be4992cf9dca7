"""Tests, effect sizes and intervals on plain arrays. `docs/statistics.md` gives the reasons."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import stats

LEVEL = 0.05
_RESAMPLES = 2000
_TAIL = 0.01
"""Less than 2.5 %, since a small sample seldom shows how long a tail is."""
_EXACT_UP_TO = 60
_NORMAL_FROM = 2000


def holm(p_values: Sequence[float], family: int | None = None) -> list[float]:
    """Holm's adjustment. If the `family` has more tests than these, Bonferroni's."""
    adjusted, highest = [1.0] * len(p_values), 0.0
    partial = family is not None and family > len(p_values)
    for rank, index in enumerate(np.argsort(p_values, kind="stable")):
        factor = family if partial and family else len(p_values) - rank
        highest = adjusted[index] = max(highest, min(1.0, factor * p_values[index]))
    return adjusted


def friedman(scores: Any) -> tuple[Any, float | None]:
    """Each column's mean rank over the rows, and the p-value; None with under three columns."""
    ranks = stats.rankdata(scores, axis=1).mean(axis=0)
    if scores.shape[1] < 3:
        return ranks, None
    if (scores == scores[:, :1]).all():
        return ranks, 1.0
    return ranks, float(stats.friedmanchisquare(*scores.T).pvalue)


def kruskal(samples: Sequence[Any]) -> tuple[Any, float | None]:
    """Each sample's mean rank among all values, and the p-value; None with under three samples."""
    values = np.concatenate(samples)
    parts = np.split(stats.rankdata(values), np.cumsum([len(sample) for sample in samples])[:-1])
    ranks = np.array([part.mean() for part in parts])
    if len(samples) < 3:
        return ranks, None
    return ranks, 1.0 if (values == values[0]).all() else float(stats.kruskal(*samples).pvalue)


def wilcoxon(differences: Any) -> tuple[float, float]:
    """The two-sided p-value and the rank-biserial correlation. Zeros carry no evidence."""
    differences = differences[differences != 0]
    if len(differences) < 2:
        return 1.0, float(np.sign(differences).sum())
    ranks = stats.rankdata(np.abs(differences))
    effect = float(np.sign(differences) @ ranks / ranks.sum())
    if len(ranks) > _EXACT_UP_TO:
        return float(stats.wilcoxon(differences, correction=True, method="approx").pvalue), effect
    # The chance of each sum of positive ranks. Doubled, tied ranks are whole numbers too.
    doubled = np.rint(2 * ranks).astype(int)
    chances = np.zeros(doubled.sum() + 1)
    chances[0] = 1.0
    for rank in doubled:
        chances[rank:] = chances[rank:] + chances[:-rank]
    smaller = min(doubled[differences > 0].sum(), doubled[differences < 0].sum())
    return min(1.0, float(2 * chances[: smaller + 1].sum() / chances.sum())), effect


def mann_whitney(first: Any, second: Any) -> tuple[float, float]:
    """The two-sided p-value and the rank-biserial correlation of two unpaired samples."""
    if (np.concatenate([first, second]) == first[0]).all():
        return 1.0, 0.0
    result = stats.mannwhitneyu(first, second)
    return float(result.pvalue), float(2 * result.statistic / (len(first) * len(second)) - 1)


def interval(first: Any, second: Any = None) -> list[float] | None:
    """A 95 % interval for a mean, or for a difference of means.

    It spans both Student's interval and a seeded bootstrap-t one, which follows a skew.
    """
    samples = [first] if second is None else [first, -second]
    if (fewest := min(map(len, samples))) < 2:
        return None
    mean = float(sum(sample.mean() for sample in samples))
    error = math.sqrt(sum(sample.var(ddof=1) / len(sample) for sample in samples))
    low = high = float(stats.t.ppf(0.975, fewest - 1))
    if error > 0 and max(map(len, samples)) <= _NORMAL_FROM:
        rng = np.random.default_rng(0)
        drawn = [rng.choice(sample, (_RESAMPLES, len(sample))) for sample in samples]
        errors = np.sqrt(sum(rows.var(axis=1, ddof=1) / rows.shape[1] for rows in drawn))
        # A resample of nothing but zeros has no spread, and would make the interval endless.
        ratios = (sum(rows.mean(axis=1) for rows in drawn) - mean) / np.maximum(errors, error / 10)
        left, right = np.quantile(ratios, [_TAIL, 1 - _TAIL])
        low, high = max(low, float(right)), max(high, -float(left))
    return [mean - low * error, mean + high * error]
