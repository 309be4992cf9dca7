"""Rewrite the package's tables of checksums, optima and reference values.

    python benchmarks/make_data.py references    after adding a row to a `reference.csv`
    python benchmarks/make_data.py generated
    python benchmarks/make_data.py qap mkp       the plugins' references
    python benchmarks/make_data.py miranda       proves the optima again, and writes nothing

`best_known.py` writes the hard suites' table. A released suite's instances must never change.
"""

import csv
import importlib
import json
import sys

import public
from common import ROOT

import mhbench
from mhbench.problems.location.suites import generated, hard
from mhbench.problems.location.suites.known import DATA, checksum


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


def prove_miranda():
    cases = [case for name in ("miranda98", "miranda-case") for case in mhbench.load(name).cases]
    for case in cases:
        run = mhbench.solve("drdrp", case.instance, "exact", time=600)
        if run.gap > 1e-9 or abs(run.objective - case.reference.value) > case.reference.tolerance:
            raise RuntimeError(f"scenario {case.name}: {run}")
    print(f"All {len(cases)} optima are proven.")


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
    tables = {"references": references, "generated": generated_rows}
    for name in sys.argv[1:]:
        if name in tables:
            write(DATA / f"{name}.csv", tables[name]())
        elif name == "miranda":
            prove_miranda()
        else:
            write(
                ROOT / f"plugins/{name}/src/mhbench_{name}/references.csv", plugin_references(name)
            )
