"""A problem's own bound, and algorithms that know only some problems."""

import numpy as np
import pytest

import mhbench


class Sum(mhbench.Problem):
    def __init__(self, bound, direction="minimize"):
        self.bound, self.direction = bound, direction

    def evaluate(self, instance, solution):
        return sum(solution["values"])

    def bound_before_any_search(self, instance):
        return self.bound


def through(*values):
    def search(run):
        for value in values:
            if not run.done:
                run.report([value])

    return search


@pytest.mark.parametrize(("direction", "values"), [("minimize", (9, 5)), ("maximize", (1, 5))])
def test_every_run_has_the_bound_and_ends_at_it(direction, values):
    short = mhbench.solve(Sum(5, direction), 0, through(values[0]))
    assert (short.objective, short.lower_bound) == (values[0], 5)
    whole = mhbench.solve(Sum(np.int64(5), direction), 0, through(*values, *values))
    assert (whole.objective, whole.gap, whole.evaluations) == (5, 0, 2)


def test_a_run_can_raise_it_and_cannot_lower_it():
    def bound_after(claim):
        search = lambda run: (run.report_bound(claim), run.report([9]))  # noqa: E731
        return mhbench.solve(Sum(5), 0, search).lower_bound

    assert [bound_after(3), bound_after(7)] == [5, 7]


def test_the_referee_catches_a_false_one():
    run = mhbench.solve(Sum(5), 0, through(4))
    assert (run.status, run.message) == (
        "invalid",
        "the lower bound 5 is above the feasible cost 4",
    )


@pytest.mark.parametrize("bound", [np.nan, np.inf, "5"])
def test_it_must_be_a_number(bound):
    with pytest.raises(mhbench.InputError, match="must give a finite number or None"):
        mhbench.solve(Sum(bound), 0, through(9))


class Specialist(mhbench.Algorithm):
    only_for_problems = ("uflp", "absent")

    def solve(self, run):
        run.report(*run.use(mhbench.Construction).greedy())


def test_a_specialist_is_refused_for_other_problems():
    assert mhbench.solve("uflp", "uflp-small/1", Specialist).status == "ok"
    with pytest.raises(mhbench.InputError, match="solves only uflp and absent, not sscflp"):
        mhbench.solve("sscflp", "sscflp-small/1", Specialist)
