"""Rankings across problems, against ones worked out by hand."""

import io
import itertools

import numpy as np
import pytest
from synthetic import results

import mhbench
from mhbench.analysis import statistics
from mhbench.analysis.stored_rankings import Ranking
from mhbench.cli.display import Display

FAILED = float("nan")


def across(*tables, names=None, baseline=""):
    """Each table is one problem's `costs[label][instance][seed]`."""
    comparisons = [results(table)._groups[0] for table in tables]
    for place, comparison in enumerate(comparisons):
        comparison.problem, comparison.baseline = names[place] if names else f"p{place}", baseline
    return mhbench.Results([], [Ranking(comparisons, "mhbench compare")])


def ranking(*tables, **options):
    return across(*tables, **options).rankings()[0]


def ordered(labels, instances=2):
    return {label: [101.0 + place] * instances for place, label in enumerate(labels)}


def test_a_problem_with_many_instances_does_not_outvote_two_with_few():
    tables = ordered("ab", 20), ordered("ba"), ordered("ba")
    pooled = results({x: [cost for table in tables for cost in table[x]] for x in "ab"})
    assert list(pooled.statistics()[0]["ranks"]) == ["a", "b"]
    found = ranking(*tables)
    assert list(found["ranks"].items()) == [
        ("b", pytest.approx(4 / 3)),
        ("a", pytest.approx(5 / 3)),
    ]
    assert "b has the best mean rank. It is first on 2 of them" in found["verdict"]


def test_ties_share_ranks_and_failures_come_last():
    first = {"a": [100, 100, 105], "b": [100, 101, 105], "c": [FAILED, 1e6, 105]}
    # One instance: its seeds are averaged, and a failure among them outweighs the good ones.
    second = {"a": [[100, 100, FAILED]], "b": [[101, 109, 102]], "c": [[103, 103, 103]]}
    found = ranking(first, second)
    assert [own["ranks"] for own in found["problems"]] == [
        pytest.approx({"a": 4.5 / 3, "b": 5.5 / 3, "c": 8 / 3}),
        {"a": 3, "b": 2, "c": 1},
    ]
    assert found["ranks"] == pytest.approx({"a": 2.25, "b": 23 / 12, "c": 11 / 6})
    assert "c failed in 1 of 3 runs on p0; a failed in 1 of 3 runs on p1" in found["verdict"]
    assert "On p1, one instance weighs as much" in found["warnings"][0]


def test_one_that_missed_a_problem_is_not_ranked_and_moves_no_other():
    found = ranking(ordered("axb"), ordered("xba"), ordered("ab"))
    assert found["ranks"] == ranking(ordered("ab"), ordered("ba"), ordered("ab"))["ranks"]
    assert found["unranked"] == {"x": {"p2": "x has no runs on p2"}}
    none = ranking(ordered("ab"), ordered("ac"))
    assert (none["ranks"], none["pairs"]) == ({}, [])
    assert none["verdict"].startswith("There is no ranking")


def test_unfinished_work_counts_only_where_all_have_run():
    partial = {"a": [[102, 100], [100, 100]], "b": [[101, None], [None, None]]}
    found = ranking(partial, ordered("ba"), {"a": [100], "b": [None]})
    assert found["ranks"] == {"b": 1, "a": 2}
    assert "leaves out p2" in found["warnings"][0]


def test_many_instances_are_no_substitute_for_problems():
    found = ranking(*[ordered("abcde", 30)] * 5)
    assert found["omnibus"] is None
    assert not any(pair["better"] for pair in found["pairs"])
    assert "5 problems are too few" in found["verdict"]


@pytest.mark.parametrize(
    ("labels", "baseline", "needed"), [("ab", "", 6), ("abcd", "", 8), ("abcd", "a", 7)]
)
def test_it_takes_as_many_problems_as_it_says(labels, baseline, needed):
    short = ranking(*[ordered(labels)] * (needed - 1), baseline=baseline)
    assert f"takes at least {needed}" in short["verdict"]
    assert not any(pair["better"] for pair in short["pairs"])
    enough = ranking(*[ordered(labels)] * needed, baseline=baseline)
    assert all(pair["better"] == pair["first"] for pair in enough["pairs"])
    assert enough["pairs"][0]["p"] == pytest.approx(2 / 2**needed)
    assert "a beats b" in enough["verdict"]


def test_a_baseline_can_lose():
    assert "b beats a" in ranking(*[ordered("ba")] * 6, baseline="a")["verdict"]


def test_no_difference_is_a_finding():
    mixed = ranking(*map(ordered, [*itertools.permutations("abc"), "abc"]))
    assert "no evidence of a difference between the algorithms" in mixed["verdict"]
    level = {"a": [100, 101], "b": [100, 101]}
    assert ranking(level, level)["verdict"].startswith("There is no difference")
    some = ranking(*[level] * 3, *[ordered("ab")] * 5)["verdict"]
    assert "5 problems without a complete tie are too few" in some


def test_a_win_is_withheld_from_one_that_fails():
    crashy = {"a": [100, 100, 100, FAILED], "b": [101] * 4}
    found = ranking(crashy, *[ordered("ab")] * 7)
    assert (found["pairs"][0]["better"], found["pairs"][0]["withheld"]) == (None, "a")
    assert "beats" not in found["verdict"]


def test_the_overall_test_agrees_with_enumeration():
    table = np.array([[1, 2, 3], [1.2, 2.6, 2.2], [1.5, 1.5, 3], [2.1, 1.8, 2.1], [1, 2.5, 2.5]])
    every = np.array(list(itertools.product(*map(itertools.permutations, table))))
    exact = ((every.sum(axis=1) ** 2).sum(axis=1) >= (table.sum(axis=0) ** 2).sum() - 1e-9).mean()
    assert statistics.friedman_on_mean_ranks(table) == pytest.approx(exact, abs=0.005)


def test_specialists_are_seldom_called_different():
    """Each problem has a clear order, but it is drawn afresh for each."""
    rng = np.random.default_rng(0)
    tables = (rng.permuted(np.tile([1.0, 2, 3], (8, 1)), axis=1) for _ in range(200))
    assert np.mean([statistics.friedman_on_mean_ranks(table) < 0.05 for table in tables]) <= 0.07


def test_fifteen_algorithms_on_nine_problems_fit_80_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    names = [
        "drdrp",
        "sscflp",
        "flowshop",
        "jobshop",
        "cvrp",
        "maxcut",
        "colouring",
        "pymoo-binary",
        "pymoo-real",
    ]
    labels = ["acs:ants=10:q0=0.95:beta=3", "sixteen-letters!", *"cdefghijklmno"]
    found = across(*[ordered(labels)] * 9, names=names)
    Display(shown := io.StringIO()).results(found, per_instance=False)
    lines = shown.getvalue().splitlines()
    assert max(map(len, lines)) <= 80
    assert ["o", "15.00", *["15.0"] * 9] in [line.split() for line in lines]
    assert ["sixteen-letters!", "2.00", *["2.0"] * 9] in [line.split() for line in lines]
    words = " ".join(shown.getvalue().split())
    assert "colo is colouring, #8 is pymoo-binary" in words
    assert f"acs (1) {labels[0]}" in words
    assert "The algorithms differ across problems" in words
    assert "takes at least 13" in words
