"""Problems given by a space and an objective."""

import itertools
import json
from typing import NamedTuple

import numpy as np
import pytest

import mhbench

KNAPSACK = """
from typing import NamedTuple
import numpy as np
import mhbench

class Items(NamedTuple):
    profit: np.ndarray
    weight: np.ndarray
    capacity: float
    name: str = "a field that numba need not see"

def total(values, x):
    return (values * x).sum()

class Knapsack(mhbench.EncodedProblem):
    direction = "maximize"

    def space(self, instance):
        return mhbench.Subset(len(instance.profit))

    @staticmethod
    def objective(x, instance):
        return total(instance.profit, x)

    @staticmethod
    def violation(x, instance):
        return max(0.0, total(instance.weight, x) - instance.capacity)

    def example(self):
        return some()[0]

def some():
    return [Items(np.array([6.0, 5, 4, k]), np.array([3.0, 2, 2, 9]), 4.0) for k in range(1, 9)]

class BestWorst(mhbench.AntAlgorithm):
    rate: float = mhbench.param(0.2, low=0.01, high=0.9)

    def update(self, trails, generation):
        assert generation.costs.min() >= generation.best_cost > 0
        trails.evaporate(self.rate)
        trails.deposit(generation.best, 1 / generation.best_cost)
"""


def test_a_file_serves_for_problem_suite_and_ant_variant_with_true_signs(cli, tmp_path):
    (tmp_path / "k.py").write_text(KNAPSACK)
    command = "compare --problem k.py:Knapsack --instances k.py:some --seeds 1 --evaluations 9000"
    done = cli(command, "--algorithms", "k.py:BestWorst,mmas,sa", "--json", "--output", "r.md")
    assert "plain Python" not in done.stderr
    assert {(run["objective"], run["direction"]) for run in done.json["runs"]} == {(9, "maximize")}
    assert done.json["runs"][0]["trace"][-1][2] == 9
    assert "| 9.00 | 9.00 |" in (tmp_path / "r.md").read_text()
    assert "--problem k.py:Knapsack" in (tmp_path / "r.md").read_text()
    solved = cli("solve k.py:Knapsack k.py:some/2 --evaluations 500")
    assert "Value        9.00" in solved.stdout
    assert "Compiling" not in solved.stderr
    (tmp_path / "s.toml").write_text(
        'problem = "k.py:Knapsack"\ninstances = "k.py:some"\nevaluations = 20\n'
        '[[tune]]\nalgorithm = "k.py:BestWorst"\ntrials = 2\n'
    )
    assert "rate" in mhbench.run_study(tmp_path / "s.toml", jobs=1).tunings[0].best_params
    cli("plugin check k.py:Knapsack")


class Table(NamedTuple):
    costs: np.ndarray
    space: object


class Plain(mhbench.EncodedProblem):
    """Its methods take `self`, so it is not compiled."""

    def space(self, instance):
        return instance.space

    def objective(self, x, instance):
        return instance.costs[np.arange(len(x)), x].sum() + instance.costs[x[0], x[-1]]

    def violation(self, x, instance):
        return float(x[1] == x[2])


@pytest.mark.parametrize("scale", [1.0, -1e9, 0.0])
@pytest.mark.parametrize(
    "space",
    [
        mhbench.Permutation(5),
        mhbench.Subset(5),
        mhbench.Subset(5, size=2),
        mhbench.Assignment(5, 3),
    ],
)
def test_every_general_algorithm_finds_the_optimum_of_a_tiny_space(space, scale):
    instance, best = Table(scale * np.random.default_rng(0).random((5, 5)), space), np.inf
    for x in itertools.product(range(5), repeat=5):
        try:
            best = min(best, Plain().evaluate(instance, {"values": list(x)}))
        except mhbench.Infeasible:
            continue
    for name in ("as", "acs", "mmas", "ras", "restarts", "ils", "tabu", "mmas:local_search=false"):
        run = mhbench.solve(Plain(), instance, name, evaluations=2000)
        assert run.objective == pytest.approx(best), (name, run.message, run.traceback)
        assert run.evaluations == 2000


def test_trails_teach_when_every_cost_is_negative():
    instance = Table(-np.eye(12) - 5, mhbench.Assignment(12, 12))
    learning, blind = (
        mhbench.solve(Plain(), instance, f"{name}:local_search=false", evaluations=3000).objective
        for name in ("acs", "restarts")
    )
    assert learning < blind - 3


def broken(function):
    members = {"space": lambda self, n: mhbench.Permutation(n), "objective": staticmethod(function)}
    return type("Broken", (mhbench.EncodedProblem,), members)


def sorts(x, n):
    x.sort()
    return 0.0


@pytest.mark.parametrize(
    ("objective", "line"),
    [
        (lambda x, n: x[n], "Broken.objective raised IndexError"),
        (lambda x, n: np.nan, "Broken.objective returned NaN"),
        (
            lambda x, n: np.nan if x[0] == 0 and x[1] == 1 else 10.0 * x[0] + x[1],
            "returned NaN at x = \\[0, 1,",
        ),
        (sorts, "Broken.objective changes x"),
        (lambda x, n: x, "must return one number"),
    ],
)
def test_a_faulty_objective_gets_one_line(objective, line):
    with pytest.raises(mhbench.InputError, match=line) as caught:
        mhbench.solve(broken(objective), 30, evaluations=20_000)
    assert "\n" not in str(caught.value)


def test_what_cannot_be_compiled_runs_plainly_and_says_why(capsys):
    run = mhbench.solve(broken(lambda x, n: json.loads(str(x[0]))), 4, evaluations=200)
    assert run.objective == 0
    [line] = [line for line in capsys.readouterr().err.splitlines() if line]
    assert "plain Python" in line
    assert "numba cannot compile" in line


@pytest.mark.parametrize(
    ("hook", "fault"),
    [
        ({"delta": lambda self, x, instance, i, j: 1.0}, "deltas agree"),
        ({"visibility": lambda self, instance: [1]}, "in the shape"),
    ],
)
def test_the_checker_catches_a_wrong_hook(hook, fault):
    example = {
        "example": lambda self: Table(np.arange(25.0).reshape(5, 5) ** 2, mhbench.Permutation(5))
    }
    with pytest.raises(AssertionError, match=fault):
        mhbench.check_plugin(type("Hooked", (Plain,), example | hook))


class Most(mhbench.Problem):
    direction = "maximize"

    def evaluate(self, instance, solution):
        return solution["values"][0]


def test_any_problem_can_be_maximised():
    def claims(value, bound):
        return lambda run: (run.report([value]), run.report_bound(-bound))

    cases = [mhbench.Case(str(k), k, reference=mhbench.Reference(100)) for k in range(8)]
    algorithms = {"high": claims(100, 110), "low": claims(80, 120), "liar": claims(50, 90)}
    results = mhbench.compare(cases, algorithms, problem=Most, seeds=1, evaluations=1, jobs=1)
    assert [row["mean_excess"] for row in results.summary()] == pytest.approx([0, 0.2, 1])
    assert (results.runs[0].lower_bound, results.runs[0].gap) == (110, pytest.approx(0.1))
    assert "upper bound 90 is below" in results.runs[2].message
    verdict = results.statistics()[0]["verdict"]
    assert verdict.startswith("liar failed in 8 of 8 runs (invalid)")
    assert "high finds higher values than low" in verdict
    assert results.table()["reference"][0] == 100
