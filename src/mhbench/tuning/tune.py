"""Tunes an algorithm's parameters."""

import dataclasses
import math
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import optuna
from optuna.trial import FrozenTrial, TrialState

from mhbench.core import registry
from mhbench.core.errors import InputError
from mhbench.running.plan import Plan
from mhbench.running.session import Session
from mhbench.tuning.outcome import Tuning
from mhbench.tuning.race import estimates, run_trial
from mhbench.tuning.scorer import Scorer
from mhbench.tuning.setup import TRIALS, Setup
from mhbench.tuning.storage import OUTCOME, open_study
from mhbench.tuning.validation import validate


def tune(
    problem: Any,
    algorithm: Any,
    instances: Any = None,
    *,
    trials: int = TRIALS,
    seed: int = 0,
    time: float | None = None,
    evaluations: int | None = None,
    ranges: Mapping[str, Any] | None = None,
    objective: str = "anytime",
    sampler: str = "tpe",
    max_runs: int | None = None,
    jobs: int | None = None,
    store: str | Path | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    memory: float | None = None,
    progress: bool = False,
) -> Tuning:
    """Search an algorithm's declared parameters, and validate the winner on unseen runs.

    Settings in the spec stay fixed, and `ranges` narrows others, as in `{"ants": (5, 20)}`.
    `trials` is the study's total; `max_runs` ends the search sooner. `objective` is `anytime`,
    `primal-integral`, `excess` or `gap`, and `sampler` is `tpe` or `random`. The remaining
    arguments are those of `compare`.
    """
    plan = Plan(tuning_instances(problem, instances), problem, [algorithm], 1, time, evaluations)
    setup = Setup(plan, trials, seed, ranges, objective, sampler, max_runs)
    with Session(store, jobs, scheduler, timeout, memory, progress) as session:
        return run_tuning(session, setup)


def tuning_instances(problem: Any, instances: Any) -> Any:
    name, found = registry.find_problem(problem)
    if instances is None and found.default_suite is None:
        raise InputError(f"{name} has no default suite; name the instances to tune on")
    return found.default_suite if instances is None else instances


def run_tuning(session: Session, setup: Setup) -> Tuning:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        scorer = Scorer(session, setup)
        name = setup.name(scorer.machine)
        with open_study(session.store.path, name) as (study, others):
            kin = name.rpartition(" ")[0] + " "
            if study.trials:
                session.progress.say(
                    f"Resuming the study {name!r} after {len(study.trials)} trials."
                )
            elif any(other.startswith(kin) for other in others):
                session.progress.say(
                    f"Starting a new study, {name!r}: those in the store differ in space, "
                    "instances, budget, seed or code."
                )
            tuning = _conclude(setup, scorer, name, _search(session, setup, scorer, study))
            study.set_user_attr(OUTCOME, tuning.to_dict())
            return tuning
    finally:
        optuna.logging.set_verbosity(verbosity)


def _search(
    session: Session, setup: Setup, scorer: Scorer, study: optuna.Study
) -> list[FrozenTrial]:
    """Only finished trials are stored, each in one transaction, so a kill leaves none running."""
    trials = study.get_trials(deepcopy=False)
    with session.progress.bar("Trials", max(0, setup.trials - len(trials))) as advance:
        while True:
            scorer.references |= trials[-1].user_attrs["references"] if trials else {}
            runs = sum(len(trial.intermediate_values) for trial in trials)
            if len(trials) >= setup.trials or runs + len(setup.race) > (setup.max_runs or math.inf):
                return trials
            trial = run_trial(setup, scorer, trials)
            if len(study.get_trials(deepcopy=False)) == len(trials):  # Or a twin command did it.
                study.add_trial(trial)
            trials = study.get_trials(deepcopy=False)
            if _winner(trials) is trials[-1]:
                session.progress.say(
                    f"Trial {len(trials) - 1}: {setup.objective} {trial.value:.4g}, a new best."
                )
            advance()


def _winner(trials: Sequence[FrozenTrial]) -> FrozenTrial:
    return min((t for t in trials if t.state == TrialState.COMPLETE), key=lambda t: t.value or 0.0)


def _conclude(setup: Setup, scorer: Scorer, name: str, trials: Sequence[FrozenTrial]) -> Tuning:
    best, plan = _winner(trials), setup.plan
    winner = setup.config.with_settings(best.user_attrs["settings"])
    rivals = [setup.config] + [winner] * (winner.params != setup.config.params)
    return Tuning(
        study=name,
        problem=plan.problem_name,
        algorithm=setup.config.name,
        suite=plan.suite.name,
        budget=dataclasses.asdict(setup.budget),
        objective=setup.objective,
        best_params=dict(winner.settings),
        best_trial=best.number,
        spec=winner.spec,
        command=plan.compare_command(rivals),
        importance=_importance(trials),
        validation=validate(setup, scorer, winner),
        trials=[
            {
                "number": trial.number,
                "state": trial.state.name.lower(),
                "params": trial.user_attrs["settings"],
                "value": trial.value,
                "runs": len(trial.intermediate_values),
                "failures": trial.user_attrs["failures"],
            }
            for trial in trials
        ],
    )


def _importance(trials: Sequence[FrozenTrial]) -> dict[str, float]:
    """Optuna's PED-ANOVA; nothing if the trials are too few or all alike."""
    if len(trials) < 4 or len({trial.value for trial in trials}) < 2:
        return {}
    with warnings.catch_warnings(action="ignore"):
        evaluator = optuna.importance.PedAnovaImportanceEvaluator(target_quantile=0.25)
        shares = optuna.importance.get_param_importances(estimates(trials), evaluator=evaluator)
    return {name: float(share) for name, share in shares.items() if math.isfinite(share)}
