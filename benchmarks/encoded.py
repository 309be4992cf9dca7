"""Encoded problems beside pymoo's GA, and the Held-Karp gap: three seeds, one core a run.

python benchmarks/encoded.py            all of it
python benchmarks/encoded.py indices    only the cost of testing each index

The rows for QAPLIB and the knapsacks need files from QAPLIB and OR-Library, in the folder
MHBENCH_DATA. Without them each such row is left out. TSPLIB's files are downloaded.
"""

import dataclasses
import itertools
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from statistics import fmean

import public
from common import STORE, member, percent, table
from mhbench_mkp.problem import Mkp
from mhbench_qap.problem import Qap

import mhbench

NUG30 = partial(public.suite, "qap", "*nug30*")
QAPLIB = partial(public.suite, "qap", "*")
KNAPSACKS = partial(public.suite, "mkp", "*", every=5)


class PlainQap(Qap):
    delta = None


class PlainMkp(Mkp):
    def visibility(self, instance):
        return None


def row(title, problem, load, seconds, most=None, rival=True):
    suite = load()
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


def cost_of_testing_indices(title, problem, load):
    """Evaluations a second on the first instance: the best of three runs, taken in turns."""
    kinds = [type("P", (problem,), {"numba_boundscheck": tested}) for tested in (True, False)]
    rates, suite = [0.0, 0.0], load()
    for seed, place in itertools.product(range(3), range(2)):
        run = mhbench.solve(kinds[place], suite.cases[0].instance, time=1, seed=seed)
        rates[place] = max(rates[place], run.evaluations / run.seconds)
    return [title, *(f"{round(rate, -3):,.0f}" for rate in rates), f"{1 - rates[0] / rates[1]:.0%}"]


if __name__ == "__main__":
    trials = ("nug30", PlainQap, NUG30), ("nug30, delta", Qap, NUG30), ("Knapsack", Mkp, KNAPSACKS)
    header = ["Problem", "Tested", "Not tested", "Loss"]
    table(header, public.where_possible(lambda entry: cost_of_testing_indices(*entry), trials))
    if "indices" in sys.argv:
        sys.exit()
    sets = [
        ("nug30, objective only", PlainQap, NUG30, 2),
        ("QAPLIB up to n = 36, objective only", PlainQap, QAPLIB, 2, 36),
        ("QAPLIB, with the delta", Qap, QAPLIB, 5, None, False),
        ("Knapsack, every fifth, no visibility", PlainMkp, KNAPSACKS, 2),
    ]
    header = [
        "Set (instances)",
        "CPU s",
        "Excess",
        "Evaluations a second",
        "pymoo's GA",
        "Its rate",
    ]
    table(header, public.where_possible(lambda entry: row(*entry), sets))
    cities = [member(f"tsplib/{name}") for name in ("eil51", "kroA100", "d198")]
    results = mhbench.compare(cities, ["acs-lh"], problem="tsp", time=5, store=STORE)
    gap = results.summary()[0]["mean_gap"]
    print(f"TSP up to 200 cities, `acs-lh`, 5 s: a mean duality gap of {percent(gap, 2)}")
    print("To a first result, compiling and cached:", *first_result())
