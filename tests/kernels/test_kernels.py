"""Kernels can be debugged, and their cache is never stale."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from helpers import essence

import mhbench
from mhbench import kernels

SEARCH = """
import helper
from mhbench.kernels import kernel

@kernel
def choice():
    return helper.site()

def search(run):
    run.report([choice()] * run.instance.customers)
"""
HELPER = """
import importlib
from mhbench.kernels import inline

deep = importlib.import_module("deep")

@inline
def site():
    return deep.FIRST + deep.OFFSET
"""


def test_whatever_a_kernel_reaches_keys_the_cache_and_the_store(cli, tmp_path):
    (tmp_path / "mine.py").write_text(SEARCH)
    (tmp_path / "helper.py").write_text(HELPER)
    for first, offset in ((1, 0), (2, 0), (2, 3)):
        (tmp_path / "deep.py").write_text(f"FIRST = {first}\nOFFSET = int(open('k').read())\n")
        (tmp_path / "k").write_text(str(offset))
        done = cli("compare --instances uflp-small/1 --algorithms mine.py:search --seeds 1 --json")
        assert done.json["runs"][0]["solution"]["assignment"][0] == first + offset


def test_helpers_work_from_plain_python():
    stream = kernels.new_stream(np.random.default_rng(0))
    assert 0 <= kernels.uniform(stream) < 1
    assert {kernels.below(stream, 3) for _ in range(50)} == {0, 1, 2}
    assert kernels.choose(stream, np.array([1.0, 5.0, 2.0]), 3, 1.0) == 1
    assert kernels.cpu_seconds() > 0


def test_the_search_is_the_same_without_the_compiler():
    script = """
import json, mhbench, warnings
from networks import PROBLEMS, random_network
warnings.simplefilter("error")
print(json.dumps([
    mhbench.solve(problem, random_network(problem, 3, 4, 8), algorithm, evaluations=12).to_dict()
    for problem in PROBLEMS for algorithm in ("acs-lh", "exact", "macs")
]))
"""
    plain, compiled = (
        subprocess.run(
            [sys.executable, "-c", script],
            env=os.environ | {"NUMBA_DISABLE_JIT": off, "PYTHONPATH": os.pathsep.join(sys.path)},
            capture_output=True,
            text=True,
        )
        for off in "10"
    )
    assert plain.returncode == 0, plain.stderr
    runs = json.loads(plain.stdout)
    assert [run["traceback"] for run in runs] == [""] * 12
    assert essence(runs) == essence(json.loads(compiled.stdout))


def test_a_kernel_that_allocates_gets_one_line():
    @kernels.kernel
    def scratch(size):
        return np.zeros(size).sum()

    with pytest.raises(AssertionError, match="a kernel cannot allocate") as caught:
        mhbench.check_plugin(lambda run: scratch(3), problem="uflp")
    assert len(str(caught.value).splitlines()) == 1
    assert "needs" not in str(caught.value)
