"""An evaluation is a call of the objective or of a delta, and no algorithm has a head start."""

import time
from unittest import mock

import numpy as np
import pytest
from toy_models import PricedTour, Tour, cities, in_run

import mhbench
from mhbench.problems.encoded.tally import Tally

CALLS = [0]
FIRST_CHECKS = 5
"""Four trials of a new problem, and the referee."""
LAST_CHECKS = 3
"""The second delta of a last swap, and the calls that confirm the last solutions."""


class Counted(mhbench.EncodedProblem):
    def space(self, instance):
        return instance["space"]

    @staticmethod
    def objective(x, instance):
        CALLS[0] += 1
        return float((x * instance["w"]).sum())


def counted(space):
    return {"space": space, "w": np.arange(50) - 3.5}


def best_of_many(run):
    """It counts only the move that it makes."""
    moves = run.use(mhbench.Neighbourhood)
    cost = moves.start()
    run.report(moves.current(), cost)
    while not run.done:
        rows, deltas = moves.sample(10)
        cost = moves.apply(rows[deltas.argmin()]) if np.isfinite(deltas.min()) else cost
        run.report(moves.current(), cost)


def counts_late(run):
    moves, search = run.use(mhbench.Neighbourhood), run.use(mhbench.LocalSearch)
    cost = moves.start()
    run.report(moves.current(), cost)
    for _ in range(10):
        moves.sample(2)
        moves.sample(2)
        run.count(4)
    while not run.done:
        run.report(*search.improve(run.best))


def memetic(run):
    """Its own calls must not hide those of the local search."""
    objective, search = run.use(mhbench.Objective), run.use(mhbench.LocalSearch)
    x = run.use(mhbench.Construction).greedy()[0]
    while not run.done:
        objective.evaluate_many(np.tile(x, (20, 1)))
        run.report(*search.improve(x))


def breeds_and_batches(run):
    """Nor may they be taken for a late count of the children that it passed over."""
    objective, crossover = run.use(mhbench.Objective), run.use(mhbench.Crossover)
    x = run.use(mhbench.Construction).greedy()[0]
    while not run.done:
        children = [crossover.combine(x, x) for _ in range(5)]
        run.report(*children[0])
        objective.evaluate_many(np.tile(x, (10, 1)))


def reports_a_brood_late(run):
    objective, crossover = run.use(mhbench.Objective), run.use(mhbench.Crossover)
    x = run.use(mhbench.Construction).greedy()[0]
    while not run.done:
        for child in [crossover.combine(x, x) for _ in range(10)]:
            run.report(*child)
        run.report(x, objective.evaluate(x)[0])


def evaluates_between_steps(run):
    """The counts that a step makes on its way must not pay for these."""
    operators, search = run.use(mhbench.DestroyRepair), run.use(mhbench.LocalSearch)
    run.report(*run.use(mhbench.Construction).greedy())
    for step in range(run.evaluations_left):
        if run.done:
            break
        run.report(*operators.rebuild(run.best, 2, destroy=step % 3))
        run.report(*search.intensify(run.best))
        for _ in range(min(5, run.evaluations_left)):
            run.report(run.best)


ALGORITHMS = ["ils", "mmas", "acs:local_search=false", "restarts", "ga", "ga:local_search=false"]
ALGORITHMS += ["alns", "sa", "tabu", "pymoo-ga", best_of_many, counts_late, memetic]
ALGORITHMS += [breeds_and_batches, reports_a_brood_late, evaluates_between_steps]


@pytest.mark.parametrize("algorithm", ALGORITHMS, ids=lambda x: getattr(x, "__name__", x))
@pytest.mark.parametrize("space", [mhbench.Subset(50), mhbench.Permutation(50)], ids=str)
@pytest.mark.parametrize("budget", [100, 3000])
def test_evaluations_are_calls_of_the_objective(algorithm, space, budget):
    CALLS[0] = 0
    run = mhbench.solve(Counted, counted(space), algorithm, evaluations=budget, seed=1)
    assert (run.status, run.evaluations) == ("ok", budget), run.traceback
    unreported = 10 * (algorithm is reports_a_brood_late)  # The budget ends within a brood.
    assert budget - unreported <= CALLS[0] - FIRST_CHECKS <= budget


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


