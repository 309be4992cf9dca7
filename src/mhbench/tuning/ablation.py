"""Which of the winner's changes matter: ablation, after Fawcett and Hoos (2016)."""

import itertools
from statistics import fmean
from typing import Any

from mhbench.core.params import show
from mhbench.running.configuration import Configuration
from mhbench.tuning.scorer import Result, Scorer
from mhbench.tuning.setup import Setup
from mhbench.tuning.space import as_choice
from mhbench.tuning.validation import fresh_pairs

_STEPS = 3
"""So many changes are shown one by one, and more while the rest together matter more than any."""
_SCREENING_PAIRS, _RETRIED = 16, 3
"""Every change is first tried on so many pairs. At later steps only the most promising are."""


def ablate(setup: Setup, scorer: Scorer, winner: Configuration) -> dict[str, list[Result]]:
    """Move from the defaults to the winner, at each step by the change measured to gain most.

    Returns each step's runs, to be scored once no later run can find a better reference.
    """
    config, pairs = setup.config, fresh_pairs(setup, 0)
    left = {
        name: as_choice(value)
        for name, value in winner.settings.items()
        if winner.params.get(name) != config.params.get(name)
    }
    if not left:
        return {}

    def measure(configs: list[Configuration], count: int = len(pairs)) -> list[float]:
        return [fmean(map(scorer.score, own)) for own in scorer.run(configs, pairs[:count])]

    made: dict[str, Any] = {}
    promise: dict[str, float] = {}
    steps = {"the defaults": config}
    while len(left) > 1:
        *scores, final = measure([*steps.values(), winner])
        largest = max((abs(a - b) for a, b in itertools.pairwise(scores)), default=0.0)
        unexplained = abs(scores[-1] - final) > largest
        options = [name for name in left if setup.space.allows(made | {name: left[name]})]
        if not options or (len(made) >= _STEPS and not unexplained):
            break
        if len(made) < _STEPS and all(name in promise for name in options):
            options = sorted(options, key=promise.__getitem__)[:_RETRIED]
        tried = [config.with_settings(made | {name: left[name]}) for name in options]
        before, *after = measure([config.with_settings(made), *tried], _SCREENING_PAIRS)
        promise |= {name: score - before for name, score in zip(options, after, strict=True)}
        name = min(options, key=promise.__getitem__)
        made[name] = left.pop(name)
        steps[f"{name}={show(made[name])}"] = config.with_settings(made)
    last = [f"{name}={show(value)}" for name, value in left.items()]
    steps[last[0] if len(last) == 1 else f"the other {len(last)}"] = winner
    return dict(zip(steps, scorer.run(list(steps.values()), pairs), strict=True))
