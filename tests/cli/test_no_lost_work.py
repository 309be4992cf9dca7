"""Inputs are never overwritten, and a result that was found reaches the user."""

import json
import os
import signal
import subprocess

import pytest
from conftest import INTERRUPTIBLE, MHBENCH
from helpers import Guess, wait_for

import mhbench

SLOW = """
import pathlib, time

def slow(run):
    run.report([3] * run.instance.customers)
    run.report_bound(1.0)
    pathlib.Path("found").touch()
    time.sleep(600)
"""
QUICK = "solve uflp uflp-small/1 --algorithm acs --evaluations 1 --output"


@pytest.mark.parametrize("target", ["net/sites.csv", "best.csv", "link.csv", "net/../best.csv"])
def test_no_result_replaces_an_input(cli, tmp_path, target):
    (tmp_path / "net").mkdir()
    (tmp_path / "net" / "sites.csv").write_text("name,fixed_cost,x,y\nA,1,0,0\n")
    (tmp_path / "net" / "customers.csv").write_text("name,demand,x,y\nP,1,3,4\n")
    (tmp_path / "best.csv").write_text("instance,value\nnet,6\n")
    (tmp_path / "link.csv").symlink_to("best.csv")
    before = (tmp_path / target).read_text()
    command = "compare --problem uflp --instances net --rate 1 --references best.csv --output"
    assert "part of the input" in cli(command, target, status=2).stderr
    assert (tmp_path / target).read_text() == before


def test_a_tuning_does_not_replace_its_study_file(tmp_path):
    study = tmp_path / "s.toml"
    study.write_text('[[tune]]\ninstances = "uflp-small"\nalgorithm = "acs"\noutput = "s.toml"\n')
    with pytest.raises(mhbench.InputError, match="part of the input"):
        mhbench.run_study(study)


def test_ctrl_c_prints_and_writes_the_best_so_far(tmp_path):
    (tmp_path / "slow.py").write_text(SLOW)
    command = "solve uflp uflp-small/1 --algorithm slow.py:slow --time 500 --output d.csv --json"
    with subprocess.Popen(
        [*MHBENCH, *command.split()], cwd=tmp_path, stdout=subprocess.PIPE, **INTERRUPTIBLE
    ) as process:
        wait_for((tmp_path / "found").exists)
        process.send_signal(signal.SIGINT)
        run = json.loads(process.communicate(timeout=60)[0])
    assert (process.returncode, run["status"], run["lower_bound"]) == (130, "ok", 1.0)
    assert "S4" in (tmp_path / "d.csv").read_text()


def test_from_python_the_interrupt_holds_the_run():
    def stopped(run):
        run.report([5])
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        mhbench.solve(Guess(), 3, stopped)
    assert caught.value.run.objective == 102


def test_an_unwritable_output_is_refused_before_the_run(cli, tmp_path):
    (tmp_path / "slow.py").write_text(SLOW)
    command = "solve uflp uflp-small/1 --algorithm slow.py:slow --output slow.py/d.csv"
    assert "cannot write" in cli(command, status=2).stderr
    assert not (tmp_path / "found").exists()


def test_a_closed_pipe_loses_no_file(tmp_path):
    with subprocess.Popen(
        [*MHBENCH, *QUICK.split(), "d.csv"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as process:
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()
    assert len((tmp_path / "d.csv").read_text().splitlines()) == 61


@pytest.mark.parametrize(
    "command",
    [
        "solve uflp net",
        "sweep uflp net --open-sites 1..2",
        "compare --problem uflp --instances net --algorithms greedy --jobs 1",
    ],
)
def test_notes_on_the_input_that_nobody_reads_lose_no_file(cli, tmp_path, command):
    cli("template uflp net")
    reader, writer = os.pipe()
    os.close(reader)
    words = [*MHBENCH, *command.split(), "--evaluations", "5", "--output", "d.csv"]
    subprocess.run(words, cwd=tmp_path, stdout=writer, stderr=writer)
    os.close(writer)
    assert len((tmp_path / "d.csv").read_text().splitlines()) > 2


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_gets_one_line_and_the_result_is_shown(cli, tmp_path):
    (tmp_path / "d.xlsx").symlink_to("/dev/full")
    done = cli(QUICK, "d.xlsx", status=2)
    assert "checked by the referee" in done.stdout
    assert done.stderr.splitlines()[-1] == "error: cannot write d.xlsx: No space left on device"
    assert "Traceback" not in done.stderr