@pytest.mark.parametrize("algorithm", ["ils", "alns", "sa"])
def test_a_call_of_a_delta_is_one_too(algorithm):
    class Priced(Counted):
        @staticmethod
        def delta(x, instance, i, j):
            CALLS[0] += 1
            return (j - x[i]) * instance["w"][i]

    CALLS[0] = 0
    mhbench.solve(Priced, counted(mhbench.Subset(50)), algorithm, evaluations=5000)
    audits = 2 * 101  # The first moves of each kind are checked against the objective.
    assert 5000 <= CALLS[0] <= 5000 + FIRST_CHECKS + LAST_CHECKS + audits


@pytest.mark.parametrize("needle", [0, 1])
@pytest.mark.parametrize(
    "algorithm", ["ils", "mmas", "acs:local_search=false", "restarts", "greedy", "ga", "alns", "sa"]
)
def test_no_algorithm_is_handed_the_full_or_the_empty_subset(algorithm, needle):
    class Needle(mhbench.EncodedProblem):
        direction = "maximize"

        def space(self, instance):
            return mhbench.Subset(200)

        def objective(self, x, instance):
            return float((x == instance).all())

    assert mhbench.solve(Needle, needle, algorithm, evaluations=200).objective == 0


@pytest.mark.parametrize("algorithm", [None, "ga", "alns", "alns-package", "sa", "tabu"])
def test_a_slow_objective_is_not_called_long_after_the_time_is_up(algorithm):
    class Slow(Counted):
        def objective(self, x, instance):
            until = time.process_time() + 0.02
            while time.process_time() < until:
                pass
            return Counted.objective(x, instance)

    CALLS[0] = 0
    run = mhbench.solve(Slow, counted(mhbench.Assignment(50, 50)), algorithm, time=0.4)
    assert run.status == "ok"
    assert CALLS[0] <= 0.4 / 0.02 + 12


def test_a_compiled_tabu_search_cuts_short_a_sample_that_there_is_no_time_for():
    class Slow(Counted):
        @staticmethod
        def objective(x, instance):
            return np.sin(np.arange(200_000) + (x * instance["w"]).sum()).sum()

    run = mhbench.solve(Slow, counted(mhbench.Subset(50)), "tabu:sample=2000", time=0.6)
    assert run.status == "ok"
    assert 10 < run.evaluations < 2000, "it gets past its start, and through no whole sample"


def test_a_large_subset_gets_its_start_without_weighing_every_item_for_each():
    instance = {"space": mhbench.Subset(400_000), "w": np.ones(400_000)}
    run = mhbench.solve(Counted, instance, "greedy:local_search=false", time=5)
    assert run.objective == pytest.approx(200_000, rel=0.01)


@pytest.mark.parametrize("reported", [1, 10])
@pytest.mark.parametrize("name", ["function", "insert_delta", "reverse_delta"])
def test_compiled_calls_are_not_taken_for_a_late_count_of_children(name, reported):
    def probe(run):
        objective, crossover = run.use(mhbench.Objective), run.use(mhbench.Crossover)
        x, counts = np.arange(20), []
        for _ in range(5):
            for child in [crossover.combine(x, x) for _ in range(10)][:reported]:
                run.report(*child)
            for _ in range(7):
                getattr(objective, name)(x, objective.data, *(2, 5) * (name != "function"))
            run.count(7)
            counts.append(run.evaluations)
        ahead = reported - 1  # What late reports count twice is taken off the next brood.
        assert counts == [calls + ahead for calls in (17, 34, 51, 68, 85)]

    in_run(PricedTour, cities(20), probe)


def test_a_descent_is_dated_after_the_ants_that_are_counted_late():
    def probe(run):
        builder = run.use(mhbench.Construction)
        rows, costs = builder.build(np.ones(builder.shape), 2000)
        run.report(*run.use(mhbench.LocalSearch).improve(rows[costs.argmin()]), evaluations=2000)

    trace = in_run(PricedTour, cities(20), probe).trace
    assert len(trace) > 3
    assert min(point[1] for point in trace) >= 2000


@pytest.mark.parametrize("algorithm", ["alns", "alns-package", "tabu:sample=20"])
def test_a_trace_that_is_cut_short_shows_about_what_so_many_evaluations_reach(algorithm):
    """Ranks by evaluations are read off traces, so a long step must not hide its gains."""

    def gains(seed):
        long, short = (
            mhbench.solve(Tour, cities(60), algorithm, evaluations=n, seed=seed)
            for n in (200_000, 1500)
        )
        first, cut = long.trace[0][2], min(point[2] for point in long.trace if point[1] <= 1500)
        return first - cut, first - short.objective

    shown, reached = np.mean([gains(seed) for seed in range(8)], axis=0)
    assert shown > 0.85 * reached > 0
