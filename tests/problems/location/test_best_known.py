"""Each best known value of the hard suites is the cost of a solution that is kept."""

import json

import pytest
from conftest import ROOT

import mhbench
from mhbench.reading.scripts import find_problem


@pytest.mark.parametrize("problem", ["drdrp", "uflp", "cflp", "sscflp"])
def test_the_referee_confirms_each_best_known_value(problem):
    lines = (ROOT / "benchmarks" / "records" / f"{problem}-hard.jsonl").read_text().splitlines()
    solutions = {record["instance"]: record["solution"] for record in map(json.loads, lines)}
    for case in mhbench.load(f"{problem}-hard").cases:
        cost = find_problem(problem)[1].evaluate(case.instance, solutions[case.name])
        assert cost == pytest.approx(case.reference.value, abs=0.001), case.name
        assert case.reference.lower_bound <= cost
