"""Default comparisons, twins, equal tuning and new best values."""

import dataclasses
import io
import json
import shlex

import pytest
from helpers import Guess, Off, numbers

import mhbench
from mhbench.api.functions import carry_out
from mhbench.api.study_file import Study
from mhbench.cli.display import Display
from mhbench.core.budget import Budget
from mhbench.running.default_plans import plans_for
from mhbench.running.session import Session


class Learner(mhbench.Algorithm):
    learning: bool = mhbench.param(True, tune=False)
    gain: int = mhbench.param(3, low=-5, high=5)

    def solve(self, run):
        run.report([run.instance + 5 - self.gain * self.learning])


def screen(results):
    Display(shown := io.StringIO()).results(results, per_instance=False)
    return shown.getvalue()


def compare(algorithms, suite=None, **options):
    options = {"evaluations": 1, "seeds": 1, "jobs": 1} | options
    return mhbench.compare(suite or numbers(12), algorithms, **options)


def test_twins_are_tested_but_not_ranked():
    rivals = {"wise": Learner(), "idle": Learner(gain=0), "fool": Learner(gain=-2), "off": Off}
    found = compare(rivals, twins=True)
    [report] = found.statistics()
    assert set(report["ranks"]) == set(rivals)
    assert [(x["first"], x["better"]) for x in report["twins"]] == [
        ("wise", "wise"),
        ("idle", None),
        ("fool", "fool twin"),
    ]
    assert "helps wise; it is not shown to matter for idle; it harms fool" in report["verdict"]
    assert [row["twin_of"] for row in found.summary()][4:] == ["wise", "idle", "fool"]
    [row] = [line.split() for line in screen(found).splitlines() if line.startswith("wise")]
    assert row[2:4] == ["2.000", "5.000"]


def test_a_twin_that_is_named_keeps_its_row_and_is_run_once():
    found = compare({"twin": Learner(learning=False), "wise": Learner()}, twins=True)
    [report] = found.statistics()
    assert (len(found.runs), list(report["ranks"])) == (24, ["wise", "twin"])
    assert "learning helps wise" in report["verdict"]


class Edited(Learner):
    def solve(self, run):
        run.report([run.instance])


def test_a_twin_of_older_code_is_no_control(tmp_path):
    compare({"mine": Learner}, twins=True, store=tmp_path / "s.db")
    compare({"mine": Edited}, store=tmp_path / "s.db")
    found = mhbench.load_results(tmp_path / "s.db")
    assert ({run.label for run in found.runs}, found.statistics()[0]["twins"]) == ({"mine"}, [])


class Hybrid(Off):
    hybrid_of = ("Learner", "fixed")


def test_a_hybrid_is_set_beside_every_part():
    algorithms = [Hybrid(by=4), Learner, fixed]
    assert "beats fixed, and is beaten by Learner" in compare(algorithms).statistics()[0]["verdict"]
    verdict = compare(algorithms, baseline="fixed").statistics()[0]["verdict"]
    assert "beats fixed, and was not tested against Learner" in verdict


def test_a_report_keeps_reading_options_apart(cli, tmp_path):
    for count in (2, 3):
        cli(
            "compare --instances uflp-small/1 --algorithms greedy --evaluations 1 --open-sites",
            count,
        )
    found = mhbench.load_results(tmp_path / "mhbench.sqlite")
    assert len(found.runs) == 6
    assert [report["comparison"][-13:] for report in found.statistics()] == [
        "open sites 2)",
        "open sites 3)",
    ]


def test_tuning_tells_of_a_new_best_value_and_scores_against_it():
    cases = [mhbench.Case(str(k), k, reference=mhbench.Reference(200.0)) for k in range(5)]
    tuning = mhbench.tune(Guess, Poor, cases, trials=8, evaluations=1, objective="excess", jobs=1)
    assert {record["instance"] for record in tuning.records} == set("01234")
    assert tuning.validation["default"] > tuning.validation["tuned"] == 0


def test_the_main_job_leads_without_local_search_within_its_time():
    searching, plain = plans_for("miranda98", None, None, None, None, None, None, None)
    assert (searching.aside, plain.aside) == (True, False)
    assert plain.budget.time > 5 * searching.budget.time
    assert "ils" in [config.label for config in searching.configs]
    params = {config.name: config.params for config in plain.contestants}
    assert (params["acs"]["trails"], params["restarts"]["sites_first"]) == ("sites", 1)
    assert len(plain.twin_of) == len(searching.twin_of) == 5


