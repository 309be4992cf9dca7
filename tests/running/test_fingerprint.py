"""One run never answers for another: things are the same only if they are shown to be."""

import collections
import dataclasses
import enum
import functools
import importlib
import json
import os
import subprocess
import sys
import threading
import types

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from helpers import Guess, numbers

import mhbench
from mhbench.running import fingerprint


def adding(amount):
    return lambda x: x + amount


def counting(amount):
    class Counter:
        def count(self):
            return amount

    return Counter()


def having(**attributes):
    return type("Having", (), attributes)()


def twice(first, second):
    lists = [1], [2]
    return [*lists, lists[first], lists[second]]


@dataclasses.dataclass
class Left:
    size: int


@dataclasses.dataclass
class Right:
    size: int


class Tagged(list):
    def __init__(self, tag):
        self.tag = tag


PAIRS = {
    "function": lambda: (lambda x: x + 1, lambda x: x - 1),
    "closure": lambda: (adding(1), adding(2)),
    "default": lambda: (lambda x=1: x, lambda x=2: x),
    "library function": lambda: (np.sum, np.prod),
    "ufunc": lambda: (np.sin, np.cos),
    "builtin": lambda: (min, max),
    "partial": lambda: (functools.partial(max, 1), functools.partial(max, 2)),
    "cached function": lambda: (functools.cache(adding(1)), functools.cache(adding(2))),
    "class": lambda: (Left(1), Right(1)),
    "method": lambda: (counting(1), counting(2)),
    "class attribute": lambda: (having(limit=1), having(limit=2)),
    "deque": lambda: (collections.deque([1]), collections.deque([2])),
    "deque's length": lambda: (collections.deque([1], 1), collections.deque([1], 2)),
    "mask": lambda: (np.ma.array([1, 2], mask=[0, 1]), np.ma.array([1, 2], mask=[1, 0])),
    "tuple's field": lambda: tuple(collections.namedtuple("T", n)(1, 2) for n in ("a b", "b a")),
    "array's field": lambda: (np.zeros(1, [("a", "f8")]), np.zeros(1, [("b", "f8")])),
    "shape of objects": lambda: (np.empty((0, 1), object), np.empty((0, 2), object)),
    "kind of sequence": lambda: ([1], (1,)),
    "mapping or pairs": lambda: ({1: 2}, ((1, 2),)),
    "order of keys": lambda: ({"a": 1, "b": 2}, {"b": 2, "a": 1}),
    "default of a dict": lambda: (collections.defaultdict(int), collections.defaultdict(list)),
    "scalar's type": lambda: (np.int8(1), 1),
    "subclass's state": lambda: (Tagged(1), Tagged(2)),
    "repeated object": lambda: (twice(0, 1), twice(1, 0)),
    "enum": lambda: (enum.IntEnum("E", "A").A, enum.IntEnum("E", "B").B),
    "set": lambda: ({"a", "b"}, {"a", "c"}),
    "generator": lambda: (np.random.default_rng(1), np.random.default_rng(2)),
    "frame's column": lambda: (pd.DataFrame({"a": [1]}), pd.DataFrame({"b": [1]})),
    "sparse matrix": lambda: (scipy.sparse.eye_array(2), scipy.sparse.eye_array(2, k=1)),
    "order in memory": lambda: (np.eye(2), np.eye(2).T),
    "dispatch": lambda: (functools.singledispatch(adding(1)), functools.singledispatch(adding(2))),
    "namespace": lambda: (types.SimpleNamespace(a=1), types.SimpleNamespace(b=1)),
}


@pytest.mark.parametrize("name", PAIRS)
def test_unlike_instances_differ_and_like_ones_agree(name):
    first, again = ([fingerprint.content(x) for x in PAIRS[name]()] for _ in range(2))
    assert first[0].digest != first[1].digest
    assert first == again


def test_digests_are_the_same_in_every_process():
    script = "from test_fingerprint import *; print([fingerprint.content(x()).digest for x in PAIRS.values()])"
    path = os.pathsep.join(sys.path)
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script],
            env=os.environ | {"PYTHONPATH": path, "PYTHONHASHSEED": k},
        )
        for k in "12"
    )
    assert first == second


def test_a_file_that_an_instance_names_is_part_of_it(tmp_path):
    digests = set()
    for text in ("1", "2"):
        (tmp_path / "cap41").write_text(text)
        digests |= {fingerprint.content(f(tmp_path / "cap41")).digest for f in (str, lambda x: x)}
    assert len(digests) == 4


class Applied(mhbench.Problem):
    def evaluate(self, function, solution):
        return function(solution["values"][0])


def test_instances_that_differ_in_a_function_get_runs_of_their_own():
    algorithms = {"zero": lambda run: run.report([0])}
    results = mhbench.compare(
        [adding(0), adding(118)], algorithms, problem=Applied, seeds=1, jobs=1
    )
    assert [run.objective for run in results.runs] == [0, 118]


LOCK = threading.Lock()


def locking(run):
    with LOCK:
        run.report([0])


def test_what_cannot_be_seen_into_is_never_reused(tmp_path, capsys):
    for _ in range(2):
        options = {"seeds": 1, "jobs": 1, "store": tmp_path / "s.db", "progress": True}
        assert mhbench.compare(numbers(1), [locking], **options).runs[0].status == "ok"
        said = capsys.readouterr().err
        assert "No stored run is reused for locking" in said
        assert "already in the store" not in said


def test_an_instance_that_cannot_be_pickled_is_solved_here_and_refused_elsewhere():
    class Handled(Guess):
        def evaluate(self, instance, solution):
            return super().evaluate(instance["number"], solution)

    instance = {"number": 3, "handle": threading.Lock()}
    assert mhbench.solve(Handled(), instance, lambda run: run.report([3])).objective == 100
    with pytest.raises(mhbench.InputError, match=r"cannot be sent to a worker .*__getstate__"):
        mhbench.compare([instance], [locking], problem=Handled())


