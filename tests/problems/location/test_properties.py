"""On small random networks, every bound <= the brute-force optimum <= every reported cost."""

import math

import numpy as np
import pytest
from brute_force import brute_force, split_design, subset_costs
from networks import PROBLEMS, random_network

import mhbench
from mhbench.problems.location.model import prepare
from mhbench.problems.location.search.site_search import SiteSearch

HEURISTICS = ("as", "acs", "mmas", "ras", "lh", "acs-lh", "macs", "lh:local_search=false")
POOLED = ("acs-lh:preset=castillo2008", "lh:relaxation=pooled")
TOO_TIGHT = {("drdrp", seed, "acs-lh:preset=castillo2008") for seed in (46, 53)}
"""With no local search, these need more than 40 ants. Every other run must find a design."""


def assert_brackets(run, optimum, may_miss):
    where, margin = (run.label, run.message, run.traceback), 1e-8 * abs(optimum) + 1e-8
    if optimum == math.inf:
        assert run.status in ("infeasible", "no_solution"), where
        return
    assert run.lower_bound is None or run.lower_bound <= optimum + margin, where
    if not (may_miss and run.status == "no_solution"):
        assert run.status == "ok", where
        assert run.objective >= optimum - margin, where


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("seed", range(60))
def test_bounds_and_costs_bracket_the_optimum(problem, seed):
    network = random_network(problem, seed)
    optimum = brute_force(problem, network)
    for algorithm in HEURISTICS + POOLED * (problem == "drdrp"):
        run = mhbench.solve(problem, network, algorithm, evaluations=40)
        assert_brackets(run, optimum, (problem, seed, algorithm) in TOO_TIGHT)


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize(
    ("seed", "size"), [*((k, ()) for k in range(70)), *((k, (5, 10)) for k in range(55, 100))]
)
def test_exact_proves_the_optimum_or_that_there_is_none(problem, seed, size):
    network = random_network(problem, seed, *size)
    optimum = brute_force(problem, network)
    run = mhbench.solve(problem, network, "exact:local_search=false", evaluations=20_000)
    if optimum == math.inf:
        assert run.status == "infeasible"
    else:
        assert run.status == "ok", (run.message, run.traceback)
        assert run.objective == pytest.approx(optimum, rel=1e-8, abs=1e-8)
        assert run.lower_bound == pytest.approx(optimum, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("seed", range(12))
def test_mip_agrees_with_brute_force(problem, seed):
    network = random_network(problem, seed)
    optimum = brute_force(problem, network)
    run = mhbench.solve(problem, network, "mip", time=5)
    if optimum == math.inf:
        assert run.status == "infeasible"
    else:
        assert run.objective == pytest.approx(optimum, rel=1e-4, abs=1e-6), run.message
        assert run.lower_bound <= optimum * (1 + 1e-6) + 1e-6


@pytest.mark.parametrize(
    "member", ["sscflp-small/2", "cflp-small/4", "uflp-small/1", "drdrp-small/2"]
)
def test_mip_is_a_second_opinion_on_exact(member):
    problem = member.partition("-")[0]
    exact, mip = (mhbench.solve(problem, member, name, time=60) for name in ("exact", "mip"))
    assert exact.gap <= 1e-9
    assert mip.gap <= 1e-5
    assert mip.objective == pytest.approx(exact.objective, rel=1e-6)


def relaxed(problem, network, kind, make_multipliers):
    seen = []

    def probe(run):
        relaxation = run.use(mhbench.Relaxation, kind=kind)
        for _ in range(25):
            multipliers = make_multipliers(relaxation.start(), run.rng)
            seen.append((multipliers, relaxation.solve(multipliers)[0]))

    run = mhbench.solve(problem, network, probe, evaluations=1)
    assert run.status in ("no_solution", "infeasible"), run.traceback
    return seen


def wild(start, rng):
    return start * rng.uniform(0, 3, len(start)) + rng.normal(0, rng.choice([1, 100]), len(start))


@pytest.mark.parametrize(
    ("problem", "kind"), [*((p, "site") for p in PROBLEMS), ("drdrp", "pooled")]
)
@pytest.mark.parametrize("seed", range(40))
def test_any_multipliers_give_a_bound(problem, kind, seed):
    network = random_network(problem, seed)
    optimum = brute_force(problem, network)
    for _, bound in relaxed(problem, network, kind, wild):
        assert bound <= optimum * (1 + 1e-9) + 1e-7


@pytest.mark.parametrize("problem", ["sscflp", "drdrp"])
@pytest.mark.parametrize("seed", range(6))
def test_each_sites_knapsack_is_solved_exactly(problem, seed):
    """With 15 customers, the bound is the sum of each site's best subset, found by enumeration."""
    from mhbench.problems.location.suites.generated import generate

    network = generate(problem, seed, 4, 15, tight=True)
    costs = np.array([subset_costs(network, site) for site in range(4)])
    bits = (np.arange(2**15)[:, None] >> np.arange(15)) & 1

    def high(start, rng):
        return start * rng.uniform(1.5, 2.5) * rng.uniform(0.95, 1.05, 15)

    checked = 0
    for multipliers, bound in relaxed(problem, network, "site", high):
        values = (costs - bits @ multipliers).min(axis=1)
        if (values < 0).all():  # Every site opens, so total capacity plays no part.
            assert bound == pytest.approx(multipliers.sum() + values.sum(), rel=1e-9)
            checked += 1
    assert checked


@pytest.mark.parametrize("seed", range(40))
def test_split_flows_are_optimal(seed):
    network = random_network("cflp", seed, 6, 14)
    search = SiteSearch(prepare(network, split=True), None)
    solution, cost = search.serve(np.ones(6, bool))
    idle = network.fixed_cost[~search.used(solution)].sum() if cost < math.inf else 0.0
    assert cost + idle == pytest.approx(
        split_design(network, np.ones(6, bool)).cost, rel=1e-7, abs=1e-7
    )


@pytest.mark.parametrize("member", [1, 2, 3, 4, 5, 6, 7, 8])
def test_the_small_suite_records_true_optima(member):
    case = mhbench.load(f"drdrp-small/{member}").cases[0]
    costs = [np.append(0.0, subset_costs(case.instance, site)[1:]) for site in range(4)]
    subsets = np.arange(2**15)

    def pair(first, second):
        """The best way for two sites to serve each subset."""
        best = np.full(2**15, np.inf)
        for subset in subsets[np.isfinite(first)]:
            rest = subsets[(subsets & subset) == 0]
            best[rest | subset] = np.minimum(best[rest | subset], first[subset] + second[rest])
        return best

    optimum = (pair(*costs[:2]) + pair(*costs[2:])[::-1]).min()
    assert case.reference.value == pytest.approx(optimum, abs=1e-3)
