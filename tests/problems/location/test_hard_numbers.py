"""Badly scaled data. The cases' optima are from exact arithmetic."""

import math
import warnings

import pytest
from conftest import CASES
from networks import PROBLEMS, brute_force, extreme_network

import mhbench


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
@pytest.mark.parametrize("seed", range(20))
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
        assert run.status in ("ok", "no_solution"), where
        assert run.lower_bound is None or run.lower_bound <= optimum * (1 + 1e-8), where
        assert run.objective is None or run.objective >= optimum * (1 - 1e-8), where
