import dataclasses
import itertools
import subprocess

import optuna
import pytest
from conftest import MHBENCH
from helpers import Guess, Off, numbers

import mhbench
from mhbench.core.budget import Budget
from mhbench.core.record import Outcome
from mhbench.reports import tuning_tables
from mhbench.running.configuration import resolve
from mhbench.running.plan import Plan
from mhbench.tuning import race
from mhbench.tuning.objectives import as_gap, score, share_gained
from mhbench.tuning.space import Space
from mhbench.tuning.validation import fresh_pairs


class Dials(mhbench.Algorithm):
    miss: int = mhbench.param(20, low=0, high=40)
    scale: float = mhbench.param(1.0, low=0.01, high=100.0, log=True)
    extra: int = mhbench.param(1, low=0, high=3, when={"mode": "fancy"})
    mode: str = mhbench.param("plain", choices=["plain", "fancy", "broken"])

    def solve(self, run):
        assert self.mode != "broken"
        run.report([run.instance + self.miss + int(run.rng.integers(3))])


def tune(algorithm=Dials, suite=None, **options):
    return mhbench.tune(
        Guess(), algorithm, suite or numbers(12), **{"evaluations": 2, "jobs": 1} | options
    )


@pytest.fixture(scope="module")
def tuned():
    return tune(trials=25)


def test_tuning_finds_and_validates_better_settings(tuned):
    assert tuned.trials[0]["params"] == {"miss": 20, "scale": 1.0, "mode": "plain"}
    assert tuned.best_params["miss"] < 8
    assert tuned.validation["better"]
    assert tuned.validation["interval"][1] < 0
    assert tuned.validation["unseen_instances"]
    assert tuned.importance["miss"] > tuned.importance["scale"]


def test_poor_trials_stop_early_and_failures_cost_a_finite_penalty(tuned):
    broken = [trial for trial in tuned.trials if trial["params"]["mode"] == "broken"]
    assert broken
    assert all(t["state"] == "pruned" and t["runs"] == 4 and 1 < t["value"] < 3 for t in broken)


def test_conditional_parameters_follow_their_condition(tuned):
    assert all(("extra" in t["params"]) == (t["params"]["mode"] == "fancy") for t in tuned.trials)


def test_validation_shares_no_seed_or_instance_with_the_race():
    from mhbench.tuning.setup import Setup

    setup = Setup(Plan(numbers(12), None, [Dials]))
    raced = list(itertools.islice(setup.pairs(), 200))
    assert raced[:7] != [(index, raced[0][1]) for index, _ in raced[7:14]]
    for trained, held in zip(
        zip(*raced, strict=True), zip(*fresh_pairs(setup, 3), strict=True), strict=True
    ):
        assert set(trained).isdisjoint(held)


def test_it_says_so_when_nothing_beats_the_defaults():
    tuning = tune(Off, numbers(1), trials=4)
    assert not tuning.validation["better"]
    assert "fresh seeds only" in tuning.validation["verdict"]
    assert "Keep the defaults" in tuning.validation["verdict"]


def test_an_interrupted_study_resumes_to_the_same_trials(tmp_path, monkeypatch):
    """With no known optima, so that the references must survive too."""
    suite = dataclasses.replace(
        numbers(), cases=[dataclasses.replace(c, reference=None) for c in numbers().cases]
    )
    store, racing, calls = tmp_path / "s.db", race.Race._run, []

    def interrupted(*arguments):
        calls.append(racing(*arguments))
        if len(calls) == 3:
            raise KeyboardInterrupt
        return calls[-1]

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(race.Race, "_run", interrupted)
        tune(suite=suite, trials=15, store=store)
    resumed = tune(suite=suite, trials=15, store=store, jobs=2)
    assert resumed.to_dict() == tune(suite=suite, trials=15).to_dict()
    study = optuna.load_study(study_name=resumed.study, storage=f"sqlite:///{store}")
    assert (len(study.trials), study.best_trial.number) == (15, resumed.best_trial)
    changes = ({"evaluations": 3}, {"ranges": {"miss": (0, 30)}}, {"suite": numbers(7)})
    others = [tune(**{"suite": suite, "trials": 2, "store": store} | change) for change in changes]
    assert [len(other.trials) for other in others] == [2, 2, 2]
    assert len(mhbench.load_results(store).tunings) == 4


