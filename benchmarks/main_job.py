"""The main job's speed and quality, and the hybrid on the public files.

python benchmarks/main_job.py
"""

import os
import tempfile
from statistics import fmean, median

import public
from common import percent, table, timed

import mhbench


def commands():
    with tempfile.TemporaryDirectory() as folder:
        options = {"cwd": folder, "env": os.environ | {"NUMBA_CACHE_DIR": folder}}
        first = timed("compare", "--instances", "miranda98", **options)
        again = timed("compare", "--instances", "miranda98", "--force", **options)
    yield ["`mhbench compare --instances miranda98`", f"{again:.0f} s"]
    yield ["First-time compilation adds", f"{first - again:.0f} s"]
    yield ["`mhbench --help`", f"{median(timed('--help') for _ in range(9)):.2f} s"]


def hybrid():
    runs = mhbench.compare("miranda98", "acs-lh", time=0.2).runs
    hits = sum(run.objective <= run.reference.value + 0.02 for run in runs)
    above = sum(run.lower_bound > run.reference.value + 0.02 for run in runs)
    gap = percent(fmean(run.gap for run in runs), 4)
    yield [
        "`acs-lh` on `miranda98`, 0.2 s, 3 seeds",
        f"{hits}/{len(runs)} optimal, mean gap {gap}, {above} bounds above an optimum",
    ]
    for problem in ("uflp", "cflp", "sscflp"):
        suite = public.suite(problem, "orlib/cap[0-9]*")
        [row] = mhbench.compare(suite, "acs-lh", time=1).summary()
        yield [
            f"`acs-lh` on OR-Library's 50-customer files as `{problem}`, 1 s, 3 seeds",
            f"{row['hits']}/{row['runs']} optimal",
        ]
    runs = [
        run
        for problem in ("uflp", "cflp", "sscflp")
        for run in mhbench.compare(public.suite(problem, "*"), "acs-lh", time=0.2, seeds=1).runs
    ]
    passed = sum(run.status == "ok" for run in runs)
    yield [
        "Every public file with a reference value, `acs-lh`, 0.2 s",
        f"{passed}/{len(runs)} loaded with no `--format`, and passed the referee",
    ]


def colonies():
    """Whether multiple colonies beat the hybrid."""
    suites = {
        "`drdrp-medium`": "drdrp-medium",
        "Delmaire": public.suite("sscflp", "delmaire/*"),
        "Yang": public.suite("sscflp", "yang/*"),
    }
    for name, suite in suites.items():
        results = mhbench.compare(suite, "macs,acs-lh", time=0.5, seeds=2)
        pair = results.statistics()[0]["pairs"][0]
        excesses = [percent(row["mean_excess"]) for row in results.summary()]
        yield [name, *excesses, pair["better"] or "no evidence", f"{pair['adjusted_p']:.2g}"]


if __name__ == "__main__":
    table(["Measure", "Result"], [*commands(), *hybrid()])
    table(["Set", "`macs` excess", "`acs-lh` excess", "Better", "p"], colonies())