PROBLEM = """
import numpy as np, mhbench
import helper
W = np.loadtxt("w.txt")

class P(mhbench.Problem):
    scale = np.loadtxt("scale.txt")

    def evaluate(self, instance, solution):
        import late
        return self.scale * W.sum() + helper.OFFSET + late.OFFSET

def zero(run):
    run.report([0])
"""
COMPARE = """
import mhbench, pathlib
def compare():
    return mhbench.compare([0], ["p.py:zero"], problem="p.py:P", seeds=1, jobs=1, store="s.db", progress=True).runs[0]
"""


@pytest.fixture
def python(tmp_path):
    (tmp_path / "p.py").write_text(PROBLEM)
    for name in ("helper", "late"):
        (tmp_path / f"{name}.py").write_text(f"OFFSET = int(open('{name}.txt').read())")
    for name, text in {"w": "1 2", "scale": "1", "helper": "0", "late": "0"}.items():
        (tmp_path / f"{name}.txt").write_text(text)

    def run(script):
        command = [sys.executable, "-c", COMPARE + script]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)

    return run


def test_data_read_at_import_is_part_of_the_key(python, tmp_path):
    assert float(python("print(compare().objective)").stdout) == 3
    assert "1 of 1 runs are already" in python("compare()").stderr
    edits = ("w", "100 200", 300), ("scale", "2", 600), ("helper", "1", 601), ("late", "1", 602)
    for name, text, objective in edits:
        (tmp_path / f"{name}.txt").write_text(text)
        assert float(python("print(compare().objective)").stdout) == objective


def test_a_script_is_read_again_when_its_data_changes(python):
    done = python(
        """
for text in ("1 2", "100 200"):
    pathlib.Path("w.txt").write_text(text)
    print(compare().objective, mhbench.solve("p.py:P", 0, "p.py:zero").objective)
"""
    )
    assert done.stdout.split() == ["3.0", "3.0", "300.0", "300.0"]


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ("OFFSET = 5", "OFFSET"),
        ("EXTRA.append(5)", "EXTRA"),
        ("CONFIG.limit = 5", "CONFIG"),
        ("extra = lambda: 5", "extra"),
    ],
)
def test_a_global_that_a_worker_cannot_know_of_is_named_and_its_run_not_reused(
    python, tmp_path, change, name
):
    (tmp_path / "p.py").write_text(PROBLEM.replace("late.OFFSET", "helper.extra()"))
    (tmp_path / "helper.py").write_text(
        "import types\nOFFSET, EXTRA, CONFIG = 0, [], types.SimpleNamespace(limit=0)\n"
        "def extra(): return sum(EXTRA) + CONFIG.limit"
    )
    done = python(f"import helper; helper.{change}; compare(); print(compare().notes)")
    assert f"another value of helper.{name}" in done.stdout
    assert f"another value of helper.{name}" in done.stderr
    assert "already in the store" not in done.stderr


def test_code_that_finds_code_as_it_runs_cannot_be_seen_into():
    assert "import_module" in fingerprint.code(lambda run: importlib.import_module(run.x)).obstacle


def test_every_installed_plugin_is_reused_in_a_new_process_and_agrees_with_its_workers():
    script = """
import json, mhbench
from mhbench.core import registry
from mhbench.running import fingerprint
plugins = [registry.load(kind, name) for kind in ("problem", "algorithm") for name in registry.entries(kind)]
print(json.dumps([fingerprint.code(plugin) for plugin in plugins]))
"""
    first, second = (subprocess.check_output([sys.executable, "-c", script]) for _ in range(2))
    assert first == second
    assert {obstacle for _, _, obstacle in json.loads(first)} == {""}
    for suite, algorithm in (("tsp-small/1", "acs-lh"), ("qap-small/1", "pymoo-ga")):
        mhbench.solve(suite[:3], suite, algorithm, evaluations=20)
        [run] = mhbench.compare(suite, [algorithm], seeds=1, evaluations=20, jobs=1).runs
        assert (run.status, list(run.notes)) == ("ok", [])


def test_runs_on_an_instance_that_cannot_be_seen_into_stay_in_reports(tmp_path):
    def zero(run):
        run.report([0])

    class Anything(mhbench.Problem):
        def evaluate(self, instance, solution):
            return 1

    options = {"problem": Anything, "seeds": 1, "jobs": 1, "store": tmp_path / "s.db"}
    for label in "aba":
        mhbench.compare([{"folder": tmp_path}], {label: zero}, **options)
    assert [run.label for run in mhbench.load_results(tmp_path / "s.db").runs] == ["b", "a"]


def test_each_run_gets_its_own_copy_of_what_an_instances_function_holds():
    def draws(run):
        run.add_note(run.instance(0))
        run.report([0], 1.0)

    rng = np.random.default_rng(0)
    results = mhbench.compare([lambda _: rng.random()], [draws], problem=Applied, jobs=1)
    assert len({run.notes[0] for run in results.runs}) == 1


def test_solving_does_not_freeze_the_globals_of_an_instances_class(python):
    done = python(
        """
class Data:
    def cost(self):
        return LIMIT

class P(mhbench.Problem):
    def evaluate(self, data, solution):
        return data.cost()

for LIMIT in (1, 2):
    zero = lambda run: run.report([0])
    print(mhbench.solve(P, Data(), zero).objective)
    print(mhbench.compare([Data()], [zero], problem=P, seeds=1, jobs=1, store="s.db").runs[0].objective)
"""
    )
    assert done.stdout.split() == ["1.0", "1.0", "2.0", "2.0"]
