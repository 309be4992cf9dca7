"""A program written against release 0.1's documentation. Never edit this file.

It uses every name, flag and JSON key of that release's `docs/reference.md` and `docs/plugins.md`,
and exits with 0 if they all still work. Run it in an empty folder.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

Path("site/frozen-1.0.dist-info").mkdir(parents=True)
Path("site/frozen-1.0.dist-info/METADATA").write_text(
    "Metadata-Version: 2.1\nName: frozen\nVersion: 1.0\n"
)
Path("site/frozen-1.0.dist-info/entry_points.txt").write_text(
    "[mhbench.algorithms]\nthreshold = frozen:Threshold\n[mhbench.problems]\npick = frozen:Pick\n"
    "[mhbench.suites]\npick-small = frozen:small\n"
)
for copy in ("site/frozen.py", "mine.py"):
    shutil.copy(Path(__file__).with_name("plugin.py"), copy)
sys.path.insert(0, str(Path("site").resolve()))
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [sys.path[0], os.getenv("PYTHONPATH")]))

import frozen  # noqa: E402

import mhbench  # noqa: E402

RUN = "problem instance algorithm label params seed budget status message traceback objective"
RUN += " lower_bound gap seconds evaluations seconds_to_best reference solution trace provenance"
SUMMARY = "algorithm published runs failed hits mean_excess worst_excess mean_gap against problem"
SUMMARY += " mean_gap_to_best_bound mean_seconds_to_best suite title budget"
STATISTICS = "comparison unit level omnibus ranks intervals pairs warnings verdict"
TUNING = "best_params best_trial spec command importance validation trials study problem algorithm"
TUNING += " suite budget objective"
VALIDATION = (
    "instances seeds unseen_instances unit default tuned difference interval better verdict"
)
READING = "format capacity rate unit-rate service-level z-alpha z-beta decimal encoding references"
RUNNING = "jobs store scheduler timeout memory json"
RESULTS = "per-instance output report force retry-failed"
FLAGS = {
    "list": "json",
    "solve": f"algorithm seed time evaluations output plot json {READING}",
    "compare": f"instances problem algorithms seeds time evaluations {RUNNING} {RESULTS} {READING}",
    "tune": "instances trials seed time evaluations range objective sampler max-runs output "
    f"{RUNNING} {READING}",
    "run": f"{RUNNING} {RESULTS}",
    "report": "output store problem instances algorithms time evaluations figure",
    "plugin new": "problem",
    "plugin check": "problem json",
}
CLIMBER = """
import json, sys
instance = json.load(open(sys.argv[1]))
assert sys.argv[2:] == ["0", "0", "5", "{2}"]
assert instance.keys() >= {"problem", "cost", "fixed_cost", "demand", "capacity"}
print("chatter")
cost = instance["fixed_cost"][0] + sum(instance["cost"][0])
solution = {"assignment": [0] * len(instance["demand"])}
print(json.dumps({"solution": solution, "objective": cost, "evaluations": 2, "lower_bound": 1}))
"""
STUDY = """
format = 1
evaluations = 5
seeds = 1
[programs.climber]
command = ["{python}", "climber.py", "{instance}", "{seed}", "{time}", "{evaluations}", "{{{flips}}}"]
params.flips = { default = 2, low = 1, high = 6 }
[[compare]]
instances = "uflp-small/1"
algorithms = ["climber", "mine.py:nearest"]
[[tune]]
instances = "pick-small"
algorithm = "threshold"
trials = 2
"""


def command(text, status=0):
    words = [sys.executable, "-m", "mhbench", *text.split()]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == status, (text, done.stdout, done.stderr)
    return json.loads(done.stdout) if "--json" in text else done.stdout


def has(document, keys):
    assert document.keys() >= set(keys.split()), set(keys.split()) - document.keys()


def check_results(document):
    has(document, "runs summary statistics tunings")
    has(document["runs"][0], RUN)
    has(document["summary"][0], SUMMARY)
    has(document["statistics"][0], STATISTICS)


def commands():
    for name, flags in FLAGS.items():
        shown = command(f"{name} --help").replace(",", " ").split()
        assert not [flag for flag in flags.split() if f"--{flag}" not in shown], name
    assert command("--version").startswith("mhbench ")
    has(command("list --json"), "problems algorithms suites faults")
    has(command("list threshold --json"), "name description needs parameters presets")
    command("template drdrp net")
    Path("net/costs.csv").unlink()
    Path("best.csv").write_text("instance,value,status,source\nnet,1e9,best known,A plan\n")
    run = command(
        "solve drdrp net --algorithm mine.py:nearest --seed 1 --time 1 --evaluations 5 --rate 1 "
        "--unit-rate 0.1 --service-level 0.9 --z-alpha 1 --z-beta 1 --decimal point --json "
        "--encoding cp1252 --references best.csv --output design.xlsx --plot design.png"
    )
    has(run, RUN)
    assert run["status"] == "ok" and len(run["trace"][0]) == 4 and run["reference"]["value"] == 1e9
    assert Path("design.xlsx").exists() and Path("design.png").exists()
    Path("tiny.txt").write_text("2 1\n5 10\n5 20\n3\n1 2\n")
    assert command("solve sscflp tiny.txt --format orlib --capacity 4 --json")["objective"] == 11
    assert command("solve sscflp tiny.txt --format orlib --capacity 1 --json", 1)["message"]
    command("solve uflp absent.txt", 2)
    running = "--jobs 1 --store s.db --timeout 60 --memory 2000 --json"
    check_results(
        command(
            "compare --instances pick-small --problem pick --algorithms threshold:preset=loose,acs "
            f"--seeds 2 --evaluations 9 --per-instance --force --retry-failed --output r.md {running}"
        )
    )
    tuned = command(
        "tune pick threshold:rule=a --instances pick-small --trials 3 --seed 1 --evaluations 9 "
        "--range slack=0.01..0.05 --objective excess --sampler random --max-runs 100 "
        f"--output best.toml {running}"
    )
    has(tuned, f"{TUNING} settings_file")
    has(tuned["validation"], VALIDATION)
    has(tuned["trials"][0], "number state params value runs failures")
    assert mhbench.solve("pick", "pick-small/1", tuned["settings_file"], time=0.01).status == "ok"
    Path("climber.py").write_text(CLIMBER)
    Path("study.toml").write_text(STUDY)
    check_results(command(f"run study.toml --report study.csv {running}"))
    command(
        "report --output ranks.svg --store s.db --problem pick --instances pick-small "
        "--algorithms threshold,acs --evaluations 9 --figure ranks"
    )
    command("plugin new fresh")
    command("plugin new newer --problem")
    assert command("plugin check threshold --problem pick --json")["passed"]


def functions():
    Path("table.txt").write_text("1 2\n4 3\n")
    suite = mhbench.load("table.txt", "pick", references={"table": 8}, rate=2.0)
    assert isinstance(suite, mhbench.Suite) and suite.cases[0].reference.value == 8
    for algorithm in (None, "as", "acs", "mmas", "ras", "lh", "acs-lh", "macs", "exact", "mip"):
        run = mhbench.solve("pick", suite, algorithm, seed=2, evaluations=50, progress=False)
        assert (run.status, run.objective, run.solution) == ("ok", 8, {"picks": [0, 1]}), algorithm
    run = mhbench.solve(frozen.Pick(), [mhbench.Case("x", [[1, 2]])], time=1.0, isolate=True)
    assert isinstance(run, mhbench.RunRecord) and (run.lower_bound, run.gap) == (1, 0)
    assert all(hasattr(run, name) for name in RUN.split() if name != "budget")
    has(run.to_dict(), RUN)
    running = {"jobs": 1, "store": "t.db", "scheduler": None, "timeout": 60, "memory": 2000}
    running["progress"] = False
    results = mhbench.compare(
        "pick-small",
        {"mine": frozen.Threshold(slack=0.05), "class": frozen.Threshold},
        problem="pick",
        seeds=[3, 4],
        time=None,
        evaluations=9,
        force=False,
        retry_failed=False,
        **running,
    )
    assert isinstance(results, mhbench.Results) and len(results.runs) == 24
    assert [row["algorithm"] for row in results.summary()] == ["mine", "class", "Paper"]
    has(results.statistics()[0], STATISTICS)
    has(
        results.table(), "problem instance label seed status objective excess reference param_slack"
    )
    results.write("all.json")
    results.write("gaps.png", figure="gaps")
    check_results(json.loads(Path("all.json").read_text()))
    options = {"trials": 3, "seed": 1, "time": None, "evaluations": 9, "max_runs": None}
    options |= {"ranges": {"slack": (0.01, 0.1)}, "objective": "anytime", "sampler": "tpe"}
    tuning = mhbench.tune("pick", "threshold", None, **options, **running)
    assert isinstance(tuning, mhbench.Tuning) and len(tuning.trials) == 3
    assert all(hasattr(tuning, name) for name in TUNING.split())
    has(tuning.to_dict(), TUNING)
    tuning.save("saved.toml")
    study = mhbench.run_study("study.toml", force=False, retry_failed=False, **running)
    assert [run.status for run in study.runs] == ["ok", "ok"] and len(study.tunings) == 1
    filters = {"problem": "pick", "instances": "pick-small/1*", "time": None, "evaluations": 9}
    assert len(mhbench.load_results("t.db", algorithms=["mine"], **filters).runs) == 2
    mhbench.check_plugin("pick")
    mhbench.check_plugin(frozen.Threshold, problem="pick")
    assert issubclass(mhbench.InputError, ValueError) and isinstance(mhbench.Run, type)


if __name__ == "__main__":
    commands()
    functions()
