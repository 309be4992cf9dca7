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


def python(folder, script, **options):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    command = [sys.executable, "-c", script]
    return subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, **options)


def test_processes_that_compile_a_kernel_at_once_do_not_garble_its_cache(tmp_path):
    (tmp_path / "ks.py").write_text(
        "from mhbench.kernels import kernel\n"
        + "".join(f"@kernel\ndef f{k}(a): return a[0] + {k}\n" for k in range(25))
    )
    step = "import ks, numpy\nfor k in range(25): input(); getattr(ks, f'f{k}')(numpy.ones(1, %r)); print(flush=True)"
    rivals = [python(tmp_path, step % kind, stdin=subprocess.PIPE, bufsize=0) for kind in "lf"]
    for _ in range(25):
        assert [rival.stdin.write(b"\n") for rival in rivals] == [1, 1]
        assert [rival.stdout.readline().strip() for rival in rivals] == [b"", b""]
    for rival in rivals:
        rival.communicate()
    check = """
import ks, numpy
for k in range(25):
    f = getattr(ks, f"f{k}")
    print(*(int(f(numpy.ones(1, kind))) - k for kind in "lf"), len(f.stats.cache_hits))
"""
    assert python(tmp_path, check).communicate()[0].split() == [b"1", b"1", b"2"] * 25


@pytest.mark.parametrize(
    "spoil",
    [lambda data: b"", lambda data: data[:-900], lambda data: data[:900] + bytes(99) + data[999:]],
)
def test_a_damaged_cache_file_is_compiled_again(tmp_path, spoil):
    (tmp_path / "k.py").write_text(
        "from mhbench.kernels import kernel\n@kernel\ndef f(n): return n + 1"
    )
    script = "from k import f; print(f(2), len(f.stats.cache_hits))"
    assert python(tmp_path, script).communicate()[0].split() == [b"3", b"0"]
    [file] = (tmp_path / "cache").rglob("*.nbc")
    file.write_bytes(spoil(file.read_bytes()))
    assert python(tmp_path, script).communicate()[0].split() == [b"3", b"0"]
    assert python(tmp_path, script).communicate()[0].split() == [b"3", b"1"]


def test_a_changed_global_is_compiled_in_at_the_next_solve(tmp_path):
    """Each value is first compiled by a process of its own, and then one process loads them all."""
    (tmp_path / "k.py").write_text(
        """
import numba, mhbench
from mhbench.kernels import inline, kernel

@numba.njit
def theirs():
    return SITE

@inline
def ours():
    return SITE

@kernel
def site():
    return theirs() + ours()

def solve_with(value):
    global SITE
    SITE = value
    run = mhbench.solve("uflp", "uflp-small/1", lambda run: run.report([site()] * 60), evaluations=1)
    print(run.solution["assignment"][0])
"""
    )
    for values in ([1], [2], [1, 2, 3, 1]):
        printed = python(tmp_path, f"import k; list(map(k.solve_with, {values}))").communicate()[0]
        assert list(map(int, printed.split())) == [2 * value for value in values]


PASSING = """
import sys, numba, mhbench
from mhbench.kernels import kernel

G = int(sys.argv[1])

@numba.njit
def add(x):
    return x + G

@kernel
def call(function, x):
    return function(x)

add(1)
for G in (2, 5):
    mhbench.solve("uflp", "uflp-small/1", lambda run: print(call(add, 1)))
"""


def test_a_function_that_is_passed_to_a_kernel_is_never_stale(tmp_path):
    (tmp_path / "passing.py").write_text(PASSING)
    for first in "12":
        command = [sys.executable, "passing.py", first]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.stdout.split() == ["3", "6"], done.stderr
