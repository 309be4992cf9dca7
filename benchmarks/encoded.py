"""Encoded problems beside pymoo's GA, and the Held-Karp gap: three seeds, one core a run.

python benchmarks/encoded.py            all of it
python benchmarks/encoded.py indices    only the cost of testing each index
"""

import dataclasses
import itertools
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


def cost_of_testing_indices(title, problem, suite):
    """Evaluations a second on the first instance: the best of three runs, taken in turns."""
    kinds = [type("P", (problem,), {"numba_boundscheck": tested}) for tested in (True, False)]
    rates = [0.0, 0.0]
    for seed, place in itertools.product(range(3), range(2)):
        run = mhbench.solve(kinds[place], suite.cases[0].instance, time=1, seed=seed)
        rates[place] = max(rates[place], run.evaluations / run.seconds)
    return [title, *(f"{round(rate, -3):,.0f}" for rate in rates), f"{1 - rates[0] / rates[1]:.0%}"]


if __name__ == "__main__":
    nug30, knapsacks = public.suite("qap", "*nug30*"), public.suite("mkp", "*", every=5)
    trials = ("nug30", PlainQap, nug30), ("nug30, delta", Qap, nug30), ("Knapsack", Mkp, knapsacks)
    table(
        ["Problem", "Tested", "Not tested", "Loss"], (cost_of_testing_indices(*x) for x in trials)
    )
    if "indices" in sys.argv:
        sys.exit()
    qaplib = public.suite("qap", "*")
    sets = [
        ("nug30, objective only", PlainQap, nug30, 2),
        ("QAPLIB up to n = 36, objective only", PlainQap, qaplib, 2, 36),
        ("QAPLIB, with the delta", Qap, qaplib, 5, None, False),
        ("Knapsack, every fifth, no visibility", PlainMkp, knapsacks, 2),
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
