"""Each bound against brute force."""

import itertools

import numpy as np
import pytest
from tiny import PROBLEMS, solved

import mhbench
from mhbench.core import registry
from mhbench.problems.colouring.clique import large_clique
from mhbench.problems.parts.schedules import machine_bound


def bound_of(problem, instance):
    instance = mhbench.load(instance, problem).cases[0].instance
    return registry.load("problem", problem).bound_before_any_search(instance)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_first_bound_holds_and_is_sometimes_met(problem):
    sign, met = -1 if problem == "maxcut" else 1, 0
    for seed in range(200):
        instance, optimum = solved(problem, seed)
        shortfall = sign * (optimum - bound_of(problem, instance))
        assert shortfall >= 0, seed
        met += shortfall <= 1e-9 * abs(optimum)
    assert 30 < met < 200


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_default_search_finds_the_optimum_and_never_bounds_beyond_it(problem):
    sign = -1 if problem == "maxcut" else 1
    for seed in range(60):
        instance, optimum = solved(problem, seed)
        run = mhbench.solve(problem, instance, seed=seed, evaluations=150)
        assert run.objective == pytest.approx(optimum, rel=1e-12), (seed, run.message)
        assert sign * (optimum - run.lower_bound) >= -1e-12 * abs(optimum), seed


def test_a_machine_bound_by_hand():
    # Machine 1 has 3 from time 1 with 1 to follow, and 2 from time 2 with 4 to follow. The second
    # interrupts the first, and ends at 4.
    machine, time = np.array([[0, 1, 2], [3, 1, 4]]), np.array([[1, 3, 1], [2, 2, 4]])
    assert machine_bound(machine, time) == 8
    time[0, 2] = 3
    assert machine_bound(machine, time) == 9


def test_a_clique_is_one():
    for seed in range(200):
        instance = mhbench.load(solved("colouring", seed)[0], "colouring").cases[0].instance
        edges = {frozenset(edge) for edge in instance.edges.tolist()}
        clique = large_clique(instance.nodes, instance.edges)
        assert clique and all({*x} in edges for x in itertools.combinations(clique, 2)), seed


def test_the_eigenvalue_bound_is_near_the_known_one_for_a_ring_of_five():
    # Delorme and Poljak's is (25 + 5√5) / 8 = 4.5225.
    ring = {"nodes": 5, "edges": [(x, (x + 1) % 5) for x in range(5)], "weight": [100.5] * 5}
    assert 4.5225 < bound_of("maxcut", ring) / 100.5 < 4.53


def test_a_graph_too_large_to_factorise_is_bounded_by_its_positive_weights():
    triangle = {"nodes": 6000, "edges": [(0, 1), (1, 2), (2, 0), (3, 4)], "weight": [2, 2, 2, -1]}
    assert bound_of("maxcut", triangle) == 6


def relaxed(instance, rng, count):
    found = []

    def probe(run):
        relaxation = run.use(mhbench.Relaxation)
        start, scale = relaxation.start(), np.max(instance["distance"]) + 1
        for _ in range(count):
            noise = rng.normal(0, scale * rng.choice([0.01, 0.3, 3]), len(start))
            multipliers = start * rng.integers(2) + (noise.round() if rng.integers(2) else noise)
            found.append((multipliers, *relaxation.solve(multipliers)))
            run.report(*relaxation.repair(), evaluations=0)

    assert mhbench.solve("cvrp", instance, probe, evaluations=1).status == "ok"
    return found


def test_any_multipliers_bound_the_shortest_routes():
    for seed in range(200):
        instance, optimum = solved("cvrp", seed)
        bounds = [bound for _, bound, _ in relaxed(instance, np.random.default_rng(seed), 15)]
        assert len(bounds) == 15 and max(bounds) <= optimum, seed


def test_the_subgradient_is_one():
    for seed in range(3, 100, 4):
        instance = solved("cvrp", seed)[0]
        slack = 1e-6 if (instance["distance"] % 1).any() else 1  # Whole bounds are rounded up.
        found = relaxed(instance, np.random.default_rng(seed), 10)
        for (here, bound, slope), (there, other, _) in itertools.permutations(found, 2):
            assert other <= bound + slope @ (there - here) + slack, seed


@pytest.mark.parametrize("algorithm", ["lh", "acs-lh"])
def test_an_ascent_raises_the_bound_and_keeps_it_true(algorithm):
    shares = []
    for seed in range(60):
        instance, optimum = solved("cvrp", seed)
        bounds = []

        def watch(run, bounds=bounds):
            registry.load("algorithm", algorithm)(local_search=False).solve(run)
            bounds.append(run.lower_bound)  # The referee would trim it to the cost.

        mhbench.solve("cvrp", instance, watch, evaluations=40)
        assert bounds[0] <= optimum, seed
        shares += [(bound_of("cvrp", instance) / optimum, bounds[0] / optimum)] if optimum else []
    first, last = np.mean(shares, axis=0)
    assert first + 0.03 < last and last > 0.93