def test_a_repeat_adds_to_the_study_and_keeps_what_a_user_added(tmp_path):
    store = tmp_path / "s.db"
    name = tune(trials=4, store=store).study
    study = optuna.load_study(study_name=name, storage=f"sqlite:///{store}")
    study.set_user_attr("note", "keep")
    study.add_trial(optuna.trial.create_trial(value=9.0, user_attrs={"by": "me"}))
    before = [(trial.params, trial.datetime_start) for trial in study.trials]
    assert len(tune(trials=4, store=store).trials) == 4
    tuning = tune(trials=12, store=store)
    study = optuna.load_study(study_name=name, storage=f"sqlite:///{store}")
    assert study.user_attrs["note"] == "keep"
    assert [(trial.params, trial.datetime_start) for trial in study.trials[:5]] == before
    assert (len(study.trials), study.trials[4].user_attrs) == (13, {"by": "me"})
    assert study.best_params == tuning.trials[tuning.best_trial]["params"]
    ours = study.trials[:4] + study.trials[5:]
    assert [(x.state.name.lower(), x.value) for x in ours] == [
        (x["state"], x["value"]) for x in tuning.trials
    ]


def test_twin_commands_do_not_double_the_trials(tmp_path):
    (tmp_path / "two.py").write_text(
        "import mhbench\nclass A(mhbench.Algorithm):\n"
        "    site: int = mhbench.param(0, choices=(0, 1))\n"
        "    def solve(self, run): run.report([self.site] * run.instance.customers)\n"
    )
    command = [
        *MHBENCH,
        *["tune", "uflp", "two.py:A", "--trials", "3", "--evaluations", "1", "--jobs", "1"],
    ]
    twins = [subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL) for _ in range(3)]
    assert [twin.wait() for twin in twins] == [0, 0, 0]
    study = optuna.load_study(study_name=None, storage=f"sqlite:///{tmp_path}/mhbench.sqlite")
    assert len(study.trials) == 2


def test_fixing_narrowing_and_a_limit_on_runs():
    tuning = tune(
        resolve(Dials).with_settings({"mode": "plain"}),
        ranges={"miss": (30, 35)},
        trials=99,
        max_runs=60,
    )
    assert all(
        set(t["params"]) == {"miss", "scale"} and 30 <= t["params"]["miss"] <= 35
        for t in tuning.trials
    )
    assert 40 < sum(trial["runs"] for trial in tuning.trials) <= 60
    assert "worse than the defaults" in tuning.validation["verdict"]


def test_the_hybrids_space():
    names = {dimension.name for dimension in Space(resolve("acs-lh"), {}).dimensions}
    assert names >= {"ants", "q0", "beta", "evaporation", "local_evaporation", "step_rule"}
    assert "intensify" not in {
        d.name for d in Space(resolve("acs-lh:preset=castillo2008"), {}).dimensions
    }


def test_objectives_on_a_worked_trace():
    # No solution for 2 of 10 evaluations, then a gap of 50/150 for 3, then none.
    outcome = Outcome("ok", 100.0, 90.0, trace="[[0, 2, 150, null], [0, 5, 100, 90]]")
    sooner = dataclasses.replace(outcome, trace="[[0, 2, 150, null], [0, 3, 100, 90]]")
    budget = Budget(evaluations=10)
    assert score("primal-integral", outcome, 100, budget) == pytest.approx(0.2 + 0.3 / 3)
    assert score("anytime", sooner, 100, budget) < score("anytime", outcome, 100, budget)
    assert score("excess", outcome, 125, budget) == pytest.approx(-0.2)
    assert score("gap", outcome, 100, budget) == pytest.approx(0.1)


def test_the_command_saves_settings_that_other_commands_accept(cli):
    found = cli("tune uflp acs:beta=1 --trials 3 --evaluations 5 --range ants=2..4 --json").json
    run = cli(
        "solve uflp uflp-small/1 --algorithm", found["settings_file"], "--evaluations", 5, "--json"
    ).json
    assert found["best_params"].items() <= run["params"].items()
    assert found["best_params"]["beta"] == 1
    assert "Verdict" in cli(found["command"].removeprefix("mhbench"), "--seeds", 1).stdout


class Window(mhbench.Algorithm):
    low: int = mhbench.param(10, low=0, high=30)
    high: int = mhbench.param(20, low=0, high=30)

    def solve(self, run):
        run.report([run.instance + self.low + self.high])


