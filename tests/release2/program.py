"""A program written against the second release, b4f6bfb. Never edit this file.

It uses what that release added to the first: encoded problems, ant variants, rules and `sweep`.
It exits with 0 if they all still work. Run it in an empty folder. `store.db`, beside this file, is
the store that it wrote with that release.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

import mhbench

shutil.copy(Path(__file__).with_name("plugin.py"), "mine.py")
sys.path.insert(0, "")

import mine  # noqa: E402

READING = "open-sites max-distance cost-basis cost-rows"
FLAGS = {
    "sweep": f"algorithm seed time evaluations output plot json {READING}",
    "solve": READING,
    "compare": f"baseline {READING}",
    "tune": f"test-instances constraint {READING}",
    "report": "baseline",
}
TABLES = {
    "sites": {"name": ["A", "B", "C"], "fixed_cost": [10, 20, 30], "x": [0, 10, 20], "y": [0] * 3},
    "customers": {"name": ["P", "Q", "R"], "demand": [6, 6, 6], "x": [1, 11, 21], "y": [0] * 3},
}


def command(text, status=0):
    words = [sys.executable, "-m", "mhbench", *text.split()]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == status, (text, done.stdout, done.stderr)
    return json.loads(done.stdout) if "--json" in text else done.stdout


def encoded_problems():
    for algorithm in (None, "ils:intensify=0", "greedy", "restarts", "mmas", mine.Blind):
        run = mhbench.solve(mine.Knapsack, mine.knapsacks()[0], algorithm, evaluations=500)
        assert (run.status, run.objective, run.direction) == ("ok", 9, "maximize"), algorithm
        assert run.solution == {"values": [0, 1, 1, 0]} and run.to_dict()["notes"] == []
    spaces = (mhbench.Permutation(4), -4), (mhbench.Assignment(4, 3), -3)
    for space, best in (*spaces, (mhbench.Subset(4, size=1), -2)):
        instance = mine.Choices(-np.eye(4), space)
        assert mhbench.solve(mine.Plain(), instance, evaluations=300).objective == best
    run = mhbench.solve(mine.Most, 0, lambda run: (run.report([100]), run.report_bound(-110)))
    assert (run.objective, run.lower_bound) == (100, 110)
    Path("items.txt").write_text("6 5 4\n3 2 2\n")
    assert command("solve mine.py:Knapsack items.txt --evaluations 200 --json")["objective"] == 9
    assert command("plugin check mine.py:Knapsack --json")["passed"]


def ant_variants_and_the_store():
    running = "--jobs 1 --store store.db --json"
    document = command(
        "compare --problem mine.py:Knapsack --instances mine.py:knapsacks --seeds 1 --baseline ils "
        f"--algorithms mine.py:BestWorst:ants=3,ils --evaluations 300 {running}"
    )
    assert [run["objective"] for run in document["runs"]] == [9] * 6
    assert document["statistics"][0]["baseline"] == "ils"
    document = command(
        "compare --instances uflp-small/1 --open-sites 3 --seeds 1 --evaluations 30 "
        f"--algorithms mine.py:BestWorst:trails=decisions,exact {running}"
    )
    assert [len(set(run["solution"]["assignment"])) for run in document["runs"]] == [3, 3]
    tuned = command(
        "tune uflp mine.py:BestWorst --instances uflp-small/1 --test-instances uflp-small/2 "
        f"--constraint rate<alpha --trials 2 --evaluations 5 {running}"
    )
    assert tuned.keys() >= {"recommended", "ablation"} and len(tuned["trials"]) == 2
    results = mhbench.load_results(["store.db"], baseline="ils")
    assert (len(results.runs), len(results.tunings)) == (8, 1)
    command("report --store store.db --baseline ils --output report.md")
    mhbench.check_plugin(mine.BestWorst, problem="uflp")


def rules():
    def cost(tables=TABLES, **options):
        return mhbench.solve("uflp", mhbench.load(tables, "uflp", **options)).objective

    assert (cost(), cost(open_sites=3), cost(open_sites=(2, 3)), cost(max_distance=5)) == (
        41,
        63,
        43,
        63,
    )
    kept = TABLES | {"sites": TABLES["sites"] | {"must_open": ["", "", "yes"]}}
    assert cost(kept) == 51

    def look(run):
        assert run.instance.must_open.tolist() == [False, False, True]
        assert run.instance.open_sites == (2, 2)
        run.report({"assignment": [0, 0, 0], "open": [0, 2]})

    assert mhbench.solve("uflp", mhbench.load(kept, "uflp", open_sites=2), look).objective == 73
    command("template uflp net")
    run = command("solve uflp net --open-sites 2 --cost-basis total --cost-rows customers --json")
    assert run["objective"] == 2800 and run["notes"]


def sweeps():
    options = {"seed": 1, "time": None, "evaluations": 100, "jobs": 1, "progress": False}
    runs = mhbench.sweep("uflp", TABLES, "exact", open_sites=(1, 3), **options)
    assert {count: run.objective for count, run in runs.items()} == {1: 41, 2: 43, 3: 63}
    document = command("sweep uflp net --open-sites 1..3 --output t.csv --plot p.png --json")
    assert [(run["open_sites"], run["objective"]) for run in document["runs"]] == [
        (1, 2580),
        (2, 2800),
        (3, 3190),
    ]
    assert "notes" in document and Path("t.csv").exists() and Path("p.png").exists()


if __name__ == "__main__":
    for name, flags in FLAGS.items():
        shown = command(f"{name} --help").replace(",", " ").split()
        assert not [flag for flag in flags.split() if f"--{flag}" not in shown], name
    encoded_problems()
    ant_variants_and_the_store()
    rules()
    sweeps()
