"""Problems in real numbers: the space, the referee, and which algorithms are let in."""

import json
import math
import pickle

import numba
import numpy as np
import pytest

import mhbench
from mhbench import Real
from mhbench.core import registry
from mhbench.core.record import excess


class Bowl(mhbench.EncodedProblem):
    """The first place is whole. The others add up to at least `least`."""

    def space(self, instance):
        return Real([-3, -3, -3], 3, integer=[True, False, False])

    @staticmethod
    def objective(x, instance):
        return (x[0] - 1) ** 2 + (x[1] - 0.1) ** 2 + (x[2] - 0.2) ** 2

    @staticmethod
    def violation(x, instance):
        return max(0.0, instance["least"] - x[1] - x[2])

    def example(self):
        return LOOSE


LOOSE = {"least": -2.0}


def test_a_space_spreads_single_values_and_rounds_whole_bounds_inwards():
    space = Real(-1.5, [2.5, 2.5], integer=[True, False])
    assert (space.n, space.low.tolist(), space.high.tolist()) == (2, [-1, -1.5], [2, 2.5])
    assert Real([0], [1]).integer.tolist() == [False]
    assert pickle.loads(pickle.dumps(space)) == space != Real(-1.5, [2.5, 2.5])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((0, 1), "a bound for each place"),
        (([0, 0], [1, 1, 1]), "low has 2, high has 3"),
        (([0, 2], [1, 1]), "no number from 2 to 1, at place 1"),
        (([0.2], [0.8], True), "no whole number from 0.2 to 0.8"),
        (([0], [math.inf]), "high must be finite"),
        (([math.nan], [1]), "low must be finite"),
        (([0, 0], 1, [0, 2]), "must be a mask"),
        (([], []), "low must be a list of numbers"),
        (([[0]], "high"), "low must be a list of numbers"),
    ],
)
def test_a_bad_space_names_its_fault(arguments, words):
    with pytest.raises(mhbench.InputError, match=words):
        Real(*arguments)


@pytest.mark.parametrize(
    ("x", "words"),
    [
        (
            [1, 0, math.nextafter(3, 4)],
            "x[2] must be a number from -3 to 3, not 3.0000000000000004",
        ),
        ([0.5, 0, 0], "x[0] must be a whole number"),
        ([1, math.nan, 0], "NaN"),
        ([1, 0], "a list of 3 numbers"),
        ([1, -1, -1 - 1e-12], "its violation is"),
    ],
)
def test_the_referee_refuses_what_is_not_a_feasible_member(x, words):
    run = mhbench.solve(Bowl, LOOSE, lambda run: run.report(np.array(x), 1.0))
    assert run.status == "invalid"
    assert words in run.message


def test_every_way_to_the_objective_gives_the_same_floats():
    x, seen = np.array([2, 0.1 + 0.2, 1 / 3]), []
    call = numba.njit(lambda function, x, data: function(x, data))

    def algorithm(run):
        objective = run.use(mhbench.Objective)
        assert not run.offers(mhbench.LocalSearch)
        seen.extend([objective.evaluate(x), call(objective.function, x, objective.data)])
        run.count(2)
        costs, violations = objective.evaluate_many([x, [1, -2, -2]])
        seen.append((costs[0], violations[0]))
        assert violations[1] == 2
        with pytest.raises(ValueError, match=r"row 1: x\[0\] must be a whole number"):
            objective.evaluate_many([x, x + 0.5])

    run = mhbench.solve(Bowl, LOOSE, algorithm)
    assert (run.status, run.evaluations) == ("ok", 4), run.traceback
    assert seen == [(pytest.approx(Bowl.objective(x, LOOSE), rel=1e-15), 0)] * 3
    assert json.loads(json.dumps(run.to_dict()))["solution"] == {"values": x.tolist()}


