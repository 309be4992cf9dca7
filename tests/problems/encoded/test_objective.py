"""The objective for outsiders: in batches, and within their own compiled loops."""

import copy
import dataclasses

import numba
import numpy as np
import pytest
from toy_models import SPACES, Limited, PricedTour, Scored, cities, in_run, scored

import mhbench
from mhbench.kernels import kernel


def total(function, data, rows, values):
    for row in range(len(rows)):
        values[0, row], values[1, row] = function(rows[row], data)


LOOPS = {"kernel": kernel(total), "njit": numba.njit(total)}


class Interpreted(Limited):
    def objective(self, x, instance):
        return Limited.objective(x, instance)


class Box(mhbench.Objective):
    """As a released plugin could have written it."""

    space = mhbench.Permutation(9)

    def __init__(self, instance, run):
        self.instance = instance

    def evaluate(self, x):
        return Limited.objective(x, self.instance), Limited.violation(x, self.instance)


class Handmade(mhbench.Problem):
    offers = {mhbench.Objective: Box}

    def evaluate(self, instance, solution):
        return Limited().evaluate(instance, solution)


PROBLEMS = [Limited, Interpreted, Handmade]
INSTANCE = scored(SPACES[0])
ROWS = np.random.default_rng(0).permuted(np.tile(np.arange(9), (40, 1)), axis=1)
TRUE = np.array([[f(x, INSTANCE) for x in ROWS] for f in (Limited.objective, Limited.violation)])


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_population_is_counted_and_its_best_feasible_row_is_kept(problem):
    def probe(run):
        assert np.array_equal(run.use(mhbench.Objective).evaluate_many(ROWS), TRUE)

    run, costs = in_run(problem, INSTANCE, probe), np.where(TRUE[1] > 0, np.inf, TRUE[0])
    assert TRUE[0].min() < costs.min()
    assert (run.objective, run.evaluations) == (costs.min(), 40)
    better = [k + 1 for k, cost in enumerate(costs) if cost < costs[:k].min(initial=np.inf)]
    assert [point[1] for point in run.trace] == better


@pytest.mark.parametrize("problem", PROBLEMS)
def test_rows_beyond_the_budget_are_not_evaluated_and_an_endless_loop_is_ended(problem):
    def probe(run):
        objective = run.use(mhbench.Objective)
        values = np.array(objective.evaluate_many(ROWS.tolist()))
        assert np.array_equal(values[:, :5], TRUE[:, :5])
        assert np.isinf(values[:, 5:]).all()
        assert objective.evaluate_many(ROWS[:0])[0].shape == (0,)
        while True:
            objective.evaluate_many(ROWS)

    run = in_run(problem, INSTANCE, probe, evaluations=5)
    assert (run.objective, run.evaluations) == (TRUE[0, :5][TRUE[1, :5] == 0].min(), 5)


@pytest.mark.parametrize(
    ("space", "rows", "words"),
    [
        (SPACES[0], [range(9), [0] * 9], "row 1: each value must appear once"),
        (SPACES[1], [[0, 1, 2] * 3, [0, 1, 1] * 3], "row 1: each value must appear 3 times"),
        (SPACES[3], [[1] * 4 + [0] * 5, [1] * 9], "row 1: exactly 4"),
        (SPACES[4], [[0] * 9, [0] * 9, [-1] * 9], "row 2: each value must be from 0 to 3"),
        (SPACES[4], [[0.5] * 9], "whole numbers"),
        (SPACES[4], [0] * 9, "9 whole numbers"),
    ],
)
def test_a_row_outside_the_space_is_named(space, rows, words):
    def probe(run):
        with pytest.raises(ValueError, match=words):
            run.use(mhbench.Objective).evaluate_many(rows)

    in_run(Scored, scored(space), probe)


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_function_works_in_a_users_compiled_loop(problem, loop):
    def probe(run):
        objective, values = run.use(mhbench.Objective), np.zeros((2, 40))
        LOOPS[loop](objective.function, objective.data, ROWS, values)
        assert np.array_equal(values, TRUE)
        assert objective.function(ROWS[0], objective.data) == tuple(TRUE[:, 0])
        assert objective.function_is_compiled == (problem is Limited)
        assert run.evaluations == 0, "they are for the caller to count"

    assert in_run(problem, INSTANCE, probe).evaluations == (0 if problem is Handmade else 41)


def test_the_deltas_are_offered_too():
    def probe(run):
        own, x = run.use(mhbench.Objective), np.arange(9)
        before = own.evaluate(x)[0]
        for delta, after in ((own.insert_delta, [0, 2, 3, 1]), (own.reverse_delta, [0, 3, 2, 1])):
            change = own.evaluate([*after, *x[4:]])[0] - before
            assert delta(x, own.data, 1, 3) == pytest.approx(change)
        assert own.delta is None

    in_run(PricedTour, cities(9), probe)


def test_a_released_objective_keeps_attributes_of_the_new_names():
    class Crowded(Box):
        def __init__(self, instance, run):
            self.instance = self.data = self.function = self.delta = instance

    class Old(Handmade):
        offers = {mhbench.Objective: Crowded}

    assert mhbench.solve(Old, INSTANCE, "pymoo-ga", evaluations=200).status == "ok"


def test_a_released_dataclass_keeps_its_fields_and_still_gets_a_function():
    @dataclasses.dataclass
    class Fields(mhbench.Objective):
        data: np.ndarray
        space: object

        def evaluate(self, x):
            return self.data @ x, 0.0

    own = Fields(np.arange(3), mhbench.Subset(3))
    other = Fields(np.full(3, 10), own.space)
    functions = [(x.function, x.data) for x in (own, other)]
    assert [f(np.ones(3, int), data) for f, data in functions] == [(3, 0), (30, 0)]
    assert not hasattr(own, "other")
    (copied := copy.copy(own)).data = other.data
    assert copied.function(np.ones(3, int), copied.data) == (30, 0)


def test_rows_after_the_target_is_reached_count_as_what_they_are():
    def probe(run):
        for _ in range(3):
            run.use(mhbench.Objective).evaluate_many(ROWS)

    assert in_run(Limited, INSTANCE, probe, target=1e9).evaluations == 120


SCRIPT = """
import numpy as np, mhbench
from mhbench.kernels import kernel

class Ones(mhbench.EncodedProblem):
    def space(self, n): return mhbench.Subset(n)
    @staticmethod
    def objective(x, n): return x.sum() + {}

@kernel
def once(function, data, x): return function(x, data)[0]

def search(run):
    own, x = run.use(mhbench.Objective), np.zeros(3, int)
    run.report(x, once(own.function, own.data, x))

three = [3]
"""


def test_a_kernel_is_cached_for_each_function_that_it_is_given(cli, tmp_path):
    compiled = []
    for constant in (hash(tmp_path) % 10**6 + step for step in (0, 0, 1)):
        (tmp_path / "m.py").write_text(SCRIPT.format(constant))
        done = cli("solve m.py:Ones m.py:three --algorithm m.py:search --json")
        assert done.json["objective"] == constant
        compiled.append("Compiling" in done.stderr)
    assert compiled == [True, False, True]
