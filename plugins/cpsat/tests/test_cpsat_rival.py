import pytest
from mhbench_cpsat import models
from ortools.sat.python import cp_model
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
def test_a_start_is_its_hint(problem):
    start, hints = mhbench.solve(problem, f"{problem}-small/1", evaluations=30), []

    def probe(run):
        model = cp_model.CpModel()
        read = (models.job_shop if problem == "jobshop" else models.colouring)(model, run)
        given = model.proto.solution_hint
        hint = dict(zip(given.vars, given.values, strict=True))
        hints.append(run.report(read(lambda variable: hint[variable.index])))

    mhbench.solve(problem, f"{problem}-small/1", probe, start=start)
    assert hints == [start.objective]


@both
def test_the_clock_stops_it(problem):
    run = mhbench.solve(problem, f"{problem}-small/1", "cp-sat", time=0.5, isolate=True)
    assert run.status == "ok" and run.gap > 0


def test_other_problems_are_refused():
    with pytest.raises(mhbench.InputError, match="only jobshop and colouring, not cvrp"):
        mhbench.solve("cvrp", "cvrp-small/1", "cp-sat")
