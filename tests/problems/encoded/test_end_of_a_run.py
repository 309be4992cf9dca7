"""However a run on an encoded problem ends, its count is true and its results are kept."""

import time
from unittest import mock

import numpy as np
import pytest
from counted_calls import CALLS, FIRST_CHECKS, LAST_CHECKS, Counted, best_of_many, counted
from toy_models import in_run

import mhbench
from mhbench.problems.encoded.tally import Tally


class Rugged(Counted):
    """Few of its solutions are feasible, so that steps must mend their results."""

    def violation(self, x, instance):
        return float(max(0, abs(x @ np.arange(len(x)) ** 2 % 41 - 3) - instance["slack"]))


SMALL = [mhbench.Subset(12), mhbench.Subset(12, size=4), mhbench.Assignment(12, 3)]
SMALL += [mhbench.Permutation(12), mhbench.Permutation(4, repeats=3)]
SHIPPED = ["restarts", "ils", "ils:intensify=0", "ils:local_search=false", "acs", "mmas:ants=20"]
SHIPPED += ["ga", "ga:local_search=false:population=4", "alns", "alns:local_search=true", "sa"]


@pytest.mark.parametrize("algorithm", SHIPPED)
@pytest.mark.parametrize("space", SMALL, ids=str)
def test_the_budget_is_met_exactly_wherever_in_a_step_it_ends(algorithm, space):
    rng = np.random.default_rng(0)
    for budget in [1, 2, 3, *rng.integers(4, 60, 3).tolist(), *rng.integers(60, 1500, 3).tolist()]:
        instance = {"space": space, "w": np.arange(12) - 3.5, "slack": rng.choice([0, 15, 41])}
        CALLS[0] = 0
        run = mhbench.solve(Rugged, instance, algorithm, evaluations=budget, seed=budget)
        assert run.status in ("ok", "no_solution"), run.message
        unjudged = run.status != "ok"
        assert run.evaluations == CALLS[0] - FIRST_CHECKS + unjudged == budget


@pytest.mark.parametrize("algorithm", ["ils:intensify=0", "mmas", "sa", "tabu", best_of_many])
def test_a_run_that_the_clock_ends_has_counted_just_its_calls(algorithm):
    CALLS[0] = 0
    run = mhbench.solve(Counted, counted(mhbench.Subset(50)), algorithm, time=0.05)
    assert run.trace[-1][1] <= run.evaluations == CALLS[0] - FIRST_CHECKS


def test_with_no_call_left_a_step_gives_back_what_it_got_at_its_true_cost():
    def probe(run):
        builder, search = run.use(mhbench.Construction), run.use(mhbench.LocalSearch)
        operators, moves = run.use(mhbench.DestroyRepair), run.use(mhbench.Neighbourhood)
        assert not moves.current().any(), "before a start it has no cost to remember"
        rows, costs = builder.build(np.ones(builder.shape), 3)
        before = CALLS[0]
        steps = search.improve, search.intensify, lambda x: operators.rebuild(x, 5)
        for step, row, cost in zip(steps, rows, costs, strict=True):
            found, value = step(row)
            assert (found.tolist(), value, moves.start(row)) == (row.tolist(), cost, cost)
            assert not np.shares_memory(found, rows)
        assert CALLS[0] == before
        rows[0] = 1  # It must not be taken for the ant that stood here.
        for step in steps:
            found, value = step(rows[0])
            assert (found.tolist(), value) == ([1] * 50, run.instance["w"].sum())
        assert CALLS[0] == before + 1

    in_run(Counted, counted(mhbench.Subset(50)), probe, evaluations=3)


def reports_only_gains(run):
    operators = run.use(mhbench.DestroyRepair)
    run.report(*run.use(mhbench.Construction).greedy())
    while not run.done:
        solution, cost = operators.rebuild(run.best, 4)
        if cost < run.best_cost:
            run.report(solution, cost)


def reports_the_best_of_a_brood(run):
    builder, search = run.use(mhbench.Construction), run.use(mhbench.LocalSearch)
    while not run.done:
        brood = builder.build(np.ones(builder.shape), min(100, run.evaluations_left))[0]
        run.report(*min(map(search.improve, brood), key=lambda found: found[1]))


