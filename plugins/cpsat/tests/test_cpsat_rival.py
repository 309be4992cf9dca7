import pytest
from tiny import solved

import mhbench

both = pytest.mark.parametrize("problem", ["jobshop", "colouring"])


def test_keeps_the_rules():
    mhbench.check_plugin("cp-sat")


@both
def test_its_bound_proves_the_optimum_where_the_problems_own_does_not(problem):
    raised = 0
    for seed in range(60):
        instance, optimum = solved(problem, seed)
        run = mhbench.solve(problem, instance, "cp-sat", evaluations=1000)
        assert (run.objective, run.lower_bound) == (optimum, optimum), seed
        raised += mhbench.solve(problem, instance, "greedy").lower_bound < optimum
    assert raised


@both
def test_it_goes_on_from_a_start(problem):
    instance, optimum = solved(problem, 5 if problem == "jobshop" else 6)
    slow = {"starts": [[10**7 * (3 * job + step) for step in range(3)] for job in range(3)]}
    start = slow if problem == "jobshop" else {"values": [2 * x for x in range(7)]}
    assert mhbench.solve(problem, instance, "cp-sat", start=start).objective == optimum


@both
def test_the_clock_stops_it(problem):
    run = mhbench.solve(problem, f"{problem}-small/1", "cp-sat", time=0.5, isolate=True)
    assert run.status == "ok" and run.gap > 0


def test_other_problems_are_refused():
    with pytest.raises(mhbench.InputError, match="only jobshop and colouring, not cvrp"):
        mhbench.solve("cvrp", "cvrp-small/1", "cp-sat")
