"""Study files, and external programs declared in them."""

import pytest
from conftest import ROOT

import mhbench
from mhbench.api.study_file import read_study

BASE = 'instances = "uflp-small/1"\nevaluations = 5\nseeds = 1\n'


def study(tmp_path, text):
    (tmp_path / "study.toml").write_text(text)
    return tmp_path / "study.toml"


@pytest.mark.parametrize(
    "path", sorted((ROOT / "studies").glob("*.toml")), ids=lambda path: path.stem
)
def test_shipped_studies_are_valid(path):
    read = read_study(path)
    assert read.plans or read.tunings


def test_labels_grids_and_saved_settings(tmp_path):
    (tmp_path / "best.toml").write_text('format = 1\nalgorithm = "acs"\n[params]\nants = 7\n')
    text = 'algorithms = ["best.toml", {label = "A", spec = "acs", params = {beta = 1}, grid = {ants = [2, 3], q0 = [0.5]}}]'
    runs = mhbench.run_study(study(tmp_path, BASE + text), jobs=1).runs
    assert [(run.label, run.params["ants"], run.params["beta"]) for run in runs] == [
        ("best.toml", 7, 2.0),
        ("A:ants=2:q0=0.5", 2, 1.0),
        ("A:ants=3:q0=0.5", 3, 1.0),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BASE + "sedes = 3", "unknown key 'sedes'"),
        (BASE + "time = 'long'", "time must be a number"),
        ("seeds = 2", "instances is missing"),
        (BASE + "format = 2", "newer mhbench"),
        (BASE + "[[compare]]\nseeds = 0", r"compare\[1\]: seeds must be"),
        (
            BASE + "algorithms = ['acs', {spec = 'as', grid = {ants = [-1]}}]",
            r"algorithms\[2\]: grid: as: ants must",
        ),
        (
            BASE + "[[tune]]\nalgorithm = 'acs'\nranges = {antz = [1, 2]}",
            r"tune\[1\]: ranges: unknown parameter",
        ),
        (BASE + "[programs.p]\ncommand = 'ls -l'", "programs.p: command must be a list"),
        (BASE + "[programs.p]\ncommand = ['{python}', '{sed}']", "placeholder"),
        (BASE + "[programs.p]\ncommand = ['./absent']", "cannot find"),
        ("instances = ", "not valid TOML"),
    ],
)
def test_errors_name_the_key(tmp_path, text, message):
    with pytest.raises(mhbench.InputError, match=message):
        read_study(study(tmp_path, text))


def test_the_example_program_is_compared_and_tuned(cli):
    result = cli("run", ROOT / "plugins/external/study.toml", "--json").json
    assert {run["status"] for run in result["runs"]} == {"ok"}
    assert {run["evaluations"] for run in result["runs"]} == {100}
    assert 1 <= result["tunings"][0]["best_params"]["flips"] <= 6


PROGRAM = """
import json, sys, time
mode = sys.argv[1]
print("starting up")
if mode not in ("silent", "fails"):
    print(json.dumps({"solution": {"assignment": [0] * 60}, "objective": 1 if mode == "lies" else None}), flush=True)
if mode == "fails":
    sys.exit("out of ideas")
while mode == "spins":
    pass
time.sleep(600 * (mode == "silent"))
"""


def test_programs_are_refereed_and_time_limited(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    text = """
instances = "uflp-small/1"
time = 0.5
seeds = 1
algorithms = [{spec = "p", grid = {mode = ["; touch hacked", "spins", "lies", "fails", "silent"]}}]
[programs.p]
command = ["{python}", "program.py", "{mode}"]
params.mode = "good"
"""
    path, store = study(tmp_path, text), tmp_path / "s.db"
    runs = mhbench.run_study(path, store=store, jobs=1).runs
    assert [run.status for run in runs] == ["ok", "ok", "invalid", "error", "timeout"]
    assert "out of ideas" in runs[3].message
    assert not (tmp_path / "hacked").exists()
    (tmp_path / "program.py").write_text("raise SystemExit(3)")
    assert {run.status for run in mhbench.run_study(path, store=store, jobs=1).runs} == {"error"}
