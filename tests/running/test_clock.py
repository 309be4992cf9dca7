"""Every algorithm gets the same CPU time, on every platform."""

import ctypes
import os
import subprocess
import sys
import threading
import time
from pathlib import PureWindowsPath
from unittest import mock

import psutil
import pytest
from helpers import Guess, numbers

import mhbench
from mhbench.algorithms.mip import Mip
from mhbench.core import cpu
from mhbench.running.database import address
from mhbench.running.watchdog import POLL, Watchdog

BURN = [sys.executable, "-S", "-c", "import time\nwhile time.process_time() < 0.4: pass"]


def test_child_processes_are_charged():
    def waits(run):
        subprocess.run(BURN)
        run.report([0])

    def watches(run):
        subprocess.Popen([*BURN[:3], "while True: pass"])
        while not run.done:
            run.report([0])
            time.sleep(0.005)

    def idles(run):
        time.sleep(0.3)
        run.report([0])

    runs = mhbench.compare(numbers(1), [idles, watches, waits], seeds=1, time=0.2, jobs=1).runs
    assert [run.status for run in runs] == ["ok", "ok", "timeout"]
    assert runs[0].seconds < 0.1  # What `watches` left running was ended.
    assert runs[1].seconds >= 0.2
    assert runs[2].seconds >= 0.4
    assert mhbench.solve(Guess(), 0, waits, time=0.2).status == "timeout"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets a process adopt orphans")
def test_an_orphaned_child_is_charged_and_buried():
    def launches(run):
        subprocess.run(["sh", "-c", '"$0" "$@" &', *BURN], stdout=subprocess.PIPE)
        time.sleep(0.1)
        run.report([0])

    assert mhbench.solve(Guess(), 0, launches, evaluations=1).seconds > 0.35
    assert psutil.STATUS_ZOMBIE not in [child.status() for child in psutil.Process().children()]
    assert not cpu.adopt_orphans(False)
    assert mhbench.compare(numbers(1), [launches], seeds=1, evaluations=1).runs[0].seconds > 0.35


def test_what_a_warm_up_starts_is_charged_though_its_run_never_began():
    script = """
import mhbench, psutil
assert mhbench.solve("sscflp", {"fixed_cost": [1], "capacity": [1], "demand": [5], "costs": [[1]]}, "mip").status == "infeasible"
[solver] = psutil.Process().children()
before = sum(solver.cpu_times()[:2])
run = mhbench.solve("sscflp", "sscflp-small/2", "mip", time=0.2)
print(run.seconds, sum(solver.cpu_times()[:2] if solver.is_running() else psutil.Process().cpu_times()[2:4]) - before)
"""
    charged, spent = map(float, subprocess.check_output([sys.executable, "-c", script]).split())
    assert 0.05 < spent < charged + 0.2


def test_the_callers_own_processes_are_not_charged():
    def idles(run):
        time.sleep(0.3)
        run.report([0])

    with subprocess.Popen([*BURN[:3], "while True: pass"]) as stranger:
        run = mhbench.solve(Guess(), 0, idles, time=0.1)
        stranger.kill()
    assert run.status == "ok"


def test_mip_gets_its_cpu_time_however_long_that_takes():
    class Starved(Mip):
        def solve(self, run):
            [solver] = [c for c in psutil.Process().children() if "mip_solvers" in str(c.cmdline())]
            solver.suspend()
            threading.Timer(1.0, solver.resume).start()
            super().solve(run)

    run = mhbench.solve("drdrp", "drdrp-medium/1", Starved, time=0.7)
    assert run.status == "ok"
    assert run.seconds >= 0.7


def test_short_runs_end_well_on_a_clock_that_ticks_like_windows(cli, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import time\nfine = time.process_time\ntime.process_time = lambda: fine() // 0.015625 * 0.015625\n"
    )
    (tmp_path / "slow.py").write_text(
        """
from mhbench.kernels import cpu_seconds, kernel

@kernel
def work(seconds):
    deadline = cpu_seconds() + seconds
    while cpu_seconds() < deadline:
        pass

def late(run):
    work(run.seconds_left)
    run.report([0] * run.instance.customers)
"""
    )
    command = "compare --instances uflp-small/1 --algorithms slow.py:late --seeds 10 --json"
    runs = cli(command, env=os.environ | {"PYTHONPATH": str(tmp_path)}).json["runs"]
    assert all(0.03 < run["seconds"] < 0.1 for run in runs)


def test_a_sleeper_is_overdue_though_the_system_calls_it_running(monkeypatch):
    monkeypatch.setattr(psutil.Process, "status", lambda self: psutil.STATUS_RUNNING)
    with subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(60)"]) as sleeper:
        watchdog, looks = Watchdog(), 0
        while looks < 100 and not watchdog.overdue(sleeper.pid, 0.4):
            time.sleep(POLL)
            looks += 1
        sleeper.kill()
    assert 4 <= looks < 100


def test_a_windows_job_accounts_for_ended_children(monkeypatch):
    def query(handle, kind, account, size, written):
        assert (kind, size) == (1, 48)
        account[0], account[1], account[4] = 30_000_000, 10_000_000, 2 << 32

    api = mock.Mock(QueryInformationJobObject=query, **{"CreateJobObjectW.return_value": 7})
    monkeypatch.setattr(ctypes, "WinDLL", lambda name: api, raising=False)
    monkeypatch.setattr(time, "process_time", lambda: 1.5)
    assert cpu._WindowsJob().seconds_of_others() == pytest.approx(2.5)


def test_windows_paths_make_addresses_with_no_host():
    assert address(PureWindowsPath(r"\\server\share\a b.db")) == "file:////server/share/a%20b.db"
    assert address(PureWindowsPath(r"C:\runs\#1.db")) == "file:///C:/runs/%231.db"
