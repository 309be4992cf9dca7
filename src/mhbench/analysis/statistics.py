"""Tests, effect sizes and intervals on plain arrays. `docs/statistics.md` gives the reasons."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import stats

LEVEL = 0.05
_RESAMPLES = 2000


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
    return float(stats.wilcoxon(differences, correction=True).pvalue), effect


def mann_whitney(first: Any, second: Any) -> tuple[float, float]:
    """The two-sided p-value and the rank-biserial correlation of two unpaired samples."""
    if (np.concatenate([first, second]) == first[0]).all():
        return 1.0, 0.0
    result = stats.mannwhitneyu(first, second)
    return float(result.pvalue), float(2 * result.statistic / (len(first) * len(second)) - 1)


def interval(first: Any, second: Any = None) -> list[float] | None:
    """A seeded 95 % percentile bootstrap interval for a mean, or for a difference of means."""
    samples = [first] if second is None else [first, second]
    if min(map(len, samples)) < 2:
        return None

    def statistic(*drawn: Any, axis: int) -> Any:
        return drawn[0].mean(axis=axis) - (drawn[1].mean(axis=axis) if len(drawn) > 1 else 0.0)

    found = stats.bootstrap(
        samples,
        statistic,
        n_resamples=_RESAMPLES,
        batch=max(1, 2_000_000 // len(first)),
        method="percentile",
        rng=np.random.default_rng(0),
    ).confidence_interval
    return [float(found.low), float(found.high)]
