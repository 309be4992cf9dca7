from pathlib import Path

import pytest
import pyvrp
from tiny import solved

import mhbench

FILE = Path(__file__).resolve().parents[4] / "shared/data/classic/uchoa/X-n101-k25.vrp"


def test_keeps_the_rules():
    mhbench.check_plugin("pyvrp")


@pytest.mark.skipif(not FILE.exists(), reason="the public files in ../shared/data are absent")
def test_it_makes_the_same_search_as_pyvrp_alone():
    alone = pyvrp.solve(pyvrp.read(FILE, "round"), pyvrp.stop.MaxIterations(300), seed=4)
    assert mhbench.solve("cvrp", FILE, "pyvrp", seed=4, evaluations=301).objective == alone.cost()


def test_tiny_instances_with_fractional_distances_too():
    for seed in range(24):
        instance, optimum = solved("cvrp", seed)
        run = mhbench.solve("cvrp", instance, "pyvrp", evaluations=300)
        assert run.objective == pytest.approx(optimum), seed


def test_it_goes_on_from_a_start():
    first = mhbench.solve("cvrp", "cvrp-small/1", "greedy")
    run = mhbench.solve("cvrp", "cvrp-small/1", "pyvrp", start=first, evaluations=10)
    assert run.objective < first.objective


def test_other_problems_are_refused():
    with pytest.raises(mhbench.InputError, match="pyvrp solves only cvrp, not jobshop"):
        mhbench.solve("jobshop", "jobshop-small/1", "pyvrp")
