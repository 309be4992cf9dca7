import itertools
import json
import subprocess
import sys

import ioh
import pytest

import mhbench

PBO = ioh.ProblemClass.PBO


@pytest.mark.parametrize("algorithm", ["cma-es", "de", "de:updating=deferred", "aco-r", "random"])
@pytest.mark.parametrize("budget", [{"evaluations": 1}, {"evaluations": 733}, {"target": 90}])
def test_counts_and_best_values_are_iohs_on_bbob(algorithm, budget, capfd):
    function = ioh.get_problem(1, 1, 4)
    run = mhbench.solve("bbob", function, algorithm, **{"evaluations": 5000} | budget)
    assert (
        run.evaluations == function.state.evaluations == budget.get("evaluations", run.evaluations)
    )
    assert run.objective == function.state.current_best.y
    assert run.solution["values"] == function.state.current_best.x.tolist()
    assert (run.reference.value, *capfd.readouterr()) == (79.48, "", "")


DISCRETE = ["random", "pymoo-ga", "tabu", "sa", "ils", "acs", "mmas", "ga", "alns", "alns-package"]


def reports_with_no_cost(run):
    while not run.done:
        run.report(run.rng.integers(2, size=36))


@pytest.mark.parametrize("algorithm", [*DISCRETE, reports_with_no_cost])
@pytest.mark.parametrize("budget", [1, 2, 7, 701, 1000])
def test_counts_and_best_values_are_iohs_on_pbo(algorithm, budget):
    function = ioh.get_problem(19, 2, 36, PBO)
    run = mhbench.solve("pbo", function, algorithm, evaluations=budget)
    assert run.evaluations == function.state.evaluations == budget
    if algorithm != "sa" or budget > 51:  # Its first sample of moves only sets the temperature.
        assert run.objective == function.state.current_best.y


@pytest.mark.parametrize("algorithm", DISCRETE)
@pytest.mark.parametrize(
    "limits",
    [
        {"time": 0.05},
        {"evaluations": 5000, "target": 68},
        {"evaluations": 300, "start": {"values": [0, 1] * 18}},
    ],
    ids=["time", "target", "start"],
)
def test_the_counts_agree_however_a_run_begins_and_ends(algorithm, limits):
    for number in (1, 19):
        function = ioh.get_problem(number, 1, 36, PBO)
        run = mhbench.solve("pbo", function, algorithm, **limits)
        assert (run.status, run.evaluations) == ("ok", function.state.evaluations)


@pytest.mark.parametrize("algorithm", ["greedy", "ils", "acs", "mmas", "ga", "alns"])
def test_a_discrete_run_that_ends_within_its_budget_has_iohs_count_exactly(algorithm):
    function = ioh.get_problem(1, 1, 36, PBO)
    run = mhbench.solve("pbo", function, algorithm, evaluations=50_000, target=36)
    assert (run.objective, run.evaluations) == (36, function.state.evaluations)


@pytest.mark.parametrize(("dimension", "variant"), [(4, 1), (9, 1), (9, 2), (10, 1), (10, 51)])
def test_each_pbo_reference_is_the_true_optimum(dimension, variant):
    rows = list(map(list, itertools.product((0, 1), repeat=dimension)))
    known = 0
    for number in {*range(1, 26)} - ({21, 23} if dimension == 10 else set()):
        [case] = mhbench.load(f"pbo/{number}", dimension=dimension, variant=variant).cases
        if case.reference:
            best = max(ioh.get_problem(number, variant, dimension, PBO)(rows))
            assert case.reference.value == pytest.approx(best), number
            known += 1
    assert known >= 20


def test_a_negative_optimum_gives_hits_and_positive_excess_and_precision_takes_it_off():
    cases = [{"function": 2, "dimension": 2, "precision": x} for x in (False, True)]
    budget = {"seeds": 1, "evaluations": 2000, "jobs": 1}
    found = mhbench.compare(cases, ["aco-r", "random"], problem="bbob", **budget)
    shifted, plain = (run for run in found.runs if run.algorithm == "random")
    assert (shifted.reference.value, plain.reference.value) == (-209.88, 0)
    assert plain.objective == pytest.approx(shifted.objective + 209.88)
    ants, control = found.summary()
    assert (ants["hits"], control["hits"]) == (2, 0)
    assert control["mean_excess"] == pytest.approx(plain.objective * (1 + 1 / 209.88) / 2)


@pytest.mark.parametrize(
    ("instance", "problem", "options", "words"),
    [
        ("bbob", None, {"dimension": 1}, "minimal dimension is 2"),
        ("bbob", None, {"variant": 0}, "variant must be a whole number from 1"),
        ("pbo", None, {"dimension": 10}, "function 21 in dimension 10: .*perfect square"),
        ({"function": 99, "dimension": 5}, "bbob", {}, "no BBOB function 99"),
        (ioh.get_problem(1, 1, 5), "pbo", {}, "one of ioh's PBO problems"),
        (ioh.get_problem(1, 1, 5), "bbob", {"dimension": 3}, "--dimension applies to"),
    ],
)
def test_bad_input_is_named(instance, problem, options, words):
    with pytest.raises(mhbench.InputError, match=words):
        mhbench.load(instance, problem, **options)


LIST = """
import json, sys
from mhbench.plugin_tools.catalogue import catalogue
print(json.dumps(catalogue() | {"modules": list(sys.modules)}))
"""


def test_the_list_pairs_algorithms_with_spaces_and_imports_none_of_their_libraries():
    found = json.loads(subprocess.check_output([sys.executable, "-c", LIST]))
    suited = {x["name"]: {"bbob", "pbo"} & {*x["problems"]} for x in found["algorithms"]}
    assert [suited[x] for x in ("de", "ils", "pymoo-ga")] == [{"bbob"}, {"pbo"}, {"pbo"}]
    assert suited["random"] == {"bbob", "pbo"}
    assert [x["offers"] for x in found["problems"] if x["name"] == "bbob"] == [["Objective"]]
    assert not {"cma", "ioh"} & {*found["modules"]}
