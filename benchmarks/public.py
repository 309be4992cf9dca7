"""The public instances, as `reference.csv` lists them."""

import csv
import dataclasses
import fnmatch

from common import SHARED

import mhbench


def suite(problem, *patterns, every=1):
    """The files that match a pattern and have a value for `problem`, at each listed capacity."""
    with (SHARED / "reference.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["problem"] == problem and row["value"]]
    rows = [row for row in rows if any(fnmatch.fnmatch(row["file"], p) for p in patterns)]
    cases = []
    for row in rows[::every]:
        capacity = float(row["capacity"]) if row["capacity"] else None
        case = mhbench.load(SHARED / row["file"], problem, capacity=capacity).cases[0]
        cases.append(dataclasses.replace(case, name=f"{row['file']} {row['capacity']}".strip()))
    return mhbench.Suite(",".join(patterns), problem, cases)
