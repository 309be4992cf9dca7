"""Chooses the settings of a generation's new trials."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import optuna

from mhbench.core.errors import InputError
from mhbench.tuning.setup import Setup
from mhbench.tuning.space import Space
from mhbench.tuning.surrogate import Surrogate

Known = Sequence[tuple[Mapping[str, Any], float]]
"""Earlier trials' settings and ranks."""

_CANDIDATES, _FROM_TPE, _PARENTS = 300, 6, 4


@contextmanager
def quiet_optuna() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(verbosity)


def propose(
    setup: Setup, known: Known, surrogate: Surrogate | None, count: int
) -> list[dict[str, Any]]:
    """Up to `count` new settings that the space allows. The very first are the defaults."""
    space, rng = setup.space, np.random.default_rng([setup.seed, len(known)])
    size = len(space.dimensions)
    defaults = [] if known or not space.allows(space.draw(None)) else [space.draw(None)]
    taken = [settings for settings, _ in known] + defaults
    if setup.sampler == "random" or surrogate is None:
        candidates = [space.draw(point) for point in rng.random((_CANDIDATES, size))]
    else:
        points = np.vstack(
            [_near_the_best(space, known, rng), rng.random((_CANDIDATES // 5, size))]
        )
        candidates = [*map(space.draw, points), *_from_tpe(space, known, rng)]
        # Thompson sampling: the best of each plausible landscape, then the runners-up.
        draws = surrogate.sample(np.array(list(map(space.point, candidates))), count, rng)
        order = dict.fromkeys(draws.round(6).argsort(axis=1, kind="stable").T.ravel().tolist())
        candidates = [candidates[place] for place in order]
    chosen = defaults
    for settings in candidates:
        if len(chosen) < count and settings not in taken and space.allows(settings):
            chosen.append(settings)
            taken.append(settings)
    if not chosen and not known:
        raise InputError(f"none of {_CANDIDATES} random settings meets the constraints")
    return chosen


def _near_the_best(space: Space, known: Known, rng: np.random.Generator) -> Any:
    best = sorted(known, key=lambda trial: trial[1])[:_PARENTS]
    parents = np.array([space.point(settings) for settings, _ in best])
    points = parents[rng.integers(len(parents), size=_CANDIDATES)]
    steps = rng.normal(size=points.shape) * rng.uniform(0.05, 0.35, (_CANDIDATES, 1))
    return np.clip(points + steps * (rng.random(points.shape) < 0.6), 0.0, 1.0)


def as_study(space: Space, known: Known, sampler: Any = None) -> optuna.Study:
    study = optuna.create_study(sampler=sampler)
    study.add_trials(as_trial(space, settings, value=min(value, 1e9)) for settings, value in known)
    return study


def as_trial(space: Space, settings: Mapping[str, Any], **facts: Any) -> optuna.trial.FrozenTrial:
    searched = [d for d in space.dimensions if d.name in settings and d.holds(settings[d.name])]
    return optuna.trial.create_trial(
        params={dimension.name: settings[dimension.name] for dimension in searched},
        distributions={dimension.name: dimension.distribution() for dimension in searched},
        **facts,
    )


def _from_tpe(space: Space, known: Known, rng: np.random.Generator) -> list[dict[str, Any]]:
    with warnings.catch_warnings(action="ignore"):
        sampler = optuna.samplers.TPESampler(seed=int(rng.integers(2**31)), n_startup_trials=0)
        study = as_study(space, known, sampler)
        every = {dimension.name: dimension.distribution() for dimension in space.dimensions}
        return [space.draw(space.point(study.ask(every).params)) for _ in range(_FROM_TPE)]
