"""Tests the winner against the defaults on runs that tuning has not seen."""

import math
from statistics import fmean
from typing import Any

import numpy as np
from scipy import stats

from mhbench.core.text import plural
from mhbench.running.configuration import Configuration
from mhbench.tuning.objectives import share_gained
from mhbench.tuning.scorer import Scorer
from mhbench.tuning.setup import Pair, Setup

_FEWEST_INSTANCES = 3
_PAIRS_A_LOOK, _MOST_INSTANCES = 32, 128
_LOOKS, _LEVEL_A_LOOK = 4, 0.0182
"""Pocock's (1977) level for each of four looks, which makes 5 % over all."""

_WORTHWHILE = 0.2


def fresh_pairs(setup: Setup, look: int) -> list[Pair]:
    instances = setup.testing[:_MOST_INSTANCES]
    each = math.ceil(_PAIRS_A_LOOK / len(instances))
    seeds = range(setup.first_seed + look * each, setup.first_seed + (look + 1) * each)
    return [(index, seed) for seed in seeds for index in instances]


def validate(setup: Setup, scorer: Scorer, winner: Configuration) -> dict[str, Any]:
    """Mean scores, a paired 95 % t interval for their difference, and a verdict.

    Seeds are added until a difference is shown, or a gain of a fifth is ruled out.
    """
    pairs: list[Pair] = []
    for look in range(_LOOKS):
        pairs += fresh_pairs(setup, look)
        results = scorer.run([setup.config, winner], pairs)
        default, tuned = (np.array(list(map(scorer.score, own))) for own in results)
        instances, seeds = (list(dict.fromkeys(column)) for column in zip(*pairs, strict=True))
        by_instance = len(instances) >= _FEWEST_INSTANCES
        differences = (tuned - default).reshape(len(seeds), -1).mean(axis=0 if by_instance else 1)
        mean = float(differences.mean())
        error = differences.std(ddof=1) / math.sqrt(len(differences))
        margin = float(stats.t.ppf(1 - _LEVEL_A_LOOK / 2, len(differences) - 1) * error)
        most = max(0.0, share_gained(setup.objective, float(default.mean()), mean - margin))
        if abs(mean) >= margin or (most < _WORTHWHILE and mean >= -error):
            break
    seen = {setup.plan.digests[index] for index in setup.training}
    unseen = seen.isdisjoint(setup.test_plan.digests[index] for index in instances)
    where = f"{plural(len(instances), 'unseen instance')} with {plural(len(seeds), 'fresh seed')}"
    if not unseen:
        where = f"{len(seeds)} fresh seeds only, as there is just one instance"
    same = winner.params == setup.config.params
    verdict = f"Validated on {where}: {_finding(same, mean, margin, most)}"
    if setup.objective == "gap" and not scorer.bounded:
        verdict = (
            "No run gave a bound, so the objective gap cannot tell settings apart: use another."
        )
    elif unseen and not setup.test_plan.suite.independent:
        verdict += " The suite's instances are not independent, so the interval is too narrow."
    return {
        "instances": [setup.test_plan.suite.cases[index].name for index in instances],
        "seeds": seeds,
        "unseen_instances": unseen,
        "unit": "instance" if by_instance else "seed",
        "default": float(default.mean()),
        "tuned": float(tuned.mean()),
        "default_excess": fmean(map(scorer.excess, results[0])),
        "tuned_excess": fmean(map(scorer.excess, results[1])),
        "difference": mean,
        "interval": [mean - margin, mean + margin],
        "largest_gain": most,
        "better": mean + margin < 0,
        "verdict": verdict,
    }


def _finding(same: bool, mean: float, margin: float, most: float) -> str:
    if same:
        return "no settings beat the defaults. Keep the defaults."
    if mean + margin < 0:
        return "the tuned settings are better than the defaults."
    if mean - margin > 0:
        return "the tuned settings are worse than the defaults. Keep the defaults."
    if most < _WORTHWHILE:
        return (
            f"the tuned settings gain at most {most:.0%} of the gap, and perhaps nothing. "
            "Keep the defaults."
        )
    return (
        f"undecided: the gain may be nothing, or up to {most:.0%} of the gap. Keep the defaults, "
        "or give more --test-instances."
    )
