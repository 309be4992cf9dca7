"""The statistics, against values worked on paper and by simulation."""

import math

import numpy as np
import pytest
from synthetic import results

from mhbench.analysis import statistics


def assess(*arguments, **options):
    return results(*arguments, **options).statistics()[0]


def test_friedman():
    # Rank sums 5, 8 and 11 give 12 / (4 * 3 * 4) * 210 - 48 = 4.5, and on 2 degrees p = exp(-4.5 / 2).
    ranks, p = statistics.friedman(np.array([[1, 2, 3], [1, 2, 3], [1, 3, 2], [2, 1, 3]]))
    assert ranks.tolist() == [1.25, 2, 2.75]
    assert p == pytest.approx(math.exp(-2.25))


def test_wilcoxon():
    # The negative rank is 2: of 64 sign patterns, {}, {1} and {2} are as extreme on that side.
    p, effect = statistics.wilcoxon(np.array([1.0, -2, 3, 4, 5, 6, 0]))
    assert (p, effect) == pytest.approx((6 / 64, (19 - 2) / 21))


def test_mann_whitney():
    # Two of the 20 ways to split six values are this extreme.
    assert statistics.mann_whitney(np.array([1.0, 2, 3]), np.array([4.0, 5, 6])) == pytest.approx(
        (0.1, -1)
    )


def test_holm():
    assert statistics.holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])
    assert statistics.holm([0.01, 0.02], family=10) == pytest.approx([0.1, 0.2])
    weighted = statistics.holm([0.01, 0.015, 0.04], weights=[0.5, 1, 0.5])
    assert weighted == pytest.approx([0.03, 0.03, 0.04])


def test_the_bootstrap_interval_is_near_the_normal_one():
    values = np.random.default_rng(0).normal(size=400)
    margin = 1.96 * values.std() / 20
    assert statistics.interval(values) == pytest.approx(
        [values.mean() - margin, values.mean() + margin], abs=0.02
    )


def test_a_clear_winner_of_two():
    found = assess({"slow": 101 + np.arange(10.0), "good": [100.0] * 10})
    assert found["verdict"] == "good finds lower costs than slow."
    assert found["omnibus"] is None
    assert found["pairs"][0]["p"] == pytest.approx(2 / 1024)


def test_seeds_are_not_mistaken_for_instances():
    found = assess({"a": [[100.0] * 50] * 3, "b": [[105.0] * 50] * 3}, independent=False)
    assert "no evidence of a difference" in found["verdict"]
    assert "too few" in found["warnings"][0]
    assert "not independent" in found["warnings"][1]


def test_one_instance_is_tested_over_seeds():
    found = assess({"a": [100 + np.arange(10.0)], "b": [120 + np.arange(10.0)]})
    assert (found["unit"], found["pairs"][0]["better"]) == ("seed", "a")


def test_all_ties():
    found = assess({label: [100.0] * 10 for label in "abc"})
    assert found["omnibus"]["p"] == 1
    assert "no evidence of a difference" in found["verdict"]


def test_ties_on_cost_are_settled_by_time_and_never_counts():
    costs = {"a": [100.0] * 19 + [101.0], "b": [100.0] * 20}
    [pair] = assess(costs, {"a": [10] * 20, "b": [30] * 20})["pairs"]
    assert (pair["measure"], pair["better"]) == ("evaluations", "a")
    assert abs(pair["difference"]) == pytest.approx(30 - (19 * 10 + 200) / 20)


def test_failed_runs_count_against_an_algorithm():
    table = results({"crashy": [[100.0, np.nan]] * 10, "steady": [[110.0, 110.0]] * 10})
    assert [row["mean_excess"] for row in table.summary()] == pytest.approx([0.5, 0.1])
    assert table.statistics()[0]["pairs"][0]["better"] == "steady"


def test_missing_runs_are_left_out_of_the_pairing_and_named():
    found = assess({"a": [100.0] * 12, "b": [None, None] + [101.0] * 10})
    assert found["pairs"][0]["difference"] == pytest.approx(-0.01)
    assert "leave out 2 instances" in found["warnings"][0]


@pytest.mark.parametrize(
    ("algorithms", "instances", "seeds", "hit_rate"),
    [(2, 20, 2, 0), (4, 20, 2, 0), (3, 20, 1, 0.9), (3, 1, 12, 0.3)],
)
def test_identical_algorithms_are_seldom_called_different(
    monkeypatch, algorithms, instances, seeds, hit_rate
):
    monkeypatch.setattr(statistics, "interval", lambda *_: None)
    rng, repeats, alarms = np.random.default_rng(1), 300, 0
    shape, labels = (instances, seeds), "abcd"[:algorithms]
    for _ in range(repeats):
        hardness = rng.exponential(size=(instances, 1))
        costs = {
            x: 100 + hardness * rng.exponential(size=shape) * (rng.random(shape) >= hit_rate)
            for x in labels
        }
        found = assess(costs, {x: rng.integers(3, 100, shape) for x in labels})
        alarms += any(pair["better"] for pair in found["pairs"])
    assert alarms / repeats <= 0.05 + 2 * math.sqrt(0.05 * 0.95 / repeats)