@pytest.mark.parametrize("algorithm", [reports_only_gains, reports_the_best_of_a_brood])
def test_a_run_whose_last_results_are_passed_over_ends_and_loses_nothing(algorithm):
    CALLS[0] = 0
    run = mhbench.solve(Counted, counted(mhbench.Subset(50)), algorithm, evaluations=2000)
    assert (run.objective, run.evaluations) == (-8, 2000)
    assert CALLS[0] - FIRST_CHECKS == 2000


def test_counts_with_no_call_that_the_problem_sees_are_not_taken_back():
    def probe(run):
        builder = run.use(mhbench.Construction)
        for _ in range(50):
            rows, costs = builder.build(np.ones(builder.shape), 10)
            run.report(rows[0], costs[0])
        for _ in range(500):
            run.report(rows[0])

    assert in_run(Counted, counted(mhbench.Subset(50)), probe).evaluations > 990


@pytest.mark.parametrize("algorithm", ["ils", "mmas", "ga", "alns"])
def test_a_step_that_ends_too_late_to_be_reported_is_still_counted(algorithm):
    class Stalling(Counted):
        def objective(self, x, instance):
            until = time.process_time() + 0.3 * (CALLS[0] == 30)
            while time.process_time() < until:
                pass
            return Counted.objective(x, instance)

    CALLS[0] = 0
    run = mhbench.solve(Stalling, counted(mhbench.Subset(50)), algorithm, time=0.2)
    assert run.evaluations == CALLS[0] - FIRST_CHECKS + (run.status != "ok") > 25


def test_a_population_keeps_a_result_that_used_up_the_budget():
    def probe(run):
        rows = run.rng.integers(2, size=(10, 50))
        rows[0] = run.use(mhbench.LocalSearch).improve(rows[0])[0]
        run.use(mhbench.Objective).evaluate_many(rows)

    assert in_run(Counted, counted(mhbench.Subset(50)), probe, evaluations=600).objective == -8


@pytest.mark.parametrize("looks", [True, False])
@pytest.mark.parametrize("step", ["greedy", "combine", "start"])
def test_nothing_new_is_priced_for_one_that_reports_only_gains(step, looks):
    def probe(run):
        builder, crossover = run.use(mhbench.Construction), run.use(mhbench.Crossover)
        moves, parents = run.use(mhbench.Neighbourhood), run.rng.integers(2, size=(2, 50))
        steps = {
            "greedy": builder.greedy,
            "combine": lambda: crossover.combine(*parents),
            "start": lambda: (moves.start(), moves.current())[::-1],
        }
        while not (looks and run.done):
            solution, cost = steps[step]()
            if cost < run.best_cost:
                run.report(solution, cost)

    CALLS[0] = 0
    run = in_run(Counted, counted(mhbench.Subset(50)), probe, evaluations=50)
    assert (run.evaluations, CALLS[0] - FIRST_CHECKS, *run.notes) == (50, 50)


def counts_one_in_twenty(run):
    objective = run.use(mhbench.Objective)
    while not run.done:
        rows = run.rng.integers(2, size=(20, len(run.instance["w"])))
        costs = [objective.evaluate(row)[0] for row in rows]
        run.report(rows[np.argmin(costs)], min(costs))


def test_a_comparison_names_an_algorithm_that_goes_far_beyond_its_budget():
    found = mhbench.compare(
        [counted(mhbench.Subset(50))],
        [counts_one_in_twenty, "ga"],
        problem=Counted,
        evaluations=100,
        seeds=2,
        jobs=1,
    )
    said = "In 2 runs of counts_one_in_twenty: warning: it made more evaluations than the 100"
    assert said in str(found.statistics())


def test_a_search_for_a_table_of_deltas_keeps_within_the_budget():
    class Linear(mhbench.EncodedProblem):
        def space(self, instance):
            return mhbench.Assignment(4, 2)

        @staticmethod
        def objective(x, instance):
            return (x * instance["w"]).sum()

        @staticmethod
        def delta(x, instance, i, j):
            return (j - x[i]) * instance["w"][i]

    calls, add = [], Tally.add

    def watched(tally, made, returned):
        calls.append(made)
        add(tally, made, returned)

    with mock.patch.object(Tally, "add", watched):
        for budget in range(50, 2500, 61):
            calls.clear()
            mhbench.solve(Linear, {"w": np.arange(4) - 1.5}, evaluations=budget, seed=budget)
            assert budget <= sum(calls) <= budget + LAST_CHECKS