def test_constraints_test_instances_and_the_ablation():
    own = [mhbench.Case(f"t{k}", 1000 + k) for k in range(5)]
    tuning = tune(Window, trials=16, constraints=["low + 3 < high"], test_instances=own)
    assert all(t["params"]["low"] + 3 < t["params"]["high"] for t in tuning.trials)
    assert tuning.validation["instances"] == [case.name for case in own]
    assert tuning.recommended == tuning.spec
    scores = [step["score"] for step in tuning.ablation]
    assert (len(scores), scores[0] > scores[-1]) == (3, True)
    for text in ("low < hihg", "__import__('os')", "low"):
        with pytest.raises(mhbench.InputError, match="constraint"):
            tune(Window, constraints=[text])


class Needle(mhbench.Algorithm):
    """Of its many dials, only the last matters."""

    __annotations__ = dict.fromkeys([*"abcdefg", "miss"], int)
    a, b, c, d, e, f, g = (mhbench.param(0, low=0, high=100) for _ in range(7))
    miss = mhbench.param(40, low=0, high=40)

    def solve(self, run):
        run.report([run.instance + self.miss])


@pytest.mark.parametrize("sampler", ["tpe", "random"])
def test_the_ablation_leads_with_the_change_that_matters(sampler):
    tuning = tune(Needle, trials=8, sampler=sampler)
    assert tuning.ablation[1]["change"] == f"miss={tuning.best_params['miss']}"
    assert tuning.ablation[1]["score"] == tuning.ablation[-1]["score"]


@pytest.mark.parametrize("objective", ["anytime", "primal-integral", "excess"])
def test_a_score_is_shown_as_a_gap_in_per_cent(objective):
    # A cost of 125 against 100, from the start, is a gap of 20 %.
    outcome = Outcome("ok", 125.0, trace="[[0, 0, 125, null]]")
    assert as_gap(objective, score(objective, outcome, 100.0, Budget(1.0))) == pytest.approx(0.2)


def test_nothing_is_saved_after_the_advice_to_keep_the_defaults(cli, tmp_path):
    done = cli("tune uflp acs --instances uflp-small --trials 2 --evaluations 2")
    assert "Keep the defaults" in " ".join(done.stdout.split())
    assert "Use: acs\n" in done.stdout
    assert not list(tmp_path.glob("*.toml"))


def test_a_gain_is_the_share_of_the_gap_that_the_table_shows():
    before, after = as_gap("anytime", 0.14), as_gap("anytime", 0.06)
    assert share_gained("anytime", 0.14, -0.08) == pytest.approx(1 - after / before)
    assert share_gained("anytime", 0.01, -0.01) == share_gained("excess", 0.1, -0.2) == 1


@pytest.mark.parametrize(("last", "told"), [(0.02, True), (0.0101, False)])
def test_the_ablation_points_out_changes_that_did_harm(tuned, last, told):
    steps = {"the defaults": 0.05, "miss=2": 0.01, "scale=3": last}
    ablation = [{"change": change, "score": value} for change, value in steps.items()]
    found = dataclasses.replace(tuned, objective="excess", ablation=ablation)
    assert ("after miss=2 did harm" in tuning_tables.ablation(found).note) == told


class Opposed(mhbench.Algorithm):
    helps: bool = mhbench.param(False)
    harms: bool = mhbench.param(False)

    def solve(self, run):
        run.report([run.instance + 20 - 15 * self.helps + 5 * self.harms])


def test_validation_and_ablation_score_against_the_same_best_found():
    suite = numbers(12)
    cases = [dataclasses.replace(case, reference=None) for case in suite.cases]
    options = {"ranges": {"helps": [True], "harms": [True]}, "objective": "excess"}
    found = tune(Opposed, dataclasses.replace(suite, cases=cases), trials=1, **options)
    assert [step["change"] for step in found.ablation][1:] == ["helps=true", "harms=true"]
    assert found.validation["tuned"] == pytest.approx(found.ablation[-1]["score"])
    assert found.validation["tuned"] > 0


def test_defaults_that_break_a_constraint_are_named(capsys):
    tune(trials=2, constraints=["miss < 10"], progress=True)
    assert "rule out the defaults" in capsys.readouterr().err
