"""How reading, building ants and solving grow with size, and whether budgets are kept.

python benchmarks/scaling.py

One figure, the time to load capa, needs that file from OR-Library, in the folder MHBENCH_DATA.
"""

import json
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import public
from common import MHBENCH, peak_memory, percent, table

import mhbench
from mhbench.problems.location.suites.generated import generate

ALGORITHMS = ["as", "acs", "mmas", "ras", "lh", "acs-lh", "macs", "exact"]


def write_orlib(path, network):
    with path.open("w") as file:
        print(network.sites, network.customers, file=file)
        np.savetxt(file, np.column_stack([network.capacity, network.fixed_cost]), "%d")
        np.savetxt(file, np.column_stack([network.demand, network.cost.T]), "%.5f")


def reading(folder):
    def load(entry):
        name, file = entry
        times, path = [], public.copies(file)[0] if file else folder / name
        for _ in range(3):
            started = time.perf_counter()
            mhbench.load(path, "uflp")
            times.append(time.perf_counter() - started)
        return [path.name, f"{path.stat().st_size / 1e6:.1f}", f"{min(times):.3f}"]

    write_orlib(folder / "ten-times", generate("sscflp", 0, 100, 10_000, tight=False))
    entries = [("capa", "orlib/capa.txt"), ("ten-times", None)]
    table(["File", "MB", "Seconds to load"], public.where_possible(load, entries))


def ants():
    def row(sites, customers):
        spent = []

        def probe(run):
            construction = run.use(mhbench.Construction)
            trails, count = np.ones(construction.shape), 400_000 // customers
            construction.build(trails, 1)
            before = run.seconds
            construction.build(trails, count)
            spent.append((run.seconds - before) / count)

        mhbench.solve("drdrp", generate("drdrp", 0, sites, customers, False), probe, evaluations=1)
        each = 1e9 * spent[0] / (sites * customers)
        return [f"{sites:,} × {customers:,}", f"{1e6 * spent[0]:,.0f}", f"{each:.2f}"]

    sizes = [(20, 100), (20, 1000), (100, 1000), (100, 5000), (1000, 5000)]
    table(["Sites × customers", "µs an ant", "ns a pair"], (row(*size) for size in sizes))


def budgets():
    def row(seconds):
        command = ["compare", "--instances", "drdrp-large", "--algorithms", ",".join(ALGORITHMS)]
        with tempfile.TemporaryDirectory() as folder:
            command += ["--time", str(seconds), "--seeds", "1", "--store", f"{folder}/s", "--json"]
            output, peaks = peak_memory([*MHBENCH, *command])
        runs = json.loads(output)["runs"]
        longest = max(runs, key=lambda run: run["seconds"])
        failed = sum(run["status"] != "ok" for run in runs)
        over = f"{1e3 * (longest['seconds'] - seconds):.1f} ({longest['label']})"
        return [seconds, len(runs), failed, over, f"{max(peaks):.0f}"]

    header = ["Budget, s", "Runs", "Failed", "Worst overrun, ms", "Largest process, MB"]
    table(header, map(row, (0.05, 0.2, 1)))


def huge(folder):
    def row(problem):
        command = [*MHBENCH, "solve", problem, str(folder / "huge"), "--time", "30", "--json"]
        subprocess.run(
            [*MHBENCH, "solve", problem, f"{problem}-hard/1", "--time", "1"], capture_output=True
        )
        started = time.perf_counter()
        output, peaks = peak_memory(command)
        gap = percent(json.loads(output)["gap"], 2)
        return [f"`{problem}`", gap, f"{time.perf_counter() - started:.0f}", f"{sum(peaks):.0f}"]

    write_orlib(folder / "huge", generate("sscflp", 0, 1000, 5000, tight=False))
    header = ["1,000 × 5,000, 30 s", "Duality gap", "Wall s", "All processes, MB"]
    table(header, map(row, ("sscflp", "cflp")))


if __name__ == "__main__":
    subprocess.run([*MHBENCH, "solve", "drdrp", "miranda98/55"], capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as scratch:
        reading(Path(scratch))
        ants()
        budgets()
        huge(Path(scratch))
