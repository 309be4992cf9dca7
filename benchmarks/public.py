"""The public instances, as the two `reference.csv` files list them."""

import csv
import dataclasses
import fnmatch

from common import SHARED

import mhbench


def rows():
    """Where both list a file, the row of `hard/` has the later value."""
    listed = {}
    for folder in (SHARED, SHARED / "hard"):
        with (folder / "reference.csv").open(encoding="utf-8") as file:
            for row in csv.DictReader(file):
                row = {"capacity": "", "index": "", "path": folder / row["file"]} | row
                name = row["file"].removesuffix(".gz")
                listed[name, row["problem"], row["capacity"], row["index"]] = row
    return [row for row in listed.values() if row["value"]]


def load(row):
    capacity = float(row["capacity"]) if row["capacity"] else None
    return mhbench.load(row["path"] / row["index"], row["problem"], capacity=capacity).cases[0]


def suite(problem, *patterns, every=1):
    """The files that match a pattern and have a value for `problem`, at each listed capacity."""
    wanted = [row for row in rows() if row["problem"] == problem]
    wanted = [row for row in wanted if any(fnmatch.fnmatch(row["file"], p) for p in patterns)]
    cases = [
        dataclasses.replace(
            load(row), name=f"{row['file']} {row['capacity']}{row['index']}".strip()
        )
        for row in wanted[::every]
    ]
    return mhbench.Suite(",".join(patterns), problem, cases)