def test_the_main_jobs_screen_answers_its_three_questions():
    suite = mhbench.load("miranda98")
    suite = dataclasses.replace(suite, cases=suite.cases[::6])
    plans = plans_for(suite, None, None, None, None, None, None, None)
    plans[0].budget, plans[1].budget = Budget(None, 30), Budget(None, 15_000)
    with Session() as session:
        shown = screen(carry_out(session, Study(plans), force=False, retry_failed=False))
    assert len(shown.splitlines()) <= 45
    words = " ".join(shown.split())
    assert words.startswith("Without local search")
    for expected in (
        "Against its parts, the hybrid acs-lh",
        "Against twins that do not learn",
        "LH-ACO 2008: best of 20 runs of 165 s",
        "With local search, the optimum is reached by",
    ):
        assert expected in words
    assert "hardly updated" not in words
    assert "first solution" not in words


class Builds(mhbench.Algorithm):
    needs = (mhbench.Construction,)

    def solve(self, run):
        run.report(*run.use(mhbench.Construction).greedy())


def test_an_algorithm_with_no_ants_is_not_told_that_they_could_not_learn():
    warnings = compare([Builds, "acs:intensify=0"], "drdrp-small", evaluations=12).statistics()[0]
    [warning] = [text for text in warnings["warnings"] if "could not learn" in text]
    assert "acs" in warning
    assert "Builds" not in warning


class Poor(mhbench.Algorithm):
    """Its default hides that it can be the best."""

    by: int = mhbench.param(40, low=0, high=40)

    def solve(self, run):
        run.report([run.instance + self.by])


class Fair(mhbench.Algorithm):
    by: int = mhbench.param(15, low=15, high=60)

    def solve(self, run):
        run.report([run.instance + self.by])


def fixed(run):
    run.report([run.instance + 30])


def test_equal_tuning_compares_on_unseen_instances(tmp_path):
    options = {"suite": numbers(20), "store": tmp_path / "s.db"}
    plain = compare([Poor, Fair, fixed], **options).statistics()[0]
    found = compare([Poor, Fair, fixed], tune=120, **options)
    [report] = found.statistics()
    assert (next(iter(plain["ranks"])), next(iter(report["ranks"]))) == ("Fair", "Poor")
    trained, compared = set(report["tuning"]["instances"]), {run.instance for run in found.runs}
    assert (len(trained), len(compared), trained & compared) == (12, 8, set())
    used = [about["runs"] for about in report["tuning"]["algorithms"].values()]
    assert used == [120, 120, 0]
    assert "the defaults won" in screen(found)
    assert mhbench.load_results(tmp_path / "s.db").statistics() == [plain, report]


@pytest.mark.parametrize(
    ("count", "runs", "cause"), [(1, 40, "two or more instances"), (8, 3, "at least 12")]
)
def test_tuning_that_cannot_be_fair_is_refused(count, runs, cause):
    with pytest.raises(mhbench.InputError, match=cause):
        compare([Poor], numbers(count), tune=runs)


def test_the_command_that_tune_suggests_has_no_training_instance():
    tuning = mhbench.tune("uflp", "acs", "uflp-small", trials=2, evaluations=2, jobs=1)
    words = shlex.split(tuning.command)
    named = mhbench.load(words[words.index("--instances") + 1]).cases
    assert sorted(case.name for case in named) == sorted(tuning.validation["instances"])
    assert len(named) == 3


def test_a_new_best_value_is_announced():
    values = {"beaten": 104.0, "rounded": 100.004, "met": 100.0}
    cases = [
        mhbench.Case(name, 0, reference=mhbench.Reference(value, tolerance=0.01))
        for name, value in values.items()
    ]
    [report] = compare([Off], cases, problem=Guess).statistics()
    assert [(x["instance"], x["objective"], x["best_known"]) for x in report["records"]] == [
        ("beaten", 100, 104)
    ]
    assert "best known value is beaten on beaten (100 against 104" in report["verdict"]
    assert "--output runs.json" in report["verdict"]


def test_solve_keeps_a_solution_that_beats_the_best_known(cli, tmp_path):
    (tmp_path / "known.csv").write_text("instance,value\n1,99999999\n")
    done = cli("solve uflp uflp-small/1 --evaluations 5 --references known.csv")
    [saved] = tmp_path.glob("mhbench-best-*.json")
    assert f"beats the best known value. The solution is in {saved.name}" in done.stderr
    assert json.loads(saved.read_text())["solution"]["assignment"]
