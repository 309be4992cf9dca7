"""The capabilities of the standard problems, each against the referee."""

import itertools
import math
import os
import subprocess
import sys

import numpy as np
import pytest
from tiny import PROBLEMS, solved

import mhbench
from mhbench.core import registry
from mhbench.plugin_tools.probes import probe_construction, probe_moves, probe_operators

GENERAL = ["as", "acs", "mmas", "ras", "greedy", "restarts", "ils", "ga", "alns", "sa", "tabu"]
GENERAL += ["acs:visibility=static:local_search=false", "alns-package"]
every_problem = pytest.mark.parametrize("problem", PROBLEMS)


def example(problem):
    return registry.load("problem", problem).example()


def within_a_run(problem, instance, test, **budget):
    run = mhbench.solve(problem, instance, test, **(budget or {"evaluations": 10**6}))
    assert run.status in ("ok", "no_solution"), run.traceback or run.message


def some(run, count):
    builder = run.use(mhbench.Construction)
    return builder.build(np.ones(builder.shape), count, beta=0.5)


@every_problem
@pytest.mark.parametrize("probe", [probe_construction, probe_operators, probe_moves])
def test_costs_and_deltas_are_true_on_awkward_instances(problem, probe):
    for instance in [example(problem), *(solved(problem, seed)[0] for seed in range(28))]:
        within_a_run(problem, instance, probe)


def test_the_standard_kernels_stay_within_their_arrays():
    """These tests again, in a process that compiles with a test of every index."""
    chosen = "awkward_instances or deeper_search or is_mended"
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        __file__,
        "-k",
        chosen,
    ]
    env = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    done = subprocess.run(command, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_flips_keep_a_true_cost_among_weights_of_unlike_sizes():
    rng, edges = np.random.default_rng(0), list(itertools.combinations(range(15), 2))
    for _ in range(5):
        weight = np.where(rng.random(len(edges)) < 0.05, -1e9, rng.random(len(edges)).round(2))
        within_a_run("maxcut", {"nodes": 15, "edges": edges, "weight": weight}, probe_moves)


@every_problem
def test_it_passes_the_checker(problem):
    mhbench.check_plugin(problem)


@every_problem
def test_every_general_algorithm_runs_repeats_and_has_a_bound(problem):
    for algorithm in GENERAL + ["lh", "acs-lh"] * (problem == "cvrp"):
        first, again = (
            mhbench.solve(problem, example(problem), algorithm, evaluations=40) for _ in range(2)
        )
        assert first.status == "ok", (algorithm, first.traceback or first.message)
        assert first.solution == again.solution and first.lower_bound is not None, algorithm


@every_problem
def test_ants_that_follow_a_solutions_trails_do_as_well(problem):
    def test(run):
        builder = run.use(mhbench.Construction)
        solutions, costs = builder.build(np.ones(builder.shape), 30)
        trails = np.full(builder.shape, 1e-12)
        trails.flat[builder.components(solutions)[costs.argmin()]] = 1.0
        assert costs.min() < costs.max()
        assert max(builder.build(trails, 5)[1]) <= costs.min()
        builder.build(trails, 1, fade=0.5, fade_to=0.0)
        assert (trails == 0.5).sum() >= 0.5 * builder.decisions

    within_a_run(problem, example(problem), test)


@every_problem
def test_a_child_of_twins_and_a_rebuilding_of_nothing_cost_no_more(problem):
    def test(run):
        crossover, rebuilder = run.use(mhbench.Crossover), run.use(mhbench.DestroyRepair)
        for solution, cost in zip(*some(run, 5), strict=True):
            assert crossover.combine(solution, solution)[1] <= cost
            for destroy in range(len(rebuilder.destroyers)):
                assert rebuilder.rebuild(solution, 0, destroy=destroy)[1] == cost

    within_a_run(problem, example(problem), test)


@every_problem
def test_the_deeper_search_beats_a_descent_and_starts_afresh_from_a_worse_solution(problem):
    def test(run):
        search, solution = run.use(mhbench.LocalSearch), some(run, 1)[0][0]
        first = best = search.improve(solution)
        while not run.done:
            best = search.intensify(best[0])
            run.report(*best)
        assert best[1] < first[1]
        assert best[1] < search.intensify(first[0])[1] <= first[1]

    within_a_run(problem, f"{problem}-small/3", test, evaluations=150)


@every_problem
def test_what_is_no_solution_never_reaches_a_kernel(problem):
    def test(run):
        good = some(run, 1)[0][0]
        search, moves = run.use(mhbench.LocalSearch), run.use(mhbench.Neighbourhood)
        combine, rebuild = (
            run.use(mhbench.Crossover).combine,
            run.use(mhbench.DestroyRepair).rebuild,
        )
        calls = [search.improve, search.intensify, moves.start, lambda x: rebuild(x, 3)]
        calls += [lambda x: combine(good, x), lambda x: combine(x, good)]
        for call, bad in itertools.product(calls, (good[1:], good - 10**6, good + 0.5, good[None])):
            with pytest.raises(ValueError):
                call(bad)

    within_a_run(problem, example(problem), test)


@pytest.mark.parametrize("problem", ["cvrp", "colouring"])
def test_an_infeasible_solution_is_mended(problem):
    def test(run):
        good = some(run, 1)[0][0]
        bad = abs(good) if problem == "cvrp" else good // 2
        assert run.report(bad) == math.inf
        search = run.use(mhbench.LocalSearch)
        for solution, cost in (
            search.improve(bad),
            search.intensify(bad),
            run.use(mhbench.Crossover).combine(bad, bad),
            run.use(mhbench.DestroyRepair).rebuild(bad, 3),
        ):
            assert run.report(solution) == cost < math.inf

    within_a_run(problem, example(problem), test)


@every_problem
def test_a_solution_serves_as_a_start(problem):
    for instance in [example(problem), *(solved(problem, seed)[0] for seed in range(28))]:
        first = mhbench.solve(problem, instance, evaluations=20)
        again = mhbench.solve(problem, instance, lambda run: run.report(run.start), start=first)
        assert again.objective == first.objective


@every_problem
def test_the_small_suite_is_the_same_everywhere(problem):
    cases = mhbench.load(f"{problem}-small").cases
    digests = {
        "flowshop": "f84e68de748e1aab110c",
        "jobshop": "f855fda3a0ffa90580b6",
        "cvrp": "96190ef2ce0cc913ae57",
        "maxcut": "50d94e919abb1e2ad2d8",
        "colouring": "6a8f7f9c4c92dbd720d0",
    }
    assert mhbench.content_digest([case.instance for case in cases]) == digests[problem]


@pytest.mark.parametrize(
    ("member", "evaluations"),
    [
        ("taillard-flowshop/ta011", 2000),
        ("fisher-thompson/ft10", 5000),
        ("uchoa/X-n110-k13", 2000),
        ("gset/G1", 500),
        ("dimacs/DSJC125.5", 3000),
    ],
)
def test_the_default_search_reaches_a_public_record(shared, monkeypatch, member, evaluations):
    monkeypatch.setenv("MHBENCH_DATA", str(shared / "classic"))
    suite = mhbench.load(member)
    value = suite.cases[0].reference.value
    assert mhbench.solve(None, suite, evaluations=evaluations, target=value).objective == value
