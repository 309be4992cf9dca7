"""Rewrite the package's tables of checksums, optima and reference values.

    python benchmarks/make_data.py

Run it after adding a row to `../shared/data/reference.csv`. A released suite must never change.
"""

import csv

from common import SHARED

import mhbench
from mhbench.problems.location.suites import generated
from mhbench.problems.location.suites.known import DATA, checksum


def write(name, header, rows):
    with (DATA / name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def references():
    with (SHARED / "reference.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["value"] and row["problem"] != "tsp"]
    for row in rows:
        capacity = float(row["capacity"]) if row["capacity"] else None
        case = mhbench.load(SHARED / row["file"], row["problem"], capacity=capacity).cases[0]
        yield [*row.values(), checksum(case.instance)]


def generated_rows():
    for name in generated.SUITES:
        for case in generated.members(name):
            optimum = ""
            if name.endswith("small"):
                run = mhbench.solve(name.partition("-")[0], case, "exact", time=600)
                if run.gap > 1e-9:
                    raise RuntimeError(f"{name}/{case.name} was not proven")
                optimum = f"{run.objective:.4f}"
            yield [f"{name}/{case.name}", checksum(case.instance), optimum]


if __name__ == "__main__":
    header = ["file", "problem", "capacity", "value", "status", "source", "digest"]
    write("references.csv", header, list(references()))
    write("generated.csv", ["instance", "checksum", "optimum"], list(generated_rows()))
