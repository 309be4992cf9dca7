"""The tuner against random search and irace with equal runs, and on 32 simulated workers.

python benchmarks/tuners.py        irace needs Debian's r-cran-irace, and is left out without it
"""

import json
import shutil
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from statistics import fmean, stdev

import optuna
from common import table

import mhbench
from mhbench.core.record import Outcome
from mhbench.running.plan import Plan
from mhbench.running.provenance import provenance
from mhbench.running.session import Session
from mhbench.tuning.race import Race
from mhbench.tuning.scorer import Scorer
from mhbench.tuning.setup import Setup
from mhbench.tuning.tune import run_tuning

RUNS, REPEATS = 600, 5
SCENARIOS = [
    ("acs:local_search=false:trails=decisions", "drdrp-medium", 100),
    ("mmas:local_search=false:trails=decisions", "tsp-small", 200),
    ("ras:local_search=false:trails=decisions", "mkp-small", 200),
]


def setup_of(scenario, repeat, sampler="tpe"):
    spec, suite, evaluations = scenario
    plan = Plan(suite, None, [spec], 1, None, evaluations)
    return Setup(plan, 1000, repeat, None, "excess", sampler, RUNS)


def ours(session, setup):
    return Race(setup, Scorer(session, setup, setup.plan)).search(1000, lambda: None).config.spec


def by_irace(scenario, repeat):
    """It gets the same space, training instances and first settings."""
    setup = setup_of(scenario, repeat)
    space, plan = setup.space, setup.plan
    with tempfile.TemporaryDirectory() as folder:
        lines = [
            f'{d.name} "" {"i" if d.whole else "r"}{",log" * d.log} ({d.low}, {d.high})'
            for d in space.dimensions
        ]
        Path(folder, "parameters.txt").write_text("\n".join(lines) + "\n")
        first = {d.name: d.nearest(space.draw(None)[d.name]) for d in space.dimensions}
        rows = [" ".join(map(str, row)) for row in (first, first.values())]
        Path(folder, "defaults.txt").write_text("\n".join(rows) + "\n")
        arguments = [folder, ",".join(map(str, setup.training)), str(RUNS), str(repeat + 1)]
        command = ["Rscript", Path(__file__).with_name("irace.R"), *arguments]
        with subprocess.Popen(command, stdin=-1, stdout=-1, text=True) as irace:
            for kind, *facts in filter(None, map(str.split, irace.stdout)):
                if kind == "BEST":
                    return f"{scenario[0]}:{facts[0]}"
                if kind == "RUN":
                    case, spec = plan.suite.cases[int(facts[0])], f"{scenario[0]}:{facts[2]}"
                    options = {"seed": abs(int(facts[1])), "evaluations": scenario[2]}
                    run = mhbench.solve(plan.problem_name, case, spec, **options)
                    cost = 1e18 if run.objective is None else plan.sign * run.objective
                    print(cost, file=irace.stdin, flush=True)
    raise RuntimeError("irace named no winner")


def contest(scenario):
    """Each winner's excess on held-out instances, over the best that the default solver finds."""
    specs = [{} for _ in range(REPEATS)]
    with Session() as session:
        for repeat, own in enumerate(specs):
            own["mhbench"] = ours(session, setup_of(scenario, repeat))
            own["Random search"] = ours(session, setup_of(scenario, repeat, "random"))
            own["Defaults"] = scenario[0]
    if shutil.which("Rscript"):
        with ProcessPoolExecutor() as pool:
            for own, spec in zip(
                specs, pool.map(by_irace, [scenario] * REPEATS, range(REPEATS)), strict=True
            ):
                own["irace"] = spec
    plan = setup_of(scenario, 0).plan
    solved = mhbench.compare(plan.suite, [plan.problem.default_algorithm], time=0.3, seeds=1).runs
    labelled = {f"{name}/{k}": spec for k, own in enumerate(specs) for name, spec in own.items()}
    runs = mhbench.compare(plan.suite, labelled, evaluations=scenario[2], seeds=5).runs
    best, cells = {run.instance: run.objective for run in solved}, []
    for name in ("mhbench", "Random search", "irace", "Defaults"):
        means = []
        for repeat in range(REPEATS if name in specs[0] else 0):
            held = {plan.suite.cases[index].name for index in setup_of(scenario, repeat).testing}
            own = [r for r in runs if r.label == f"{name}/{repeat}" and r.instance in held]
            means.append(100 * fmean(abs(r.objective / best[r.instance] - 1) for r in own))
        cells.append(f"{fmean(means):.2f} ± {stdev(means):.2f}" if means else "–")
    return [f"`{scenario[0].partition(':')[0]}`, `{scenario[1]}`", *cells]


class Sleepers:
    """Stands in for a cluster: each run is a thread that sleeps, and then gives a made-up cost."""

    def __init__(self, workers, seconds):
        self._pool, self._seconds = ThreadPoolExecutor(workers), seconds

    def machine(self, plugins, timed):
        return "simulated"

    def run(self, jobs):
        def work(item):
            (index, config, seed), _ = item
            time.sleep(self._seconds)
            cost = 2e7 * (1 + config.params["q0"] + 0.01 * ((index + seed) % 7))
            return (
                item[0],
                Outcome("ok", cost, trace=json.dumps([[0, 1, cost, None]])),
                provenance(),
            )

        return self._pool.map(work, list(jobs))

    def close(self):
        self._pool.shutdown()


def speed_up(seconds=0.25):
    spent = {}
    for workers in (32, 1):
        with Session(jobs=1) as session:
            session.runner = Sleepers(workers, seconds)
            setup, started = Setup(Plan("drdrp-hard", None, ["acs-lh"], 1)), time.perf_counter()
            run_tuning(session, setup)
            spent[workers] = time.perf_counter() - started
    return (
        f"Runs that sleep {seconds} s: {spent[1]:.0f} s with one worker, {spent[32]:.1f} s with 32"
    )


if __name__ == "__main__":
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    table(["Scenario", "mhbench", "Random search", "irace", "Defaults"], map(contest, SCENARIOS))
    print(speed_up())
