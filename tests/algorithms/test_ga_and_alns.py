from collections import Counter

import numpy as np
import pytest

import mhbench


@pytest.mark.parametrize("name", ["ga", "alns"])
@pytest.mark.parametrize("problem", ["uflp", "cflp", "sscflp", "drdrp"])
def test_they_come_near_the_optimum(name, problem):
    run = mhbench.solve(problem, f"{problem}-small/1", name, evaluations=2000)
    assert run.objective <= 1.005 * run.reference.value


USED = Counter()


class Only(mhbench.Construction, mhbench.Crossover, mhbench.DestroyRepair):
    """Of its destroyers, only the second ever helps."""

    shape, decisions, components = (1, 1), 1, None
    destroyers, repairers = ("harmful", "helpful"), ("plain",)

    def __init__(self, prepared, run):
        self.rng = run.rng

    def greedy(self):
        return np.array([0]), 0.0

    def build(self, trails, ants, **rule):
        return (values := self.rng.integers(100, size=(ants, 1))), values[:, 0]

    def combine(self, a, b):
        return np.minimum(a, b) - 1, float(min(a[0], b[0]) - 1)

    def rebuild(self, solution, size, *, destroy=0, repair=0):
        USED[destroy] += 1
        return (found := solution + (-1 if destroy else 1000)), float(found[0])


def offering(*capabilities):
    members = {"offers": dict.fromkeys((mhbench.Construction, *capabilities), Only)}
    return type("P", (mhbench.Problem,), members | {"evaluate": lambda _, i, x: x["values"][0]})


@pytest.mark.parametrize(("learning", "least", "most"), [(True, 0.9, 1.0), (False, 0.45, 0.55)])
def test_alns_favours_what_pays_and_its_twin_does_not(learning, least, most):
    USED.clear()
    mhbench.solve(offering(mhbench.DestroyRepair), 0, f"alns:learning={learning}", evaluations=2000)
    assert least < USED[1] / USED.total() <= most


def test_ga_needs_no_more_than_a_construction_and_a_crossover():
    assert mhbench.solve(offering(mhbench.Crossover), 0, "ga", evaluations=500).objective < -5
    with pytest.raises(mhbench.InputError, match="alns needs DestroyRepair"):
        mhbench.solve(offering(mhbench.Crossover), 0, "alns")


@pytest.mark.parametrize("model", ["ga", "alns"])
def test_a_new_plugin_can_start_as_a_copy_that_runs_alike(cli, tmp_path, model):
    cli("plugin new mine --from", model)
    copy = f"{tmp_path}/mine/src/mhbench_mine/__init__.py:MineAlgorithm"
    runs = [mhbench.solve("sscflp", "sscflp-small/1", x, evaluations=60) for x in (copy, model)]
    assert runs[0].solution == runs[1].solution
    assert "choose from: ga, alns" in cli("plugin new other --from acs", status=2).stderr
    assert "--problem" in cli("plugin new other --problem --from", model, status=2).stderr


def test_alns_has_a_twin_and_no_warning_about_trails():
    found = mhbench.compare("sscflp-small/1", ["alns"], twins=True, evaluations=50, jobs=1)
    [report] = found.statistics()
    assert [pair["second"] for pair in report["twins"]] == ["alns twin"]
    assert not any("trails" in warning for warning in report["warnings"])
