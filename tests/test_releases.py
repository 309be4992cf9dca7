"""What users wrote against each release, and stored with it, still works."""

import contextlib
import shutil
import sqlite3
import subprocess
import sys

import optuna
import pytest
from conftest import ROOT

import mhbench


@pytest.mark.parametrize("release", ["release1", "release2"])
def test_a_program_written_against_a_release_still_works(tmp_path, release):
    program = ROOT / "tests" / release / "program.py"
    done = subprocess.run([sys.executable, program], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.fixture
def old_store(tmp_path):
    shutil.copy(ROOT / "tests" / "release2" / "plugin.py", tmp_path / "mine.py")
    return shutil.copy(ROOT / "tests" / "release2" / "store.db", tmp_path / "mhbench.sqlite")


def test_the_second_releases_store_opens_whole_and_unchanged(old_store, tmp_path):
    before = old_store.read_bytes()
    results = mhbench.load_results(old_store)
    assert [(run.objective, run.direction) for run in results.runs[:6]] == [(9, "maximize")] * 6
    assert [len(set(run.solution["assignment"])) for run in results.runs[6:]] == [3, 3]
    assert results.runs[6]._trail_updates
    assert results.statistics()[0]["baseline"] == "ils"
    [tuning] = results.tunings
    results.write(tmp_path / "report.md")
    assert old_store.read_bytes() == before
    assert (
        len(optuna.load_study(study_name=tuning.study, storage=f"sqlite:///{old_store}").trials)
        == 2
    )


def test_new_runs_hide_none_of_the_second_releases(old_store, cli):
    old = [run.to_dict() for run in mhbench.load_results(old_store).runs]
    common = "compare --algorithms greedy --seeds 1 --jobs 1"
    cli(
        common,
        *[
            "--problem",
            "mine.py:Knapsack",
            "--instances",
            "mine.py:knapsacks",
            "--evaluations",
            "300",
        ],
    )
    cli(common, *["--instances", "uflp-small/1", "--open-sites", "3", "--evaluations", "30"])
    results = mhbench.load_results(old_store)
    assert [run.to_dict() for run in results.runs if run.label != "greedy"] == old
    assert len(results.runs) == len(old) + 4
    # A built-in problem's instance is known to be the same one, so its runs share a table.
    assert [len(table["intervals"]) for table in results.statistics()] == [2, 1, 3]


def test_a_reader_that_locks_an_old_store_costs_no_run(old_store, cli, tmp_path):
    command = "compare --instances uflp-small/2 --algorithms greedy --evaluations 1 --seeds 20"
    with contextlib.closing(sqlite3.connect(old_store)) as db:
        (cursor := db.execute("SELECT * FROM runs")).fetchone()
        assert "are safe in mhbench.sqlite.*.waiting" in cli(command).stderr
        cursor.close()
    assert len(mhbench.load_results(old_store, instances="uflp-small/2").runs) == 20
    assert "20 of 20 runs are already in the store" in cli(command).stderr
    assert not list(tmp_path.glob("*.waiting"))
    assert len(mhbench.load_results(old_store, instances="uflp-small/2").runs) == 20
