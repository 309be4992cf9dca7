"""The default solver against the MIP solver, on one core a run and with equal budgets.

python benchmarks/solvers.py            about 25 minutes on two cores
python benchmarks/solvers.py --quick    every fifth instance at a fifth of the budget
"""

import argparse
from statistics import fmean

import public
from common import percent, table

import mhbench

# Name, problem, files (or None for a built-in suite), CPU seconds, and the target.
SETS = [
    ("drdrp-medium", "drdrp", None, 5, "gap ≤ 0.1 %"),
    ("drdrp-large", "drdrp", None, 30, "gap ≤ 1 %"),
    ("Holmberg", "sscflp", ["holmberg/*"], 1, "all optimal"),
    ("Delmaire", "sscflp", ["delmaire/*"], 2, "excess ≤ 0.1 %"),
    ("Yang", "sscflp", ["yang/*"], 10, "excess ≤ 0.3 %"),
    ("capa to capc", "sscflp", ["orlib/cap[abc]*"], 30, "excess ≤ 0.05 %"),
    ("capa to capc", "cflp", ["orlib/cap[abc]*"], 30, "excess ≤ 0.05 %"),
    ("tb1", "sscflp", ["tb1/*"], 30, "excess ≤ 1 %"),
    ("UflLib, capa to capc", "uflp", ["ufllib/*", "orlib/cap[abc]*"], 2, "all optimal"),
]
SCIP_SECONDS = 8


def built_in(name, every):
    return mhbench.Suite(name, "drdrp", mhbench.load(name).cases[::every])


def proven(runs):
    return sum(run.gap is not None and run.gap <= 1e-9 for run in runs)


def row(entry, every, options):
    name, problem, patterns, seconds, target = entry
    suite = (
        built_in(name, every) if patterns is None else public.suite(problem, *patterns, every=every)
    )
    results = mhbench.compare(suite, ["exact", "mip"], time=seconds / every, **options)
    ours, theirs = results.summary()
    solved = [run for run in results.runs if run.label == "mip" and run.status == "ok"]
    excesses = [
        x for x, run in zip(results.table()["excess"], results.runs, strict=True) if run in solved
    ]
    return [
        f"{name} (`{problem}`)",
        f"{seconds / every:g}",
        target,
        f"{ours['hits']}/{ours['runs']}" if patterns else "–",
        proven(run for run in results.runs if run.label == "exact"),
        percent(ours["mean_excess"]) if patterns else "–",
        percent(ours["mean_gap"]),
        f"{theirs['hits']}/{theirs['runs']}",
        percent(fmean(excesses), 2) if solved else "–",
        theirs["failed"],
    ]


def miranda(every, options):
    """SCIP is cut off, so its total time, and with it the ratio, is a lower bound."""
    runs = mhbench.compare(
        built_in("miranda98", every), ["exact", "mip"], time=SCIP_SECONDS, **options
    ).runs
    ours, theirs = ([run for run in runs if run.label == label] for label in ("exact", "mip"))
    fast, slow = (sum(run.seconds for run in group) for group in (ours, theirs))
    table(
        [
            "Scenarios",
            "`exact` proved",
            "in CPU s",
            f"SCIP proved, {SCIP_SECONDS} s each",
            "in CPU s",
            "Ratio, at least",
        ],
        [
            [
                len(ours),
                proven(ours),
                f"{fast:.2f}",
                proven(theirs),
                f"{slow:.0f}",
                f"{slow / fast:.0f}",
            ]
        ],
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--store", help="keep the runs in this file")
    arguments = parser.parse_args()
    every, options = 5 if arguments.quick else 1, {"seeds": 1, "store": arguments.store}
    header = ["Set", "CPU s", "Target", "Reached", "Proven", "Excess", "Gap"]
    header += ["`mip` reached", "`mip` excess", "`mip` failed"]
    table(header, (row(entry, every, options) for entry in SETS))
    miranda(every, options)
