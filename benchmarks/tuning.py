"""How long tuning takes, and how well it does against other ways to pick settings.

python benchmarks/tuning.py
"""

import itertools
import tempfile
from statistics import fmean, stdev

from common import ROOT, percent, table, timed

import mhbench

RUNS, SECONDS, REPEATS = 216, 0.04, 5
# 18 settings, each on the 12 training instances, make the same number of runs.
GRIDS = {
    "acs-lh": {"ants": [3, 10, 30], "intensify": [0.0, 0.3, 0.6], "steps": [3, 15]},
    "mmas": {"ants": [3, 10, 30], "intensify": [0.0, 0.3, 0.6], "beta": [1.0, 4.0]},
}


def default_command():
    with tempfile.TemporaryDirectory() as folder:
        print(
            f"`mhbench tune drdrp acs-lh`: {timed('tune', 'drdrp', 'acs-lh', cwd=folder):.0f} s\n"
        )


def special_case():
    """The thesis's sweeps pick 10 ants and q0 = 0.9, which are the preset's."""
    tuning = mhbench.run_study(ROOT / "studies" / "tune-special-case.toml").tunings[0]
    runs = sum(trial["runs"] for trial in tuning.trials) + 2 * len(tuning.validation["seeds"])
    specs = {"The thesis's": "acs-lh:preset=castillo2008", "Tuned": tuning.spec}
    results = mhbench.compare("miranda-case", specs, evaluations=25_000, seeds=100)
    rows = [
        [row["algorithm"], row["hits"], percent(row["mean_excess"]), percent(row["mean_gap"], 2)]
        for row in results.summary()[:2]
    ]
    print(f"{runs} runs found `{tuning.spec}`. {results.statistics()[0]['verdict']}\n")
    table(["Settings", "Optimal of 100 fresh seeds", "Mean excess", "Mean gap"], rows)


def by_grid(algorithm, instances, repeat):
    grid = GRIDS[algorithm]
    specs = [
        ":".join([algorithm, *(f"{name}={value}" for name, value in zip(grid, point, strict=True))])
        for point in itertools.product(*grid.values())
    ]
    summary = mhbench.compare(instances, specs, time=SECONDS, seeds=[5000 + repeat]).summary()
    return min(summary, key=lambda row: row["mean_excess"])["algorithm"]


def methods(algorithm):
    """Every method minimises final excess, and is judged by it on the held-out instances."""
    everything, excesses = [case.name for case in mhbench.load("drdrp-medium").cases], {}
    for repeat in range(REPEATS):
        options = {
            "time": SECONDS,
            "objective": "excess",
            "trials": 1000,
            "max_runs": RUNS,
            "seed": repeat,
        }
        tpe, random = (
            mhbench.tune("drdrp", algorithm, sampler=name, **options) for name in ("tpe", "random")
        )
        held_out = tpe.validation["instances"]
        grid = by_grid(algorithm, [name for name in everything if name not in held_out], repeat)
        specs = {
            "Optuna": tpe.spec,
            "Random search": random.spec,
            "Grid": grid,
            "Defaults": algorithm,
        }
        for row in mhbench.compare(held_out, specs, time=SECONDS, seeds=5).summary():
            excesses.setdefault(row["algorithm"], []).append(row["mean_excess"])
    return [
        f"`{algorithm}`",
        *(f"{percent(fmean(x))} ± {100 * stdev(x):.3f}" for x in excesses.values()),
    ]


if __name__ == "__main__":
    default_command()
    special_case()
    table(["Algorithm", "Optuna", "Random search", "Grid", "Defaults"], map(methods, GRIDS))
