"""A faulty algorithm costs only its own run."""

import signal
import subprocess
import sys
import time

import psutil
import pytest
from conftest import INTERRUPTIBLE, MHBENCH
from helpers import numbers, wait_for

from mhbench.api.functions import carry_out
from mhbench.api.study_file import Study
from mhbench.running.job import Limits
from mhbench.running.plan import Plan
from mhbench.running.session import Session

FAULTY = """
import ctypes, os, pathlib, time
import numba, numpy

print("noise on import")

def good(run):
    print("noise")
    os.write(1, b"more noise")
    run.report([0] * len(run.instance.demand))

def raises(run):
    raise RuntimeError("on purpose")

@numba.njit
def spin(n):
    while n != 0:
        n = n % 7 + 1

def hangs(run):
    spin(1)

def sleeps(run):
    time.sleep(600)

def segfaults(run):
    ctypes.string_at(0)

def exits(run):
    os._exit(0)

def gorges(run):
    return numpy.ones(10**9 // 8)

def hangs_on_seed_one(run):
    good(run)
    if run.seed == 1:
        spin(0)
        pathlib.Path("hanging").touch()
        spin(1)
"""


@pytest.fixture(autouse=True)
def faulty(tmp_path):
    (tmp_path / "faulty.py").write_text(FAULTY)


def test_each_fault_is_recorded_and_the_rest_go_on(cli):
    names = ["raises", "hangs", "sleeps", "segfaults", "exits", "gorges", "good"]
    command = "compare --instances uflp-small/1 --seeds 1 --time 0.05 --memory 300"
    command += " --algorithms " + ",".join(f"faulty.py:{name}" for name in names)
    result = cli(command, "--json", status=1).json
    runs = dict(zip(names, result["runs"], strict=True))
    statuses = [run["status"] for run in runs.values()]
    assert statuses == ["error", "timeout", "timeout", "error", "error", "error", "ok"]
    assert "on purpose" in runs["raises"]["traceback"]
    assert "in hangs" in runs["hangs"]["traceback"]
    assert "in segfaults" in runs["segfaults"]["traceback"]
    assert "memory" in runs["gorges"]["message"]
    *failed, good = result["summary"]
    assert all(row["failed"] == 1 and row["mean_excess"] > good["mean_excess"] for row in failed)
    again = cli(command, status=1)
    assert "0 to run. 6 of those failed" in again.stderr
    assert "on purpose" in " ".join(again.stdout.split())


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_stopping_keeps_finished_runs_and_leaves_no_worker(cli, tmp_path, stop):
    command = "compare --instances uflp-small/1 --algorithms faulty.py:hangs_on_seed_one --time 100 --jobs 1"
    with subprocess.Popen(
        [*MHBENCH, *command.split()], cwd=tmp_path, stderr=subprocess.PIPE, **INTERRUPTIBLE
    ) as process:
        wait_for((tmp_path / "hanging").exists)
        time.sleep(0.3)
        workers = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(stop)
        assert "Traceback" not in process.communicate(timeout=20)[1]
    assert process.returncode == (130 if stop == signal.SIGINT else -9)
    time.sleep(0.5)
    assert workers
    assert not [w for w in workers if w.is_running() and w.status() != psutil.STATUS_ZOMBIE]
    assert "1 of 1 runs are already" in cli(command, "--seeds", 1).stderr


def test_with_no_time_budget_a_run_is_killed_once_it_stops_making_progress():
    def stuck(run):
        while not run.done:
            run.report_bound(0.0)

    def slow(run):
        while not run.done:
            time.sleep(0.2)
            run.report([0])

    plan = Plan(numbers(1), None, [stuck, slow], 1, None, 10)
    with Session(None, 2, None, None, None, False) as session:
        session.limits = Limits(silence=1.0)
        runs = carry_out(session, Study([plan]), False, False).runs
    assert [run.message for run in runs] == ["killed after 1 s without progress", ""]


def test_a_script_needs_no_main_guard_and_no_packaging(tmp_path):
    script = """
import mhbench

class First:
    def solve(self, run):
        run.report([SITE] * len(run.instance.demand))

for SITE in (0, 0, 1):
    runs = mhbench.compare("uflp-small/1", [First()], seeds=1, store="s.db", progress=True).runs
    print(runs[0].solution["assignment"][0])
"""
    (tmp_path / "script.py").write_text(script)
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.split() == ["0", "0", "1"], done.stderr
    assert done.stderr.count("already in the store") == 1
