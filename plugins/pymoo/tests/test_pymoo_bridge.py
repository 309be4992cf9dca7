import itertools
import subprocess
import sys

import numpy as np
import pytest
from pymoo.problems.single.knapsack import Knapsack
from pymoo.problems.single.traveling_salesman import TravelingSalesman

import mhbench


class Rising(mhbench.EncodedProblem):
    """The instance is the space. Larger values are best placed last."""

    direction = "maximize"

    def space(self, instance):
        return instance

    def objective(self, x, instance):
        return x @ np.arange(len(x))


@pytest.mark.parametrize("algorithm", ["pymoo-ga:population=20", "pymoo-brkga:population=20"])
@pytest.mark.parametrize(
    ("space", "best"),
    [
        (mhbench.Permutation(4), 14),
        (mhbench.Subset(6), 15),
        (mhbench.Subset(6, size=2), 9),
        (mhbench.Assignment(4, 3), 12),
    ],
)
def test_each_algorithm_runs_on_each_space(algorithm, space, best):
    run = mhbench.solve(Rising(), space, algorithm, evaluations=400)
    assert (run.objective, run.evaluations) == (best, 400), run.traceback


IMPORTS = """
import sys, mhbench, mhbench_pymoo.algorithms as own

class Watched(getattr(own, sys.argv[1])):
    def solve(self, run):
        before = set(sys.modules)
        super().solve(run)
        print([x for x in set(sys.modules) - before if x.startswith(("pymoo", "scipy.spatial"))])

mhbench.solve("qap", "qap-small/1", Watched(), evaluations=300)
"""


@pytest.mark.parametrize("name", ["Ga", "Brkga"])
def test_a_first_run_is_not_charged_for_pymoos_imports(name):
    assert subprocess.check_output([sys.executable, "-c", IMPORTS, name], text=True) == "[]\n"


def test_they_keep_the_rules():
    for algorithm in ("pymoo-ga", "pymoo-brkga"):
        mhbench.check_plugin(algorithm, problem="qap")


def test_pymoo_problems_run_under_our_algorithms():
    knapsack = Knapsack(3, W=np.array([3, 2, 2]), P=np.array([6, 5, 4]), C=4)
    assert mhbench.solve("pymoo-binary", knapsack, "mmas", evaluations=300).objective == -9
    tour = TravelingSalesman(np.random.default_rng(0).random((6, 2)))
    best = min(tour.get_route_length(order) for order in itertools.permutations(range(6)))
    [run] = mhbench.compare(
        [tour], ["ils"], problem="pymoo-permutation", seeds=1, evaluations=900
    ).runs
    assert run.objective == pytest.approx(best)
