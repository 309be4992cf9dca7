"""A value at which to stop, and a solution from which to start."""

import json

import numpy as np
import pytest
from helpers import Guess
from networks import PROBLEMS, awkward_network
from toy_models import Tour, cities

import mhbench


def countdown(run):
    for miss in range(50, -1, -1):
        if not run.done:
            run.report([run.instance + miss])


def leap(run):
    for miss in (50, 0):
        run.report([run.instance + miss], evaluations=45)


class Most(Guess):
    direction = "maximize"

    def evaluate(self, instance, solution):
        return -super().evaluate(instance, solution)


@pytest.mark.parametrize(("problem", "target"), [(Guess, 120), (Most, -120)])
def test_a_run_ends_at_its_target(problem, target):
    run = mhbench.solve(problem, 0, countdown, target=target)
    assert (run.objective, run.evaluations) == (target, 31)
    assert run.to_dict()["budget"] == {"time": 10, "evaluations": None, "target": target}
    assert "target" not in mhbench.solve(problem, 0, countdown).to_dict()["budget"]


@pytest.mark.parametrize("target", [np.nan, np.inf, "low", True, 2**1100], ids=lambda x: str(x)[:5])
def test_a_target_must_be_a_number(target):
    with pytest.raises(mhbench.InputError, match="target must be a finite number"):
        mhbench.solve(Guess, 0, countdown, target=target)


def test_runs_that_reach_the_target_differ_only_in_effort_and_are_stored_apart(tmp_path):
    options = {
        "problem": Guess,
        "evaluations": 100,
        "store": tmp_path / "s.db",
        "seeds": 1,
        "jobs": 1,
    }
    found = mhbench.compare(list(range(10)), [countdown, leap], target=120, **options)
    assert {run.objective for run in found.runs} == {120, 100}
    assert [(x["hits"], x["mean_excess"], x["against"]) for x in found.summary()] == [
        (10, 0, "target")
    ] * 2
    assert (
        "countdown ties on cost with leap, and gets there sooner"
        in found.statistics()[0]["verdict"]
    )
    assert {
        run.objective for run in mhbench.compare(list(range(10)), [countdown], **options).runs
    } == {100}
    assert len(mhbench.load_results(options["store"]).statistics()) == 2
    found.write(tmp_path / "report.html")
    with pytest.raises(mhbench.InputError, match="takes no target"):
        mhbench.compare(list(range(10)), [countdown], target=120, tune=100, **options)


def test_a_report_repeats_a_target_of_zero(cli, tmp_path):
    done = cli(
        "compare --instances uflp-small/1 --algorithms greedy --target 0 --output r.md --json"
    )
    report = (tmp_path / "r.md").read_text()
    assert "--target 0.0" in report
    (tmp_path / "s.toml").write_text(report.partition("Or as a study file:")[2])
    assert cli("run s.toml --json").json["runs"] == done.json["runs"]


@pytest.mark.parametrize("name", [*PROBLEMS, "tsp", "qap", "mkp"])
def test_no_algorithm_ends_worse_than_its_start(name):
    instance = f"{name}-small/1"
    good = mhbench.solve(
        name, instance, "ils", evaluations=20_000 if name in ("qap", "mkp") else 200
    )
    for algorithm in (None, "ils", "acs", "greedy", "ga", "alns", "sa", "alns-package"):
        run = mhbench.solve(name, instance, algorithm, start=good, evaluations=5, seed=1)
        assert run.status == "ok", run.message + run.traceback
        assert (-1 if name == "mkp" else 1) * (run.objective - good.objective) <= 1e-6
        assert run.trace[0][1] == 0


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_start_may_keep_any_of_the_rules(problem):
    for seed in range(40):
        network = awkward_network(problem, seed)
        first = mhbench.solve(problem, network, "greedy:local_search=false")
        if first.status == "ok":
            run = mhbench.solve(problem, network, start=first.solution, evaluations=20)
            assert run.objective <= first.objective * (1 + 1e-7) + 1e-9


def test_an_algorithm_can_read_the_start_or_never_hear_of_it():
    def old(run):
        assert run.best is None
        run.report([run.start[0] + 1])
        assert run.best.tolist() == [3]

    for start in ([3], np.array([3.0]), {"values": [3]}):
        for algorithm in (old, lambda run: None):
            run = mhbench.solve(Guess, 0, algorithm, start=start)
            assert run.objective == 103, run.traceback


class Odd(mhbench.Problem):
    def evaluate(self, instance, solution):
        return solution["a"] + solution["b"]

    def encode(self, prepared, solution):
        return dict(zip("ab", solution.tolist(), strict=True))


def test_a_problem_with_a_form_of_its_own_says_how_to_read_it():
    class Decoding(Odd):
        def decode_start_solution(self, prepared, solution):
            return np.array([solution["a"], solution["b"]])

    start = {"a": 1, "b": 2}
    assert mhbench.solve(Decoding, 0, lambda run: None, start=start).objective == 3
    assert mhbench.solve(Odd, 0, lambda run: None, start=[1, 2]).objective == 3
    with pytest.raises(mhbench.InputError, match="define decode_start_solution"):
        mhbench.solve(Odd, 0, lambda run: None, start=start)


