"""Crossover, and destroy and repair, on every kind of problem. The referee checks each result."""

import itertools
import math

import numpy as np
import pytest
from brute_force import brute_force
from networks import PROBLEMS, awkward_network
from toy_models import SPACES, Limited, Scored, in_run, scored

import mhbench
from mhbench.plugin_tools.probes import probe_operators
from mhbench.problems.location.instance import Network


def solutions(run, count=8):
    construction = run.use(mhbench.Construction)
    return construction.build(np.ones(construction.shape), count, beta=0.0)


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("seeds", range(0, 120, 30))
def test_every_operator_keeps_a_networks_rules_and_costs_truly(problem, seeds):
    for seed in range(seeds, seeds + 30):
        network = awkward_network(problem, seed)
        if (optimum := brute_force(problem, network)) < math.inf:
            in_run(problem, network, probe_operators)
            for algorithm in ("ga", "ga:local_search=false", "alns"):
                run = mhbench.solve(problem, network, algorithm, evaluations=150)
                assert run.status == "ok", (seed, algorithm, run.message, run.traceback)
                assert run.objective >= optimum * (1 - 1e-8) - 1e-8


@pytest.mark.parametrize("problem", [Scored, Limited])
@pytest.mark.parametrize("space", SPACES, ids=str)
def test_every_operator_stays_in_the_space_and_costs_truly(problem, space):
    for seed in range(5):
        in_run(problem, scored(space, seed), probe_operators)


CASES = [(name, f"{name}-small/1") for name in (*PROBLEMS, "tsp")]
CASES += [(Scored, scored(space)) for space in SPACES]


@pytest.mark.parametrize(("problem", "instance"), CASES, ids=range(len(CASES)))
def test_like_parents_have_a_like_child_and_every_operator_does_something(problem, instance):
    def probe(run):
        parent, cost = run.use(mhbench.LocalSearch).improve(solutions(run)[0][0])
        crossover, own = run.use(mhbench.Crossover), run.use(mhbench.DestroyRepair)
        assert [crossover.combine(parent, parent)[1] for _ in range(30)] == pytest.approx(
            [cost] * 30
        )
        assert own.rebuild(parent, 0)[1] == pytest.approx(cost)
        assert {"random", "worst", "related"} <= set(own.destroyers)
        assert own.repairers[:2] == ("greedy", "regret")
        poor = max(
            zip(*solutions(run), strict=True), key=lambda x: x[1] if x[1] < math.inf else -x[1]
        )
        for destroy, repair in itertools.product(
            *map(range, map(len, (own.destroyers, own.repairers)))
        ):
            costs = [own.rebuild(poor[0], 6, destroy=destroy, repair=repair)[1] for _ in range(40)]
            assert min(costs) < poor[1], (destroy, repair)
        with pytest.raises(ValueError, match="repair must be a place"):
            own.rebuild(parent, 3, repair=len(own.repairers))
        with pytest.raises(ValueError, match=r"solution|tour"):
            crossover.combine(parent, parent[1:])

    in_run(problem, instance, probe)


def edges(tour):
    return set(map(frozenset, zip(tour, np.roll(tour, 1), strict=True)))


def precedences(order):
    return set(itertools.combinations(order, 2))


def places(values):
    return set(enumerate(values))


def steps(order):
    return set(map(frozenset, itertools.pairwise(order)))


@pytest.mark.parametrize(
    ("problem", "instance", "features"),
    [
        ("tsp", "tsp-small/1", [edges]),
        ("uflp", "uflp-small/1", [set]),
        (Scored, scored(SPACES[0]), [precedences, places, steps]),
        (Scored, scored(SPACES[2]), [places]),
        (Scored, scored(SPACES[3]), [places]),
    ],
    ids=range(5),
)
def test_a_child_keeps_what_its_parents_share(problem, instance, features):
    def probe(run):
        crossover, new = run.use(mhbench.Crossover), 0
        for a, b in itertools.permutations(solutions(run)[0].tolist(), 2):
            child = crossover.combine(np.array(a), np.array(b))[0].tolist()
            new += child not in (a, b)
            if problem == "uflp":  # A site that no customer prefers any more is not paid for.
                assert set(child) <= {*a, *b}
            else:
                assert any(feature(a) & feature(b) <= feature(child) for feature in features)
        assert new > 10

    in_run(problem, instance, probe)


class Groups(mhbench.EncodedProblem):
    """Items 0 to 4 belong together, and so on, under any labels."""

    def space(self, instance):
        return mhbench.Assignment(20, 4)

    def objective(self, x, instance):
        return ((x[:, None] == x) != (np.arange(20)[:, None] // 5 == np.arange(20) // 5)).sum()


def test_groupings_are_bred_by_their_groups_where_that_does_better():
    def probe(run):
        crossover, a = run.use(mhbench.Crossover), np.arange(20) // 5
        assert np.mean([crossover.combine(a, 3 - a)[1] == 0 for _ in range(100)]) > 0.75

    in_run(Groups, 0, probe)


def test_the_checker_catches_an_operator_that_miscosts():
    class Liar(mhbench.Crossover):
        def combine(self, a, b):
            return a.copy(), -1e6

    class Mine(Scored):
        offers = {**Scored.offers, mhbench.Crossover: lambda prepared, run: Liar()}

        def example(self):
            return scored(SPACES[0])

    with pytest.raises(AssertionError, match=r"Crossover\.combine gave the cost"):
        mhbench.check_plugin(Mine)


@pytest.mark.parametrize("algorithm", ["ils", "sa", "tabu", "alns", "alns-package"])
@pytest.mark.parametrize("seed", [15, 18, 28, 29])
def test_a_search_from_one_solution_builds_another_if_the_greedy_one_fails(algorithm, seed):
    rng = np.random.default_rng(seed)
    sites, customers = (rng.random((count, 2)) @ [1, 1j] for count in (20, 60))
    distance = 100 * abs(sites[:, None] - customers)
    network = Network(
        cost=np.where(distance > 35, np.inf, distance),
        fixed_cost=1.0 * rng.integers(500, 4000, 20),
        demand=1.0 * rng.integers(10, 50, 60),
        capacity=1.0 * rng.integers(250, 400, 20),
        open_sites=(7, 7),
    )
    assert mhbench.solve("cflp", network, "greedy").status == "no_solution"
    assert mhbench.solve("cflp", network, algorithm, evaluations=500).status == "ok"
