"""Gives every algorithm of a comparison the same tuning, on instances that it then leaves out."""

from typing import Any

from mhbench.core.errors import InputError, whole_number
from mhbench.running.configuration import Configuration
from mhbench.running.plan import Plan
from mhbench.running.session import Session
from mhbench.tuning.race import Race
from mhbench.tuning.sampling import quiet_optuna
from mhbench.tuning.scorer import Scorer
from mhbench.tuning.setup import FEWEST_RUNS, Setup, split
from mhbench.tuning.space import Space, as_choice

_OBJECTIVE = "excess"
"""What a comparison ranks by."""


def ask_for_tuning(plan: Plan, runs: Any) -> None:
    """Check, before anything runs, that `plan` can be tuned with this many runs each."""
    plan.tune_runs = whole_number("the runs of tuning", runs, FEWEST_RUNS)
    if plan.budget.target is not None:
        raise InputError("tuning ranks settings by their final costs, so it takes no target")
    if not split(plan, seed=0)[1]:
        raise InputError(
            f"tuning needs two or more instances, some to tune on and some to compare on, and "
            f"{plan.suite.name} has one"
        )


def tuned(session: Session, plan: Plan) -> Plan:
    """The plan for each algorithm's winning settings, on the instances that none was tuned on."""
    training, cases = split(plan, seed=0)[0], plan.suite.cases
    found = [_tune(session, plan, config) for config in plan.contestants]
    seen = {plan.digests[index] for index in training}
    unseen = [case for case, digest in zip(cases, plan.digests, strict=True) if digest not in seen]
    result = plan.varied([config for config, _ in found], unseen)
    result.given_command, result.aside = plan.command, False
    result.title = ", ".join(filter(None, (plan.title, f"{plan.tune_runs:,} runs of tuning each")))
    result.tuning = {
        "runs": plan.tune_runs,
        "instances": [cases[index].name for index in sorted(training)],
    }
    result.tuned = {config.label: about for config, about in found}
    if plan.twin_of:
        result.add_twins()
    return result


def _tune(
    session: Session, plan: Plan, config: Configuration
) -> tuple[Configuration, dict[str, Any]]:
    runs, label = plan.tune_runs or 0, config.label
    if config.twin:  # Whether to learn is for the twin to answer, and not for the tuner.
        config = config.with_settings({"learning": True}, label)
    if not any(d.choices or d.low < d.high for d in Space(config, {}).dimensions):
        return config, {"runs": 0, "settings": {}, "records": []}
    setup = Setup(plan.varied([config]), trials=runs, objective=_OBJECTIVE, max_runs=runs)
    with quiet_optuna(), session.progress.bar(f"Tuning {config.label}", runs) as advance:
        race = Race(setup, Scorer(session, setup, setup.plan), advance)
        winner = race.search(runs).config
    changed = {k: as_choice(v) for k, v in winner.params.items() if v != config.params[k]}
    used = sum(len(trial.results) for trial in race.trials)
    return winner.with_settings({}, config.label), {
        "runs": used,
        "settings": changed,
        "records": race.records,
    }
