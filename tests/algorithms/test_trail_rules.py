"""Each variant's trail rule, on two customers and two sites, worked on paper."""

import numpy as np
import pytest

import mhbench
from mhbench.algorithms.acs import AntColonySystem
from mhbench.algorithms.ant_system import AntSystem
from mhbench.algorithms.mmas import MaxMinAntSystem, Restart
from mhbench.algorithms.parts.colony import Generation
from mhbench.algorithms.parts.trails import Trails
from mhbench.algorithms.ras import RankBasedAntSystem
from mhbench.problems.location.instance import Network


class TwoByTwo:
    shape = (2, 2)

    def components(self, solutions):
        return solutions + np.array([0, 2])


# Three ants of costs 10, 4 and 5, and an earlier best of cost 2.
ANTS = Generation(np.array([[0, 0], [0, 1], [1, 1]]), np.array([10.0, 4, 5]), np.array([1, 0]), 2.0)


def after(algorithm, initial=1.0):
    trails = Trails(TwoByTwo(), initial)
    algorithm.update(trails, ANTS)
    return trails.values


def test_ant_system_lets_every_ant_deposit():
    expected = [[0.5 + 0.1 + 0.25, 0.5 + 0.2], [0.5 + 0.1, 0.5 + 0.25 + 0.2]]
    np.testing.assert_allclose(after(AntSystem()), expected)
    assert AntSystem().initial_trail(10, 2) == pytest.approx(1 / (0.5 * 10))


def test_rank_based_weighs_the_best_so_far_and_the_leading_ants():
    # The best so far adds 3/2, the first ant 2/4, the second 1/5, and the third nothing.
    expected = [[0.9 + 0.5, 0.9 + 1.5 + 0.2], [0.9 + 1.5, 0.9 + 0.5 + 0.2]]
    np.testing.assert_allclose(after(RankBasedAntSystem(ranks=3)), expected)


def test_acs_touches_only_the_trails_of_the_best_so_far():
    pulled = 0.9 * 1 + 0.1 / 2
    np.testing.assert_allclose(after(AntColonySystem()), [[1, pulled], [pulled, 1]])
    assert AntColonySystem().initial_trail(10, 2) == pytest.approx(1 / (2 * 10))


def max_min(**settings):
    algorithm = MaxMinAntSystem(evaporation=0.5, p_best=0.64, **settings)
    algorithm._restart = Restart()
    assert algorithm.initial_trail(2, 2) == 1.0
    return algorithm


def test_max_min_deposits_the_iterations_best_within_limits():
    # The upper limit is 1 / (0.5 * 2) = 1, and the lower (1 - 0.8) / 0.8 = 0.25 of that.
    np.testing.assert_allclose(after(max_min()), [[0.75, 0.5], [0.5, 0.75]])
    np.testing.assert_allclose(after(max_min(), 0.2), [[0.35, 0.25], [0.25, 0.35]])
    np.testing.assert_allclose(after(max_min(), 1.8), [[1, 0.9], [0.9, 1]])


def test_max_min_turns_to_the_best_since_restart_as_that_ages():
    algorithm = max_min()
    algorithm._restart = Restart(np.array([1, 0]), 2.5, age=300)
    np.testing.assert_allclose(after(algorithm), [[0.5, 0.9], [0.9, 0.5]])


def test_max_min_resets_trails_that_have_stagnated():
    algorithm, trails, lowest = max_min(patience=5), Trails(TwoByTwo(), 1.0), []
    for _ in range(6):
        algorithm.update(trails, ANTS)
        lowest.append(trails.values.min())
    assert lowest == pytest.approx([0.5, 0.25, 0.25, 0.25, 0.25, 1.0])


def build(trails, ants, **rule):
    """Ants for one customer, whose two sites cost 1 and 2."""
    network = Network(cost=np.array([[1.0], [2.0]]), fixed_cost=np.zeros(2), demand=np.ones(1))
    built = []

    def probe(run):
        construction = run.use(mhbench.Construction, visibility="static")
        built.append(construction.build(trails, ants, **rule)[0])

    mhbench.solve("uflp", network, probe, evaluations=1)
    return built[0][:, 0]


def test_ants_choose_in_proportion_to_trail_times_visibility():
    # The weights are 1 * 1 and 2 * (1/2)**2, so the dearer site gets a third of the exploring.
    assert build(np.array([[1.0, 2.0]]), 20_000).mean() == pytest.approx(1 / 3, abs=0.01)
    assert build(np.array([[1.0, 2.0]]), 20_000, q0=0.7).mean() == pytest.approx(0.1, abs=0.01)


def test_each_acs_step_pulls_its_trail_towards_the_initial_value():
    # The dear site's trail falls from 9 to 5 to 3; then 3/4 < 1, and ants turn to the cheap one.
    trails = np.array([[1.0, 9.0]])
    assert build(trails, 3, q0=1.0, fade=0.5, fade_to=1.0).tolist() == [1, 1, 0]
    assert trails.tolist() == [[1.0, 3.0]]
