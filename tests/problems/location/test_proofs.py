"""The checks in `tests/proofs`, on fixed seeds."""

import os
import subprocess
import sys

import numpy as np
import pytest
from conftest import ROOT
from proofs.fuzz import CHECKS

from mhbench.problems.location.exact.pseudo_costs import PseudoCosts
from mhbench.problems.location.model import prepare
from mhbench.problems.location.suites.generated import generate

BATCH = 100
BATCHES = {name: 3 if name.startswith("network") else 10 for name in CHECKS}
BATCHES["pooling-knapsack"] = 40
ONCE_FAILED = [
    ("network-cflp", 470),  # Capacities that added up to the demand, but for rounding.
    ("network-cflp", 3240),  # A path through a lane that it refilled.
    ("network-drdrp", 1846),  # Fixing at other multipliers than the bound's.
    ("network-drdrp", 1968),  # Branching on a customer with one site left.
]


@pytest.mark.parametrize(
    ("name", "batch"), [(name, batch) for name, count in BATCHES.items() for batch in range(count)]
)
def test_nothing_excludes_the_optimum(name, batch):
    for seed in range(BATCH * batch, BATCH * (batch + 1)):
        try:
            CHECKS[name](seed)
        except Exception as error:
            error.add_note(f'make fuzz FUZZ="--only {name} --first {seed} --seeds 1"')
            raise


@pytest.mark.parametrize(("name", "seed"), ONCE_FAILED)
def test_rare_faults_that_fuzzing_found(name, seed):
    CHECKS[name](seed)


def test_the_paths_of_large_networks():
    """In a process of its own, compiled with low limits and with every index checked."""
    done = subprocess.run(
        [sys.executable, *["-m", "proofs.fuzz", "--first", "0", "--seeds", "600", "--low-limits"]],
        cwd=ROOT / "tests",
        env=os.environ | {"NUMBA_BOUNDSCHECK": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_an_infeasible_branch_does_not_spoil_the_choice_of_later_ones():
    costs = PseudoCosts(prepare(generate("drdrp", 0, 3, 5, False)).model)
    costs.observe(0, False, 0.5, np.inf)
    costs.observe(1, False, 0.5, 10.0)
    promise = costs.promise(np.array([0.0, 0.5, 0.5]))
    assert np.isfinite(promise).all()
    assert promise.argmax() == 1
