"""Rewrite the package's tables of checksums, optima and reference values.

    python benchmarks/make_data.py references    after adding a row to a `reference.csv`
    python benchmarks/make_data.py generated
    python benchmarks/make_data.py qap mkp       the plugins' references
    python benchmarks/make_data.py hard          about 5 minutes; it can only improve the values

A released suite's instances must never change.
"""

import csv
import importlib
import json
import math
import sys

import public
from common import ROOT

import mhbench
from mhbench.problems.location.suites import generated, hard
from mhbench.problems.location.suites.known import DATA, checksum, read_data

HARD_SECONDS = {"drdrp": {"exact": 5, "acs-lh": 2}}


def references():
    columns = ["file", "problem", "capacity", "value", "status", "source"]
    yield [*columns, "digest"]
    for row in public.rows():
        record = ROOT / "benchmarks" / "records" / f"{row['problem']}-{row['path'].stem}.json"
        if record.exists():
            source = f"benchmarks/records, which beats the {row['value']} of {row['source']}"
            row |= {"value": f"{json.loads(record.read_text())['cost']:.2f}", "source": source}
        if row["problem"] in hard.SHAPES:
            yield [*map(row.get, columns), checksum(public.load(row).instance)]


def generated_rows():
    yield ["instance", "checksum", "optimum"]
    for name in generated.SUITES:
        for case in generated.members(name):
            optimum = ""
            if name.endswith("small"):
                run = mhbench.solve(name.partition("-")[0], case, "exact", time=600)
                if run.gap > 1e-9:
                    raise RuntimeError(f"{name}/{case.name} was not proven")
                optimum = f"{run.objective:.4f}"
            yield [f"{name}/{case.name}", checksum(case.instance), optimum]


def hard_rows():
    known = {row["instance"]: row for row in read_data("hard.csv")}
    yield ["instance", "checksum", "best_known", "lower_bound"]
    for problem in hard.SHAPES:
        cases = hard.members(problem)
        runs = [
            run
            for algorithm, time in HARD_SECONDS.get(problem, {"exact": 4}).items()
            for run in mhbench.compare(
                cases, [algorithm], problem=problem, time=time, seeds=[99]
            ).runs
        ]
        for case in cases:
            name, own = f"{problem}-hard/{case.name}", [r for r in runs if r.instance == case.name]
            old = known.get(name, {"best_known": math.inf, "lower_bound": 0})
            cost = min([float(old["best_known"]), *(run.objective for run in own)])
            bound = max([float(old["lower_bound"]), *(run.lower_bound for run in own)])
            yield [name, checksum(case.instance), f"{cost:.3f}", math.floor(bound)]


def plugin_references(problem):
    digest = importlib.import_module(f"mhbench_{problem}.files").digest
    yield ["file", "value", "status", "lower_bound", "source", "digest"]
    for row in public.rows():
        if row["problem"] == problem:
            name = "/".join(filter(None, (row["file"], row["index"])))
            facts = map(row.get, ("value", "status", "lower_bound", "source"))
            yield [name, *facts, digest(*public.load(row).instance)]


def write(path, rows):
    rows = list(rows)
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    tables = {"references": references, "generated": generated_rows, "hard": hard_rows}
    for name in sys.argv[1:]:
        if name in tables:
            write(DATA / f"{name}.csv", tables[name]())
        else:
            write(
                ROOT / f"plugins/{name}/src/mhbench_{name}/references.csv", plugin_references(name)
            )