@pytest.mark.parametrize(
    ("start", "words"),
    [
        ([-1], "not a feasible solution: the guess is negative"),
        ({"other": 1}, "cannot be read: KeyError"),
        ({"status": "timeout", "solution": None}, "has no solution"),
        (7, "a start must be"),
        ("missing.json", "cannot read missing.json"),
    ],
)
def test_a_bad_start_is_refused(start, words):
    with pytest.raises(mhbench.InputError, match=words):
        mhbench.solve(Guess, 0, countdown, start=start)


def test_the_command_starts_from_what_it_printed(cli, tmp_path):
    first = cli("solve cflp cflp-small/1 --json").json
    (tmp_path / "run.json").write_text(json.dumps(first), encoding="utf-16")
    command = "solve cflp cflp-small/1 --algorithm alns --json --start"
    again = cli(command, "run.json", "--target", first["objective"]).json
    assert (again["objective"], again["evaluations"]) == (pytest.approx(first["objective"]), 1)
    (tmp_path / "run.csv").write_text("site,customer\n")
    assert "run.csv is not JSON" in cli(command, "run.csv", status=2).stderr
    (tmp_path / "bad.json").write_text('{"assignment": [0]}')
    assert "not a feasible solution" in cli(command, "bad.json", status=2).stderr


def marks(run):
    run.report([run.instance + 50])
    for miss in (40, 45, 30, 10):
        run.count(10)
        run.add_note(f"{miss} {run.mark_progress(100 + miss)}")
    run.report([run.instance + 20])


def test_marks_join_the_trace_only_as_far_as_a_report_bears_them_out():
    run = mhbench.solve(Guess, 0, marks, target=115)
    assert [point[1:3] for point in run.trace] == [[1, 150], [11, 140], [31, 130], [42, 120]]
    assert run.notes == ["40 False", "45 False", "30 False", "10 True"]


@pytest.mark.parametrize("algorithm", ["ils", "ga", "restarts", "mmas"])
def test_a_descent_shows_in_the_trace_and_ends_at_the_target(algorithm):
    """Else ranks by evaluations, and times to a target, would judge it by its random start."""

    def solve(**options):
        return mhbench.solve(Tour, cities(100), algorithm, **{"evaluations": 50_000} | options)

    whole = solve()
    for cut in (300, 3000):
        by_then = min(cost for _, made, cost, _ in whole.trace if made <= cut)
        assert by_then <= 1.1 * solve(evaluations=cut).objective
        stopped = solve(target=by_then)
        assert stopped.objective <= by_then and stopped.evaluations <= cut + 2
    assert solve(target=whole.objective, start=whole).evaluations < 30


def test_a_mark_ends_with_its_step():
    """It must neither date a later solution, nor hide the marks of a later step."""

    def probe(run):
        run.report([run.instance + 50])
        run.mark_progress(100)
        run.report([run.instance + 60], evaluations=1000)
        run.mark_progress(130, uncounted=5)
        run.mark_progress(120, uncounted=500)
        run.report([run.instance], evaluations=10)

    trace = mhbench.solve(Guess, 0, probe).trace
    assert [point[1:3] for point in trace] == [[1, 150], [1006, 130], [1011, 120], [1011, 100]]


@pytest.mark.parametrize(
    ("uncounted", "counts"), [(5, [45, 90, 95]), (50, [45, 90, 100]), (-5, [45, 85, 85])]
)
def test_a_problem_corrects_the_count_at_the_end_within_the_budget(uncounted, counts):
    def probe(run):
        run.count_at_end(lambda: uncounted)
        leap(run)

    run = mhbench.solve(Guess, 0, probe, evaluations=100)
    assert [*(point[1] for point in run.trace), run.evaluations] == counts


@pytest.mark.parametrize(("budget", "excused"), [(100, 20), (10_000, 100)])
def test_only_a_count_far_beyond_the_budget_gets_a_warning(budget, excused):
    def notes(beyond):
        def probe(run):
            run.count_at_end(lambda: beyond)
            run.report([0], evaluations=budget)

        return mhbench.solve(Guess, 0, probe, evaluations=budget).notes

    assert (len(notes(excused)), len(notes(excused + 1))) == (0, 1)


def test_a_run_whose_only_report_came_late_says_so():
    run = mhbench.solve(Guess, 0, leap, evaluations=40)
    assert (run.status, "after the budget was spent" in run.message) == ("no_solution", True)


def test_marks_follow_the_start_in_the_trace():
    def probe(run):
        for miss in (50, 40):
            run.count(10)
            run.mark_progress(100 + miss)
        run.report([run.instance + 20])

    trace = mhbench.solve(Guess, 0, probe, start=[45]).trace
    assert [point[1:3] for point in trace] == [[10, 145], [20, 140], [21, 120]]
    assert trace == sorted(trace)
