"""`cma-es`, `de`, `aco-r` and `random`."""

import collections

import numpy as np
import pytest

import mhbench
from mhbench import Real
from mhbench.running.configuration import resolve

pytestmark = pytest.mark.filterwarnings("error")
SEARCHES = ["cma-es", "de", "de:updating=deferred", "aco-r"]


class Given(mhbench.EncodedProblem):
    """The instance is a space and a function, which is left uncompiled."""

    seen = []

    def space(self, instance):
        return instance[0]

    def objective(self, x, instance):
        self.seen.append(tuple(x.tolist()))
        return instance[1](x)


class Product(Given):
    """With x[0] whole and x[0] + x[1] at most 4.5, their product is highest at (2, 2.5)."""

    direction = "maximize"

    def violation(self, x, instance):
        return max(0.0, x[0] + x[1] - 4.5)


def sphere(x):
    return ((x - 0.3) ** 2).sum()


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_it_reaches_a_constrained_maximum_with_a_whole_and_a_fixed_place(algorithm):
    instance = Real([0, 0, 7], [9, 9, 7], [True, False, False]), lambda x: x[0] * x[1]
    run = mhbench.solve(Product, instance, algorithm, evaluations=4000, target=5 - 1e-5)
    assert run.solution["values"] == [2, pytest.approx(2.5, abs=1e-5), 7], run.traceback
    assert run.evaluations < 4000


@pytest.mark.parametrize("algorithm", [*SEARCHES, "random"])
def test_it_restarts_to_the_budget_repeats_itself_and_is_silent(
    algorithm, tmp_path, monkeypatch, capfd
):
    monkeypatch.chdir(tmp_path)

    def calls(seed):
        seen = Given.seen

        def steps(x):
            return np.floor(abs(x[0]))

        def disturbed(run):
            np.random.seed()
            del seen[:]
            config.solve(run)

        run = mhbench.solve(
            Given, (Real([-2, 0], 4, [0, 1]), steps), disturbed, evaluations=601, seed=seed
        )
        assert (run.status, run.evaluations, len(seen)) == ("ok", 601, 602)  # And the referee's.
        return seen.copy()

    config = resolve(algorithm).algorithm
    first = calls(0)
    capfd.readouterr()
    assert first == calls(0) != calls(1)
    assert {x[1] for x in first[300:]} == {0, 1, 2, 3, 4}
    assert (tuple(capfd.readouterr()), list(tmp_path.iterdir())) == (("", ""), [])


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_one_variable_and_tiny_units_are_no_obstacle(algorithm):
    instance = Real([0], [1e-9]), lambda x: 1e-15 * sphere(1e9 * x)
    run = mhbench.solve(Given, instance, algorithm, evaluations=700)
    assert run.solution["values"][0] * 1e9 == pytest.approx(0.3, abs=1e-5)


@pytest.mark.parametrize("algorithm", ["cma-es:step=1e-4", "de", "aco-r"])
def test_a_start_guides_the_search(algorithm):
    instance = Real([-5] * 3, 5), sphere
    mhbench.solve(Given, instance, algorithm, evaluations=3, start=[5, 1, -2])
    assert Given.seen[-4] == pytest.approx([5, 1, -2], abs=0.01)  # The last is the referee's.


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_a_fault_in_the_objective_keeps_its_own_message(algorithm):
    calls = iter(range(100))
    instance = Real([0, 0], 1), lambda x: 1.0 if next(calls) < 6 else np.nan
    with pytest.raises(mhbench.InputError, match="objective returned NaN at x"):
        mhbench.solve(Given, instance, algorithm, evaluations=50)


def test_the_colony_needs_its_learning_and_its_turned_axes_in_a_slanting_valley():
    instance = Real([-5] * 3, 5), lambda x: x.sum() ** 2 + 1e4 * ((x - x.mean()) ** 2).sum()
    full, unturned, twin = (
        mhbench.solve(Given, instance, "aco-r" + setting, evaluations=1500).objective
        for setting in ("", ":rotate=false", ":learning=false")
    )
    assert full < 1e-6 < 1e-3 < min(unturned, twin)


@pytest.mark.parametrize(
    ("space", "members"),
    [
        (Real([0, -1], 1, True), 6),
        (mhbench.Permutation(2, repeats=2), 6),
        (mhbench.Subset(3), 8),
        (mhbench.Subset(4, size=2), 6),
        (mhbench.Assignment(2, 3), 9),
    ],
)
def test_random_search_draws_evenly_from_every_space(space, members):
    instance = space, sphere
    assert mhbench.solve(Given, instance, "random", evaluations=200 * members).status == "ok"
    seen = collections.Counter(Given.seen[-200 * members :])
    assert len(seen) == members
    assert 150 < min(seen.values()) <= max(seen.values()) < 250
