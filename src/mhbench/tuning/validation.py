"""Tests the winner against the defaults on runs that tuning has not seen."""

import math
from typing import Any

import numpy as np
from scipy import stats

from mhbench.core.text import plural
from mhbench.running.configuration import Configuration
from mhbench.tuning.scorer import Scorer
from mhbench.tuning.setup import Setup

_FEWEST_INSTANCES = 3


def validate(setup: Setup, scorer: Scorer, winner: Configuration) -> dict[str, Any]:
    """Mean scores, a paired 95 % t interval for their difference, and a verdict."""
    pairs = setup.validation
    default, tuned = map(np.array, scorer.scores([setup.config, winner], pairs))
    instances, seeds = (list(dict.fromkeys(column)) for column in zip(*pairs, strict=True))
    by_instance = len(instances) >= _FEWEST_INSTANCES
    differences = (tuned - default).reshape(len(seeds), -1).mean(axis=0 if by_instance else 1)
    mean = float(differences.mean())
    spread = differences.std(ddof=1) / math.sqrt(len(differences))
    margin = float(stats.t.ppf(0.975, len(differences) - 1) * spread)
    unseen = not set(instances) & {index for index, _ in setup.race}
    where = f"{plural(len(instances), 'unseen instance')} with {plural(len(seeds), 'fresh seed')}"
    if not unseen:
        where = f"{len(seeds)} fresh seeds only, as there is just one instance"
    if winner.params == setup.config.params:
        finding = "no settings beat the defaults. Keep the defaults."
    elif mean + margin < 0:
        finding = "the tuned settings are better than the defaults."
    elif mean - margin > 0:
        finding = "the tuned settings are worse than the defaults. Keep the defaults."
    else:
        finding = (
            "the tuned settings are not better than the defaults beyond chance. Keep the defaults."
        )
    verdict = f"Validated on {where}: {finding}"
    if unseen and not setup.plan.suite.independent:
        verdict += " The suite's instances are not independent, so the interval is too narrow."
    return {
        "instances": [setup.plan.suite.cases[index].name for index in instances],
        "seeds": seeds,
        "unseen_instances": unseen,
        "unit": "instance" if by_instance else "seed",
        "default": float(default.mean()),
        "tuned": float(tuned.mean()),
        "difference": mean,
        "interval": [mean - margin, mean + margin],
        "better": mean + margin < 0,
        "verdict": verdict,
    }
