"""The default search on the models of `models.py`, and outsiders' rates: 2 s, three seeds.

python benchmarks/general.py

The instances are downloaded. No figure needs files from elsewhere.
"""

import itertools
from statistics import fmean, median, stdev

import classic
import models
import numpy as np
from common import STORE, percent, table

import mhbench
from mhbench.kernels import below, kernel, new_stream

SECONDS = 2
MANY = 30
SETS = [
    ("Flow shop, 50 × 20", models.FlowShop, classic.flow_shop, "ta051 ta053 ta055 ta057 ta059"),
    ("Job shop", models.JobShop, classic.job_shop, "ft10 la21 ta01"),
    ("Vehicle routing", models.Routing, classic.routing, "X-n101-k25"),
    ("TSP, with deltas", models.Tour, classic.tour, "d198 lin318"),
    ("Maximum cut, with a delta", models.MaxCut, classic.max_cut, "G1 G3 G5 G15 G17"),
]


def runs(model, case, seeds=3):
    algorithms = [model.default_algorithm]
    return mhbench.compare(
        [case], algorithms, problem=model, time=SECONDS, seeds=seeds, store=STORE
    )


def quality(title, model, read, names):
    found = {name: runs(model, read(name)) for name in names.split()}
    excess = {name: own.summary()[0]["mean_excess"] for name, own in found.items()}
    rate = median(run.evaluations / run.seconds for own in found.values() for run in own.runs)
    each = ", ".join(f"{name} {100 * value:.2f}" for name, value in excess.items())
    return [title, percent(fmean(excess.values()), 2), each, f"{rate / 1e6:.1f}"]


def spread(title, model, read, names):
    """The mean excess over many seeds, and its standard error."""
    cases = [read(name) for name in names.split()]
    excess = [
        [run.objective / case.reference.value - 1 for run in runs(model, case, MANY).runs]
        for case in cases
    ]
    by_seed = np.mean(excess, axis=0).tolist()
    each = ", ".join(
        f"{x.name} {100 * fmean(own):.2f}" for x, own in zip(cases, excess, strict=True)
    )
    return [title, percent(fmean(by_seed), 2), percent(stdev(by_seed) / MANY**0.5, 2), each]


@kernel
def climb(function, data, x, cost, stream, count):
    for _ in range(count):
        i, j = below(stream, len(x)), below(stream, len(x))
        x[i], x[j] = x[j], x[i]
        new = function(x, data)[0]
        if new <= cost:
            cost = new
        else:
            x[i], x[j] = x[j], x[i]
    return cost


def compiled_loop(run):
    objective, stream = run.use(mhbench.Objective), new_stream(run.rng)
    x, cost = run.use(mhbench.Construction).greedy()
    while not run.done:
        cost = climb(objective.function, objective.data, x, cost, stream, 2000)
        run.report(x, cost, evaluations=2000)


def batches(run):
    objective, rows = run.use(mhbench.Objective), np.arange(500)
    parent = run.use(mhbench.Construction).greedy()[0]
    while not run.done:
        children = np.tile(parent, (len(rows), 1))
        i, j = run.rng.integers(len(parent), size=(2, len(rows)))
        children[rows, i], children[rows, j] = parent[j], parent[i]
        parent = children[objective.evaluate_many(children)[0].argmin()]


def rates(title, model, case):
    """The median of five runs each, taken in turns, since the machine's speed drifts."""
    found = {algorithm: [] for algorithm in (None, compiled_loop, batches, "sa", "tabu")}
    for seed, algorithm in itertools.product(range(5), found):
        run = mhbench.solve(model, case, algorithm, time=SECONDS / 2, seed=seed)
        found[algorithm].append(run.evaluations / run.seconds)
    own, *others = map(median, found.values())
    return [title, f"{round(own, -3):,.0f}", *(percent(rate / own, 0) for rate in others)]


if __name__ == "__main__":
    header = ["Model", "Mean excess", "By file, in per cent", "Million evaluations a second"]
    table(header, (quality(*entry) for entry in SETS))
    header = ["Model", f"Mean excess, {MANY} seeds", "Standard error", "By file, in per cent"]
    table(header, (spread(*entry) for entry in SETS[1:3]))
    for name, colours in (("DSJC125.5", 17), ("le450_15a", 15)):
        found = runs(models.Colouring, classic.colouring(name, colours)).runs
        ends = ", ".join(f"{run.objective:.0f} at {run.seconds_to_best:.2f} s" for run in found)
        print(f"{name} in {colours} colours, clashes: {ends}\n")
    cases = [
        ("Flow shop, ta051", models.FlowShop, classic.flow_shop("ta051")),
        ("Job shop, ft10", models.JobShop, classic.job_shop("ft10")),
    ]
    header = ["Model", "Default", "A compiled loop", "Batches of 500", "`sa`", "`tabu`"]
    table(header, (rates(*case) for case in cases))
