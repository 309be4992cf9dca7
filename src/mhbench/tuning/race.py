"""One trial: drawing its settings, and racing them against the best so far."""

import datetime
import hashlib
import warnings
from collections.abc import Sequence
from statistics import fmean

import optuna
from optuna.trial import FrozenTrial, TrialState, create_trial

from mhbench.core.errors import InputError
from mhbench.tuning.objectives import FAILED
from mhbench.tuning.scorer import Scorer
from mhbench.tuning.setup import Setup

_BLOCK = 4
"""Runs between the pruner's decisions. It is fixed, so that `--jobs` cannot change a study."""

_P_THRESHOLD = 0.1


def estimates(
    trials: Sequence[FrozenTrial], sampler: optuna.samplers.BaseSampler | None = None
) -> optuna.Study:
    """A study in which every trial is complete, those stopped early with an estimate."""
    study = optuna.create_study(sampler=sampler)
    study.add_trials(
        create_trial(params=t.params, distributions=t.distributions, value=t.user_attrs["estimate"])
        for t in trials
    )
    return study


def _sampler(setup: Setup, number: int) -> optuna.samplers.BaseSampler:
    """Seeded by the trial's number, so that a resumed study goes on as an unbroken one would."""
    seed = int.from_bytes(hashlib.sha256(f"{setup.seed} {number}".encode()).digest()[:4])
    if setup.sampler == "random":
        return optuna.samplers.RandomSampler(seed)
    return optuna.samplers.TPESampler(seed=seed)


def run_trial(setup: Setup, scorer: Scorer, earlier: Sequence[FrozenTrial]) -> FrozenTrial:
    """The next trial, finished. The first one has the defaults."""
    started, failures = datetime.datetime.now(), len(scorer.failures)
    asked = estimates(earlier, _sampler(setup, len(earlier))).ask() if earlier else None
    settings = setup.space.draw(asked)
    leader = min(
        (t for t in earlier if t.state == TrialState.COMPLETE),
        key=lambda t: t.value or 0.0,
        default=None,
    )
    scores = _race(setup, scorer, settings, leader)
    finished, estimate = len(scores) == len(setup.race), fmean(scores)
    if leader is not None and not finished:
        # The leader's score, plus how far this trial was behind it on the runs that they share.
        shared = fmean(leader.intermediate_values[step] for step in range(len(scores)))
        estimate += (leader.value or 0.0) - shared
    searched = [
        d for d in setup.space.dimensions if d.name in settings and d.holds(settings[d.name])
    ]
    trial = create_trial(
        state=TrialState.COMPLETE if finished else TrialState.PRUNED,
        value=estimate,
        params={dimension.name: settings[dimension.name] for dimension in searched},
        distributions={dimension.name: dimension.distribution() for dimension in searched},
        intermediate_values=dict(enumerate(scores)),
        user_attrs={
            "settings": settings,
            "estimate": estimate,
            "references": dict(scorer.references),
            "failures": scorer.failures[failures:],
        },
    )
    trial.datetime_start = started
    return trial


def _race(
    setup: Setup, scorer: Scorer, settings: dict[str, object], leader: FrozenTrial | None
) -> list[float]:
    try:
        config = setup.config.with_settings(settings)
    except InputError as error:  # The algorithm's own checks refuse this combination.
        scorer.failures.append(f"error: {error}")
        return [FAILED] * (len(setup.race) if leader is None else 1)
    rivals = optuna.create_study()
    rivals.add_trials([] if leader is None else [leader])
    scores: list[float] = []
    for first in range(0, len(setup.race), _BLOCK):
        try:
            scores += scorer.scores([config], setup.race[first : first + _BLOCK])[0]
        except InputError as error:
            if leader is None or not str(error).startswith(config.label):
                raise
            scorer.failures.append(f"error: {error}")
            return [FAILED]
        running = create_trial(
            state=TrialState.RUNNING, intermediate_values=dict(enumerate(scores))
        )
        with warnings.catch_warnings(action="ignore"):
            pruner = optuna.pruners.WilcoxonPruner(p_threshold=_P_THRESHOLD)
            if leader is not None and pruner.prune(rivals, running):
                break
    return scores
