"""An evaluation is a call of the objective or of a delta, and no algorithm has a head start."""

import time

import numpy as np
import pytest
from counted_calls import CALLS, FIRST_CHECKS, LAST_CHECKS, Counted, best_of_many, counted
from toy_models import PricedTour, Tour, cities, in_run

import mhbench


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