def test_a_start_of_whole_numbers_arrives_as_floats():
    seen = []
    run = mhbench.solve(Bowl, LOOSE, lambda run: seen.append(run.start), start=[1, 0, 0])
    assert (seen[0].dtype, run.objective) == (float, pytest.approx(0.05))
    with pytest.raises(mhbench.InputError, match=r"start is not a feasible solution: x\[1\]"):
        mhbench.solve(Bowl, LOOSE, "de", start=[1, 4, 0])


class Edge(Bowl):
    def space(self, instance):
        return Real([0] * 40, 1)

    @staticmethod
    def objective(x, instance):
        return -x[0]

    @staticmethod
    def violation(x, instance):
        return max(0.0, x.sum() - 0.5)


@pytest.mark.parametrize("singly", [False, True])
def test_a_best_that_is_feasible_only_by_compiled_rounding_is_not_kept(singly):
    """Added one by one, the small values vanish. NumPy adds them in pairs, and they do not."""
    rows = [np.full(40, 0.01), np.array([0.5] + [4e-17] * 39)]

    def algorithm(run):
        objective = run.use(mhbench.Objective)
        assert objective.function(rows[1], objective.data)[1] == 0 < Edge.violation(rows[1], 0)
        for row in rows if singly else ():
            cost, violation = objective.evaluate(row)
            run.report(row, math.inf if violation else cost)
        if not singly:
            objective.evaluate_many(rows)

    run = mhbench.solve(Edge, 0, algorithm)
    assert (run.status, run.objective) == ("ok", -0.01), run.message


def test_a_bound_of_zero_is_reached_and_proves_the_optimum():
    class Bounded(Bowl):
        def bound_before_any_search(self, instance):
            return 0

    run = mhbench.solve(Bounded, LOOSE, "aco-r", evaluations=20_000)
    assert 0 < run.objective <= 1e-12
    assert (run.gap, run.evaluations < 20_000) == (0, True)
    assert mhbench.solve(Bounded, LOOSE, "aco-r", evaluations=60).gap == 1
    assert (excess(0.02, 0), excess(-90, -100)) == (0.02, 0.1)


def test_solve_has_a_default_that_suits():
    assert mhbench.solve(Bowl, LOOSE, evaluations=20).algorithm == "cma-es"


def test_a_default_comparison_has_a_control_and_a_twin_and_is_stored(tmp_path):
    store = tmp_path / "runs.db"
    found = mhbench.compare([LOOSE], problem=Bowl, seeds=1, evaluations=80, jobs=1, store=store)
    labels = [(run.label, run.status) for run in found.runs]
    assert labels == [(x, "ok") for x in ("aco-r", "de", "cma-es", "random", "aco-r twin")]
    assert [x.solution for x in mhbench.load_results(store).runs] == [
        x.solution for x in found.runs
    ]


@pytest.mark.parametrize(
    ("problem", "instance", "algorithm", "words"),
    [
        (Bowl, LOOSE, "acs", "acs needs Construction, .*its space is Real, so try cma-es"),
        (Bowl, LOOSE, "sa", "sa needs Neighbourhood"),
        (Bowl, LOOSE, "pymoo-ga", "needs a Permutation, Subset or Assignment space"),
        ("qap", "qap-small/1", "cma-es", "cma-es needs a Real space, which qap does not offer"),
    ],
)
def test_an_unsuitable_algorithm_is_refused_before_any_run(
    problem, instance, algorithm, words, tmp_path
):
    with pytest.raises(mhbench.InputError, match=words):
        mhbench.compare(instance, ["random", algorithm], problem=problem, store=tmp_path / "s")
    assert not list(tmp_path.iterdir())


class Strays(mhbench.Algorithm):
    needs = (mhbench.Objective,)
    only_for_spaces = (Real,)

    def solve(self, run):
        run.report(run.use(mhbench.Objective).space.high + 0.5, 1.0)


def test_the_checker_has_an_example_of_its_own_if_none_is_installed(monkeypatch):
    monkeypatch.setattr(registry, "survey", lambda kind: ({}, []))
    with pytest.raises(AssertionError, match=r"solutions are feasible: .* from -5 to 5"):
        mhbench.check_plugin(Strays)
