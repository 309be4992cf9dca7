"""Rewrite the package's tables of checksums, optima and reference values.

    python benchmarks/make_data.py generated
    python benchmarks/make_data.py miranda       proves the optima again, and writes nothing
    python benchmarks/make_data.py sets          the public sets' tables, from a `sources.csv`
    python benchmarks/make_data.py references    the location values, from each `reference.csv`
    python benchmarks/make_data.py qap mkp       the plugins' values, likewise

The last three make no figure, and are for maintainers: they import tables that are not shipped,
from the folder MHBENCH_DATA. A `reference.csv` needs the files that it lists beside it.
`best_known.py` writes the hard suites' table. A released suite's instances must never change.
"""

import csv
import json
import sys

from common import ROOT

import mhbench
from mhbench.problems.location.suites import generated, hard
from mhbench.problems.location.suites.known import DATA, checksum
from mhbench.problems.public_sets import TABLES
from mhbench.reading.local_copies import data_folder

LEFT_OUT = {("tsplib", "linhp318"): "it has a fixed edge, and tsp has no such rule"}


def imported(name):
    """The rows of a table in MHBENCH_DATA, each with the table's folder."""
    if data_folder() is None or not (path := data_folder() / name).is_file():
        sys.exit(f"This needs {name}, which is not shipped, in the folder MHBENCH_DATA.")
    with path.open(encoding="utf-8") as file:
        return [row | {"folder": path.parent} for row in csv.DictReader(file)]


def write_sets():
    sets = {}
    for row in imported("sources.csv"):
        row["url"] = "https://raw.githubusercontent.com/{repository}/{commit}/{path}".format(**row)
        row["left_out"] = LEFT_OUT.get((row["set"], row["instance"]), "")
        sets.setdefault(row["set"], []).append(row)
    for name, rows in sets.items():
        columns = ["instance", "value", "status", "lower_bound", "source", "bytes", "sha256", "url"]
        columns += ["left_out"] * any(row["left_out"] for row in rows)
        folder = ROOT / "plugins/tsp/src/mhbench_tsp" if name == "tsplib" else TABLES
        write(folder / f"{name}.csv", [columns, *(map(row.get, columns) for row in rows)])


def valued_files():
    """Where both tables list a file, the row of `hard/` has the later value."""
    listed = {}
    for row in imported("reference.csv") + imported("hard/reference.csv"):
        row = {"capacity": "", "index": "", "lower_bound": ""} | row
        row["path"] = row["folder"] / row["file"]
        listed[row["file"].removesuffix(".gz"), row["problem"], row["capacity"], row["index"]] = row
    return [row for row in listed.values() if row["value"]]


def instance_of(row):
    path, capacity = row["path"] / row["index"], float(row["capacity"] or 0) or None
    return mhbench.load(path, row["problem"], capacity=capacity).cases[0].instance


def references():
    columns = ["file", "problem", "capacity", "value", "status", "lower_bound", "source"]
    yield [*columns, "digest"]
    for row in valued_files():
        record = ROOT / "benchmarks" / "records" / f"{row['problem']}-{row['path'].stem}.json"
        if record.exists():
            source = f"benchmarks/records, which beats the {row['value']} of {row['source']}"
            row |= {"value": f"{json.loads(record.read_text())['cost']:.2f}", "source": source}
        if row["status"] == "optimal":
            row["lower_bound"] = ""
        if row["problem"] in hard.SHAPES:
            yield [*map(row.get, columns), checksum(instance_of(row))]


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
    yield ["file", "value", "status", "lower_bound", "source", "digest"]
    for row in valued_files():
        if row["problem"] == problem:
            name = "/".join(filter(None, (row["file"], row["index"])))
            facts = map(row.get, ("value", "status", "lower_bound", "source"))
            yield [name, *facts, mhbench.content_digest(instance_of(row))]


def write(path, rows):
    rows = list(rows)
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    tables = {"references": references, "generated": generated_rows}
    for name in sys.argv[1:]:
        if name in tables:
            write(DATA / f"{name}.csv", tables[name]())
        elif name == "sets":
            write_sets()
        elif name == "miranda":
            prove_miranda()
        else:
            write(
                ROOT / f"plugins/{name}/src/mhbench_{name}/references.csv", plugin_references(name)
            )
