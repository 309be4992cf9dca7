"""Encoded problems beside pymoo's GA, and the Held-Karp gap: three seeds, one core a run.

python benchmarks/encoded.py
"""

import dataclasses
import os
import subprocess
import sys
import tempfile
import time
from statistics import fmean

import public
from common import STORE, percent, table
from mhbench_mkp.problem import Mkp
from mhbench_qap.problem import Qap

import mhbench


class PlainQap(Qap):
    delta = None


class PlainMkp(Mkp):
    def visibility(self, instance):
        return None


def row(title, problem, suite, seconds, most=None, rival=True):
    cases = [case for case in suite.cases if most is None or len(case.instance[0]) <= most]
    suite = dataclasses.replace(suite, problem=problem, cases=cases)
    algorithms = [problem.default_algorithm, *["pymoo-ga"] * rival]
    results = mhbench.compare(suite, algorithms, time=seconds, store=STORE)
    cells = []
    for figures in results.summary():
        own = [run for run in results.runs if run.label == figures["algorithm"]]
        pace = fmean(run.evaluations / run.seconds for run in own)
        cells += [percent(figures["mean_excess"], 2), f"{round(pace, -2):,.0f}"]
    return [f"{title} ({len(cases)})", seconds, *cells, *["–", "–"] * (not rival)]


def first_result():
    """Wall seconds to a first result in a new process, with an empty cache and then with it."""
    script = "import mhbench; mhbench.solve('mkp', 'mkp-small/1', evaluations=9000)"
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(2):
            started, place = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": cache}
            subprocess.run([sys.executable, "-c", script], env=place, check=True)
            yield f"{time.perf_counter() - started:.1f} s"


if __name__ == "__main__":
    qaplib = public.suite("qap", "*")
    sets = [
        ("nug30, objective only", PlainQap, public.suite("qap", "*nug30*"), 2),
        ("QAPLIB up to n = 36, objective only", PlainQap, qaplib, 2, 36),
        ("QAPLIB, with the delta", Qap, qaplib, 5, None, False),
        ("Knapsack, every fifth, no visibility", PlainMkp, public.suite("mkp", "*", every=5), 2),
    ]
    header = [
        "Set (instances)",
        "CPU s",
        "Excess",
        "Evaluations a second",
        "pymoo's GA",
        "Its rate",
    ]
    table(header, (row(*entry) for entry in sets))
    cities = public.suite("tsp", "*eil51*", "*kroA100*", "*d198*")
    gap = mhbench.compare(cities, ["acs-lh"], time=5, store=STORE).summary()[0]["mean_gap"]
    print(f"TSP up to 200 cities, `acs-lh`, 5 s: a mean duality gap of {percent(gap, 2)}")
    print("To a first result, compiling and cached:", *first_result())
