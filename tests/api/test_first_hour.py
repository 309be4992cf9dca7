"""What researchers try first."""

import random

import numpy as np
import pytest
from helpers import Guess, Off

import mhbench


def test_solve_replays_a_run_that_drew_on_the_shared_generators():
    def careless(run):
        run.report([np.random.randint(10**6) + random.randrange(10**6)])

    np.random.seed(5)
    following = np.random.random()
    np.random.seed(5)
    alone = mhbench.solve(Guess(), 0, careless, seed=3, evaluations=1)
    assert np.random.random() == following
    [compared] = mhbench.compare([0], [careless], problem=Guess(), seeds=[3], evaluations=1).runs
    assert alone.objective == compared.objective


@pytest.mark.parametrize("problem", ["uflp", "cflp"])
def test_the_referees_reason_is_given_and_whole_floats_are_taken(problem):
    def sites(count):
        return lambda run: run.report(np.arange(count) % float(run.instance.sites))

    member = f"{problem}-small/1"
    assert mhbench.solve(problem, member, sites(60), evaluations=1).status == "ok"
    assert "each of 60 customers" in mhbench.solve(problem, member, sites(59)).message


def test_bare_instances_are_numbered():
    runs = mhbench.compare([3, 4], [Off], problem=Guess(), seeds=1, evaluations=1, jobs=1).runs
    assert [run.instance for run in runs] == ["1", "2"]


def test_any_choices_can_be_tuned_saved_and_typed(cli, tmp_path):
    (tmp_path / "odd.py").write_text(
        """
import mhbench

class Odd(mhbench.Algorithm):
    mix: tuple = mhbench.param((3,), choices=[(1, 2), (3,)])
    cap: int = mhbench.param(5, choices=[None, 5])

    def solve(self, run):
        run.report([self.mix[0] + (self.cap or 0)] * run.instance.customers)
"""
    )
    cli("tune uflp odd.py:Odd --trials 4 --evaluations 1 --output best.toml")
    specs = "best.toml,odd.py:Odd:mix=(1, 2):cap=None"
    runs = cli("compare --instances uflp-small/1 --seeds 1 --json --algorithms", specs).json["runs"]
    assert runs[1]["solution"]["assignment"][0] == 1
