from pathlib import Path

import numpy as np
import pytest
import pyvrp
import vrplib
from tiny import solved

import mhbench

FILE = Path(__file__).resolve().parents[4] / "shared/data/classic/uchoa/X-n101-k25.vrp"


def test_keeps_the_rules():
    mhbench.check_plugin("pyvrp")


@pytest.mark.skipif(not FILE.exists(), reason="the public files in ../shared/data are absent")
def test_it_makes_the_same_search_as_pyvrp_alone():
    alone = pyvrp.solve(pyvrp.read(FILE, "round"), pyvrp.stop.MaxIterations(300), seed=4)
    assert mhbench.solve("cvrp", FILE, "pyvrp", seed=4, evaluations=301).objective == alone.cost()


def test_it_makes_the_same_search_on_a_generated_file_too(tmp_path):
    instance, path = mhbench.load("cvrp-small/1").cases[0].instance, tmp_path / "a.vrp"
    facts = {"TYPE": "CVRP", "DIMENSION": len(instance.demand), "CAPACITY": instance.capacity}
    sections = {"NODE_COORD_SECTION": instance.positions, "DEMAND_SECTION": instance.demand}
    vrplib.write_instance(
        path, facts | {"EDGE_WEIGHT_TYPE": "EUC_2D"} | sections | {"DEPOT_SECTION": [1]}
    )
    alone = pyvrp.solve(pyvrp.read(path, "round"), pyvrp.stop.MaxIterations(100), seed=4)
    assert mhbench.solve("cvrp", path, "pyvrp", seed=4, evaluations=101).objective == alone.cost()


def test_tiny_instances_with_fractional_distances_too():
    for seed in range(24):
        instance, optimum = solved("cvrp", seed)
        run = mhbench.solve("cvrp", instance, "pyvrp", evaluations=300)
        assert run.objective == pytest.approx(optimum), seed


@pytest.mark.parametrize(
    ("scale", "whole", "forbidden"), [(1e7, True, 0), (1, False, 1e9), (1e-4, False, 0)]
)
def test_the_scale_of_distances_does_not_hobble_it(scale, whole, forbidden):
    points = scale * np.random.default_rng(1).random((31, 2))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    distance[np.add.outer(range(31), range(31)) == 17] += forbidden
    distance = distance.round() if whole else distance
    instance = {"distance": distance, "demand": [0] + [1] * 30, "capacity": 6}
    ours = mhbench.solve("cvrp", instance, evaluations=300).objective
    assert mhbench.solve("cvrp", instance, "pyvrp", evaluations=1000).objective < 1.02 * ours


def test_it_goes_on_from_a_start():
    first = mhbench.solve("cvrp", "cvrp-small/1", "greedy")
    run = mhbench.solve("cvrp", "cvrp-small/1", "pyvrp", start=first, evaluations=10)
    assert run.objective < first.objective


def test_other_problems_are_refused():
    with pytest.raises(mhbench.InputError, match="pyvrp solves only cvrp, not jobshop"):
        mhbench.solve("jobshop", "jobshop-small/1", "pyvrp")
