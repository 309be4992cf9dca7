"""The referees on instances that can be checked on paper, and what `solve` shows."""

import json
import subprocess
import sys

import pytest

import mhbench
from mhbench.core import registry

INSTANCES = {
    "flowshop": {"time": [[3, 2], [1, 4]]},
    "jobshop": {"machine": [[0, 1], [1, 0]], "time": [[3, 2], [4, 0]]},
    "cvrp": {
        "distance": [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]],
        "demand": [0, 2, 3, 1],
        "capacity": 5,
        "positions": [[0, 0], [0, 1], [2, 0], [-3, 0]],
    },
    "maxcut": {"nodes": 3, "edges": [[0, 1], [1, 2], [0, 2]], "weight": [5, -2, 0.5]},
    "colouring": {"nodes": 4, "edges": [[0, 1], [1, 2]]},
}


def evaluate(problem, solution):
    instance = mhbench.load(INSTANCES[problem], problem).cases[0].instance
    return registry.load("problem", problem).evaluate(instance, solution)


@pytest.mark.parametrize(
    ("problem", "solution", "value"),
    [
        ("flowshop", {"values": [0, 1]}, 9),
        ("flowshop", {"values": [1.0, 0.0]}, 7),
        ("jobshop", {"starts": [[0, 4], [0, 4]]}, 6),
        ("jobshop", {"starts": [[4, 20], [0, 4]]}, 22),  # Idle time counts.
        ("cvrp", {"routes": [[1, 2], [3]]}, 13),  # The first is exactly full.
        ("cvrp", {"routes": [[1], [], [3], [2]]}, 12),
        ("maxcut", {"values": [0, 1, 1]}, 5.5),
        ("maxcut", {"values": [1, 1, 0]}, -1.5),
        ("colouring", {"values": [0, 1, 0, 0]}, 2),
        ("colouring", {"values": [7, 1, 0, 7]}, 3),
    ],
)
def test_values(problem, solution, value):
    assert evaluate(problem, solution) == value


@pytest.mark.parametrize(
    ("problem", "solution", "cause"),
    [
        ("flowshop", {"values": [0, 0]}, "every job once"),
        ("flowshop", {"values": [1, 2]}, "every job once"),
        ("flowshop", {"values": [0]}, "list of 2"),
        ("flowshop", {"order": [0, 1]}, "list of 2"),
        ("flowshop", {"values": [0, "1"]}, "whole numbers"),
        ("flowshop", {"values": [0, None]}, "whole numbers"),
        ("jobshop", {"starts": [[0, 3], [0, 4]]}, "overlap on machine 1"),
        (
            "jobshop",
            {"starts": [[3, 6], [0, 4]]},
            "overlap on machine 0",
        ),  # Though it takes no time.
        ("jobshop", {"starts": [[5, 7], [0, 4]]}, "job 0 starts step 1 before"),
        ("jobshop", {"starts": [[-1, 4], [0, 4]]}, "from 0"),
        ("jobshop", {"starts": [[0, float("nan")], [0, 4]]}, "whole numbers"),
        ("jobshop", {"starts": [[0, 4]]}, "each of 2 jobs"),
        ("cvrp", {"routes": [[1, 2, 3]]}, "route 1 carries 6"),
        ("cvrp", {"routes": [[1, 2]]}, "once each"),
        ("cvrp", {"routes": [[0, 1, 2], [3]]}, "once each"),
        ("cvrp", {"routes": [[1, 2], [-1]]}, "from 0"),
        ("cvrp", {"routes": [1, 2, 3]}, "a route must be a list"),
        ("maxcut", {"values": [0, 1, 2]}, "0 or 1"),
        ("maxcut", {"values": [1, -1, 1]}, "from 0"),
        ("colouring", {"values": [0, 1, 1, 0]}, "nodes 1 and 2"),
        ("colouring", {"values": [0, 0.5, 0, 0]}, "whole numbers"),
    ],
)
def test_broken_rules(problem, solution, cause):
    with pytest.raises(mhbench.Infeasible, match=cause):
        evaluate(problem, solution)


@pytest.mark.parametrize(
    ("problem", "change", "cause"),
    [
        ("flowshop", {"time": [[1, 2], [3]]}, "a table of numbers"),
        ("flowshop", {"time": [[1.5]]}, "whole numbers, not 1.5"),
        ("flowshop", {"time": [[10**9, 1]]}, "a larger unit"),
        ("flowshop", {"times": 1}, "the keys time"),
        ("jobshop", {"time": [[1, -2], [1, 1]]}, "not -2"),
        ("jobshop", {"machine": [[0, 1]]}, "the same shape"),
        ("jobshop", dict.fromkeys(("machine", "time"), [[1] * 20] * 1000), "100,000,000 at most"),
        ("cvrp", {"demand": [1, 2, 3, 1]}, "depot's demand"),
        ("cvrp", {"demand": [0, 2, 3]}, "3 by 3"),
        ("cvrp", {"distance": [[0, 1, 1, 1]] * 4}, "both directions"),
        ("maxcut", {"weight": [1, 2]}, "3 edges, and 2 weights"),
        ("maxcut", {"weight": [1, 2, float("nan")]}, "not nan"),
        ("colouring", {"edges": [[0, 4]]}, "from 0 to 3, not 4"),
        ("colouring", {"edges": [[2, 2]]}, "node 2 to itself"),
    ],
)
def test_bad_instances(problem, change, cause):
    with pytest.raises(mhbench.InputError, match=cause):
        mhbench.load(INSTANCES[problem] | change, problem)


def test_a_customer_too_large_for_any_vehicle():
    run = mhbench.solve("cvrp", INSTANCES["cvrp"] | {"capacity": 2})
    assert (run.status, run.message) == (
        "infeasible",
        "customer 2 needs 3, and a vehicle carries 2",
    )


@pytest.mark.parametrize(
    ("problem", "value", "column"),
    [
        ("flowshop", 7, "job,step,machine,start,end"),
        ("jobshop", 6, "job,step,machine,start,end"),
        ("cvrp", 12, "route,customers,load,length"),
        ("maxcut", 5.5, 'counted from 1",side'),
        ("colouring", 2, 'counted from 1",colour'),
    ],
)
def test_solve_writes_and_draws(cli, tmp_path, problem, value, column):
    (tmp_path / "mine.py").write_text(f"instance = {json.dumps(INSTANCES[problem])}")
    plot = " --plot a.svg" * (problem not in ("maxcut", "colouring"))
    done = cli(f"solve {problem} mine.py:instance --evaluations 20 --json --output a.csv{plot}")
    assert done.json["objective"] == value
    assert column in (tmp_path / "a.csv").read_text()
    assert not plot or "<path" in (tmp_path / "a.svg").read_text()


def test_a_problem_is_imported_only_when_it_is_used():
    code = "import mhbench, sys; mhbench.load('flowshop-small/1'); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    loaded = {x.split(".")[2] for x in done.stdout.split() if x.startswith("mhbench.problems.")}
    assert loaded == {"flowshop", "parts"}
