"""The public instances whose values the packages list: the part of each set that we measure.

Members of the public suites are downloaded. The sets in `ELSEWHERE` are no suites, so their files
must be in the folder MHBENCH_DATA, or below it, under their usual names.
"""

import csv
import dataclasses
import fnmatch
import sys
from importlib import resources
from pathlib import PurePosixPath

from common import member

import mhbench
from mhbench.problems.location.suites.known import DATA, with_reference
from mhbench.reading.local_copies import data_folder, files_under

ELSEWHERE = {
    "orlib": "OR-Library, https://people.brunel.ac.uk/~mastjjb/jeb/orlib/capinfo.html",
    "ufllib": "UflLib, https://resources.mpi-inf.mpg.de/departments/d1/projects/benchmarks/UflLib/",
    "tb4": "its authors, Gadegaard, Klose and Nielsen",
    "pmedcap": "OR-Library, with each problem of its pmedcap1 in a file of its own",
    "coursera": "the Discrete Optimization course of Van Hentenryck and Coffrin",
    "qaplib": "QAPLIB",
    "mkp": "OR-Library",
}


class Missing(Exception):
    """A figure needs a file from elsewhere."""


def rows(problem):
    """Each has a `file`, and a `capacity` or an `index` where one file gives several instances."""
    table = resources.files(f"mhbench_{problem}") if problem in ("qap", "mkp") else DATA
    with (table / "references.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            name, index = row["file"].rsplit("/", 1) if problem == "mkp" else (row["file"], "")
            if row.get("problem", problem) == problem:
                yield {"capacity": ""} | row | {"file": name, "index": index}


def suite(problem, *patterns, every=1):
    """The files that match a pattern and have a value for `problem`, at each listed capacity."""
    wanted = [
        row for row in rows(problem) if any(fnmatch.fnmatch(row["file"], p) for p in patterns)
    ]
    cases = [
        dataclasses.replace(
            load(problem, row), name=f"{row['file']} {row['capacity']}{row['index']}".strip()
        )
        for row in wanted[::every]
    ]
    return mhbench.Suite(",".join(patterns), problem, cases)


def load(problem, row):
    folder, name = row["file"].partition("/")[0], _bare(PurePosixPath(row["file"]))
    if folder in ELSEWHERE:
        return _from_elsewhere(problem, row)
    if folder != "tb1":
        return member(f"{folder}/{name}")
    sites, number = name.split("_")  # The suite's p1 is i300_1, and its p41 is i500_1.
    case = member(f"tb1/p{int(number) + {'i300': 0, 'i500': 40}[sites]}")
    return with_reference(problem, case)  # The suite is of sscflp, and cflp has the same data.


def copies(file):
    """One or more files in MHBENCH_DATA with this name, with or without .txt or .gz."""
    name, folder = _bare(PurePosixPath(file)), data_folder()
    if found := [path for path in (files_under(folder) if folder else ()) if _bare(path) == name]:
        return found
    raise _missing(file)


def _missing(file):
    folder, name = file.partition("/")[0], PurePosixPath(file).name.removesuffix(".gz")
    return Missing(
        f"put its files, such as {name}, in MHBENCH_DATA; get them from {ELSEWHERE[folder]}"
    )


def _from_elsewhere(problem, row):
    """A file of the right name counts only if the package knows its content."""
    capacity = float(row["capacity"]) if row["capacity"] else None
    for path in copies(row["file"]):
        try:
            [case] = mhbench.load(path / row["index"], problem, capacity=capacity).cases
        except mhbench.InputError as error:
            print(f"Not used: {error}", file=sys.stderr)
            continue
        if case.reference and case.reference.value == float(row["value"]):
            return case
        print(f"Not used: {path} is not the published instance.", file=sys.stderr)
    raise _missing(row["file"])


def _bare(path):
    return path.name.removesuffix(".gz").removesuffix(".txt")


def where_possible(make_row, entries):
    """A row for each entry, whose first item is its title. Those that lack files are named."""
    for entry in entries:
        try:
            yield make_row(entry)
        except Missing as lack:
            print(f"Left out: {entry[0]}. To measure it, {lack}.", file=sys.stderr)
