"""Badly scaled data. The cases' optima are from exact arithmetic."""

import json
import math
import warnings

import pytest
from brute_force import brute_force
from conftest import CASES
from networks import PROBLEMS, extreme_network

import mhbench
from mhbench.problems.location.search.site_search import SiteSearch
from mhbench.problems.location.suites.generated import generate


@pytest.mark.parametrize("algorithm", ["mip", "exact"])
@pytest.mark.parametrize(
    ("folder", "problem", "optimum"),
    [
        ("mip-false-optimal-drdrp", "drdrp", 70_269_031.287),
        ("mip-false-infeasible-cflp", "cflp", 397.9984751),
        ("mip-invalid-bound-sscflp", "sscflp", 1_000_000_318.58),
        ("mip-no-solution-tiny-demand", "cflp", 105.182222),
        ("exact-slow-zero-demand", "drdrp", 1_435.001242),
    ],
)
def test_cases_reach_their_optima(folder, problem, optimum, algorithm):
    run = mhbench.solve(problem, CASES / "solving" / folder, algorithm, time=20)
    assert run.objective == pytest.approx(optimum, rel=1e-8), run.message
    assert optimum * (1 - 1e-5) <= run.lower_bound <= optimum * (1 + 1e-8)


def test_customers_with_no_demand_do_not_slow_a_proof():
    run = mhbench.solve("drdrp", CASES / "solving" / "exact-slow-zero-demand", evaluations=150)
    assert run.gap <= 1e-9


def test_forbidden_pairings_overflow_nothing():
    with warnings.catch_warnings(action="error"):
        run = mhbench.solve(
            "drdrp", CASES / "solving" / "overflow-warning", evaluations=60, seed=190
        )
    assert run.objective == pytest.approx(5_056_735.7211), run.message


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("seed", range(30))
def test_every_bound_holds_at_extreme_scales(problem, seed):
    network = extreme_network(problem, seed)
    optimum = brute_force(problem, network)
    pooled = ["lh:relaxation=pooled"] * (problem == "drdrp")
    for algorithm in ("exact", "mip", "lh", "acs-lh", *pooled):
        budget = 300 if algorithm in ("exact", "mip") else 20
        run = mhbench.solve(problem, network, algorithm, evaluations=budget, time=5)
        where = algorithm, run.message, run.traceback
        if optimum == math.inf:
            assert run.status in ("infeasible", "no_solution"), where
            continue
        assert run.lower_bound is None or run.lower_bound <= optimum * (1 + 1e-8), where
        # That network has no room to spare, and repair does not find its one packing.
        if (problem, seed, algorithm, run.status) != ("sscflp", 6, "lh", "no_solution"):
            assert run.status == "ok", where
            assert run.objective >= optimum * (1 - 1e-8), where


FALSE_CLAIMS = json.loads((CASES / "solving" / "false-claims.json").read_text())


@pytest.mark.parametrize("name", FALSE_CLAIMS)
def test_networks_that_invite_a_false_claim(name):
    problem, tables, options, seed, optimum = FALSE_CLAIMS[name].values()
    suite = mhbench.load(tables, problem, **options)
    assert brute_force(problem, suite.cases[0].instance) == pytest.approx(optimum, abs=1e-6)
    for algorithm in ("lh:local_search=false", "lh", "acs-lh", "exact:local_search=false", None):
        budget = 60 if "lh" in str(algorithm) else 5000
        run = mhbench.solve(problem, suite, algorithm, seed=seed, evaluations=budget)
        assert run.status == "ok", (algorithm, run.message)
        assert run.lower_bound <= optimum + 1e-6
    assert (run.objective, run.lower_bound) == pytest.approx((optimum, optimum), rel=1e-7)


def test_a_capacity_that_rounding_left_just_short_holds_its_demand():
    tables = {
        "fixed_cost": [1, 9],
        "capacity": [0.29 * 100, 29],
        "demand": [29],
        "costs": [[0], [0]],
    }
    assert mhbench.solve("sscflp", tables).objective == 1


def test_a_large_split_design_starts_no_worse_than_a_single_source_one():
    network = generate("cflp", 2, 400, 3000, False)
    split, single = (mhbench.solve(p, network, "greedy", evaluations=1) for p in ("cflp", "sscflp"))
    assert split.objective <= single.objective


def test_a_large_split_design_keeps_its_descent_when_the_flow_is_cut_short(monkeypatch):
    monkeypatch.setattr(SiteSearch, "descend", lambda self, mask: (None, math.inf))
    network = generate("cflp", 2, 400, 3000, False)
    split, single = (mhbench.solve(p, network, "greedy", evaluations=1) for p in ("cflp", "sscflp"))
    assert split.status == "ok"
    assert split.objective == pytest.approx(single.objective)
