"""Verdicts with failures, ties, unequal seeds and identical algorithms."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats
from synthetic import results

from mhbench.analysis import statistics


def assess(costs, efforts=None, baseline=""):
    table = results(costs, efforts)
    table._groups[0].baseline = baseline
    return table.statistics()[0]


def winners(found):
    return {pair["better"] for pair in found["pairs"]} - {None}


def claims(pairs):
    return any(pair["better"] or pair["withheld"] or pair["fails_more"] for pair in pairs)


def crashing(costs, count):
    return [np.nan] * count + list(costs[count:])


def test_a_few_crashes_are_no_tie_however_quick_the_other_runs():
    costs = {"flaky": crashing([100.0] * 98, 4), "sound": [100.0] * 98}
    found = assess(costs, {"flaky": [3] * 98, "sound": [50] * 98})
    assert found["verdict"].startswith("flaky failed in 4 of 98 runs (error).")
    assert found["failures"] == {"flaky": {"failed": 4, "runs": 98, "statuses": {"error": 4}}}
    assert not winners(found)
    assert "tie" not in found["verdict"]


@pytest.mark.parametrize(
    ("crashes", "rival", "better"),
    [
        (13, 103.0, None),  # The mean is worse, once the crashes are charged.
        (4, 103.0, None),
        (13, 140.0, None),  # The mean is better, but so many crashes are no accident.
        (1, 140.0, "flaky"),
        (70, 103.0, "sound"),
    ],
)
def test_crashes_are_named_first_and_weighed_against_lower_costs(crashes, rival, better):
    found = assess({"flaky": crashing([100.0] * 98, crashes), "sound": [rival] * 98})
    [pair] = found["pairs"]
    assert found["verdict"].startswith(f"flaky failed in {crashes} of 98 runs")
    assert (pair["better"], pair["withheld"]) == (better, None if better else "flaky")
    assert ("flaky finds lower" in found["verdict"]) == (better == "flaky")


def test_many_crashes_are_told_though_the_ranks_come_out_level():
    found = assess({"flaky": crashing([100.0] * 98, 30), "sound": [101.0] * 98})
    assert found["pairs"][0]["fails_more"] == "flaky"
    assert "sound fails less often than flaky" in found["verdict"]
    assert "no evidence" not in found["verdict"]


def test_a_few_large_losses_are_no_tie():
    costs = {"rash": [300.0] * 5 + [100.0] * 93, "sound": [100.0] * 98}
    assert not winners(assess(costs, {"rash": [3] * 98, "sound": [50] * 98}))


def test_one_more_algorithm_with_one_seed_erases_no_finding():
    rng = np.random.default_rng(4)
    costs = {x: 102 + shift + rng.random((20, 40)) * 9 for x, shift in (("a", 0), ("b", 0.8))}
    found = assess(costs | {"c": 102.4 + rng.random((20, 1)) * 9})
    assert found["omnibus"]["p"] > 0.05
    assert "a" in winners(found)


def test_crashes_on_seeds_that_the_test_leaves_out_still_count():
    found = assess({"flaky": [[100.0, np.nan]] * 20, "sound": [[101.0, None]] * 20})
    assert (winners(found), found["pairs"][0]["withheld"]) == (set(), "flaky")


def test_unequal_seeds_make_no_winner_and_are_named():
    rng = np.random.default_rng(0)
    many = np.where(rng.random((98, 11)) < 0.05, np.nan, 100 + rng.random((98, 11)))
    found = assess({"one": many[:, :1], "ten": many[:, 1:]})
    assert not winners(found)
    assert "no evidence of a difference" in found["verdict"]
    assert "unequal in number: 1 for one and 10 for ten" in found["warnings"][0]


def test_unequal_seeds_still_show_a_true_difference():
    rng = np.random.default_rng(0)
    found = assess({"one": 102 + rng.random((20, 1)), "ten": 100 + rng.random((20, 10))})
    assert winners(found) == {"ten"}


@pytest.mark.parametrize("baseline", ["", "greedy", "a"])
def test_identical_algorithms_do_not_use_up_the_correction(baseline):
    costs = {x: [100.0] * 98 for x in "abcdefg"} | {"greedy": [*range(101, 109), *[100] * 90]}
    rng = np.random.default_rng(0)
    found = assess(costs, {x: rng.integers(3, 100, 98) for x in costs}, baseline)
    against = [x for x in found["pairs"] if "greedy" in (x["first"], x["second"])]
    assert all(pair["better"] not in (None, "greedy") for pair in against)
    assert {pair["p"] for pair in against} == {2 / 2**8}


@pytest.mark.parametrize("baseline", "abcde")
def test_no_baseline_turns_a_difference_into_no_evidence(baseline):
    rng = np.random.default_rng(0)
    costs = {x: 100 + rng.random(5) for x in "abcd"} | {"e": 200 + rng.random(5)}
    for found in (assess(costs), assess(costs, baseline=baseline)):
        assert found["verdict"].startswith(("The algorithms differ", "The algorithms may differ"))
        assert "no evidence" not in found["verdict"]


def test_friedman_with_heavy_ties_is_by_permutation():
    # The same one of 8 is last three times with chance 8 / 8**3. Chi-square would say 0.004.
    scores = np.zeros((98, 8))
    scores[:3, 0] = 1
    assert statistics.friedman(scores)[1] == pytest.approx(1 / 64, abs=0.004)


def test_kruskal_with_heavy_ties_is_by_permutation():
    # The one odd value falls to the single run with chance 1 / 41.
    samples = [np.ones(1), np.zeros(20), np.zeros(20)]
    assert statistics.kruskal(samples)[1] == pytest.approx(1 / 41, abs=0.005)


@pytest.mark.parametrize("count", [10, 100])
def test_mann_whitney_with_heavy_ties(count):
    p, effect = statistics.mann_whitney(np.ones(1), np.zeros(count))
    assert (p, effect) == (pytest.approx(1 / (count + 1), abs=0.003), 1)


def test_the_exact_mann_whitney_test_agrees_with_enumeration():
    values = np.array([0.0, 0, 1, 3, 0, 1, 1, 2, 3, 3, 3])
    ranks = stats.rankdata(values)
    away = [abs(sum(chosen) - 4 * 6) for chosen in itertools.combinations(ranks, 4)]
    expected = np.mean(np.array(away) >= away[0])
    assert statistics.mann_whitney(values[:4], values[4:])[0] == pytest.approx(expected)


@pytest.mark.parametrize(("wins", "count"), [(39, 61), (170, 301)])
def test_wilcoxon_on_equal_differences_is_the_sign_test(wins, count):
    differences = np.where(np.arange(count) < wins, 1.0, -1.0)
    expected = stats.binomtest(wins, count).pvalue
    assert statistics.wilcoxon(differences)[0] == pytest.approx(expected, rel=0.01)


def test_a_change_of_winner_is_told():
    # Each run is 20 dearer until its effort, out of 100, is spent.
    costs = {"hare": 101 + np.arange(20) / 100, "tortoise": [100.0] * 20}
    found = assess(costs, {"hare": [5] * 20, "tortoise": [40] * 20})
    assert [next(iter(stage["ranks"])) for stage in found["stages"]] == [
        *["hare"] * 2,
        *["tortoise"] * 2,
    ]
    assert found["stages"][0]["mean_excess"]["tortoise"] == pytest.approx(0.2)
    assert "depends on the budget: at 25 % of it, hare ranks first" in found["verdict"]
    assert "budget" not in assess(costs, {"hare": [40] * 20, "tortoise": [5] * 20})["verdict"]


@pytest.mark.parametrize(
    ("instances", "seeds", "hit_rate", "failure_rate", "baseline"),
    [
        (60, (1, 6), 0, 0.05, ""),
        (30, (1, 2, 5), 0.5, 0.1, ""),
        (30, (1, 4, 4), 0, 0.05, "a"),
        (20, (1, 1, 1, 1), 0, 0.3, "a"),
        (40, (2, 2, 2), 0, 0.3, ""),
        (40, (3, 3, 3), 1, 0.3, ""),
        (40, (1, 1, 1, 1), 0.92, 0, ""),
        (20, (1, 1, 1), 1, 0.4, "a"),
        (40, (1, 1, 1), 0.97, 0.02, ""),
        (1, (2, 30), 0.9, 0.05, ""),
        (1, (3, 10, 40), 0.8, 0.05, ""),
    ],
)
def test_false_verdicts_stay_within_the_level(
    monkeypatch, instances, seeds, hit_rate, failure_rate, baseline
):
    monkeypatch.setattr(statistics, "interval", lambda *_: None)
    monkeypatch.setattr(statistics, "_SHUFFLES", 499)
    rng, repeats, alarms = np.random.default_rng(2), 300, 0
    for _ in range(repeats):
        hardness, costs, efforts = rng.exponential(size=(instances, 1)), {}, {}
        for label, count in zip("abcd", seeds, strict=False):
            shape = instances, count
            cost = 100 + hardness * rng.lognormal(size=shape) * (rng.random(shape) >= hit_rate)
            costs[label] = np.where(rng.random(shape) < failure_rate, np.nan, cost)
            efforts[label] = rng.integers(3, 100, shape)
        found = assess(costs, efforts, baseline)
        alarms += "The algorithms differ" in found["verdict"] or claims(found["pairs"])
    assert alarms / repeats <= 0.05 + 2 * math.sqrt(0.05 * 0.95 / repeats)


def test_false_words_on_learning_stay_within_the_level(monkeypatch):
    monkeypatch.setattr(statistics, "interval", lambda *_: None)
    rng, repeats, alarms = np.random.default_rng(3), 300, 0
    for _ in range(repeats):
        table = results({x + y: 100 + rng.random(20) for x in "abc" for y in ("", " twin")})
        for label, about in table._groups[0].algorithms.items():
            owner = label[0] if label[1:] else None
            about |= {"identity": label, "twin_of": owner, "learner": owner}
        twins = table.statistics()[0]["twins"]
        assert len(twins) == 3
        alarms += claims(twins)
    assert alarms / repeats <= 0.05 + 2 * math.sqrt(0.05 * 0.95 / repeats)


@pytest.mark.parametrize("count", [6, 8])
def test_an_algorithm_that_always_crashes_is_beaten_like_any_bad_one(count):
    found = assess({"sound": 100.0 + np.arange(count), "broken": [np.nan] * count})
    [pair] = found["pairs"]
    assert (pair["better"], pair["fails_more"]) == ("sound", "broken")
    assert pair["adjusted_p"] == pytest.approx(2 / 2**count)


@pytest.mark.parametrize("crashes", [0, 6, 8])
def test_crashes_cost_no_other_pair_its_win(crashes):
    spread = np.random.default_rng(0).random((4, 8))
    costs = {x: 100 + 5 * k + spread[k] for k, x in enumerate("abcd")}
    found = assess(costs | {"d": crashing(costs["d"], crashes)})
    assert [pair["better"] for pair in found["pairs"]] == list("aaabbc")


def test_many_crashes_on_few_instances_are_not_called_no_evidence():
    verdict = assess({"sound": [[100.0] * 10] * 5, "broken": [[np.nan] * 10] * 5})["verdict"]
    assert "too few for a test" in verdict
    assert "no evidence" not in verdict


def test_crashes_on_seeds_that_the_test_leaves_out_are_no_tie():
    costs = {"flaky": [[100.0, np.nan, np.nan]] * 20, "sound": [[100.0, None, None]] * 20}
    assert " tie" not in assess(costs)["verdict"]


def test_a_withheld_win_is_told():
    found = assess({"flaky": crashing([100.0] * 98, 4), "sound": [103.0] * 98})
    assert "Ranks alone would put flaky ahead" in found["verdict"]


@pytest.mark.parametrize(("quick", "told"), [("rash", True), ("sound", False)])
def test_a_tie_says_when_the_quicker_one_has_the_losses(quick, told):
    costs = {"rash": [100.1] * 3 + [100.0] * 37, "sound": [100.0] * 40}
    verdict = assess(costs, {x: [3 if x == quick else 50] * 40 for x in costs})["verdict"]
    assert verdict.startswith(f"{quick} ties on cost")
    assert ("3 instances where it does worse" in verdict) == told


def test_failures_that_decide_every_instance_need_the_overall_test_as_costs_do():
    rng = np.random.default_rng(96)
    found = assess({x: np.where(rng.random((40, 3)) < 0.3, np.nan, 100.0) for x in "abc"})
    assert min(pair["adjusted_p"] for pair in found["pairs"]) < 0.05 < found["omnibus"]["p"]
    assert not claims(found["pairs"])


def test_the_overall_test_leaves_the_tests_of_failures_their_share():
    rng, shape = np.random.default_rng(92), (40, 2)
    costs = {x: np.where(rng.random(shape) < 0.3, np.nan, 100 + rng.random(shape)) for x in "abc"}
    found = assess(costs)
    assert 0.025 < found["omnibus"]["p"] < 0.05
    assert "The algorithms may differ" in found["verdict"]
