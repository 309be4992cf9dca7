"""Recognises public instances by their content."""

import csv
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

from mhbench.core.suite import Case, Reference
from mhbench.problems.location.instance import Network

DATA = Path(__file__).parent / "data"


def read_data(name: str) -> list[dict[str, str]]:
    with (DATA / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def checksum(network: Network) -> str:
    """A digest of the numbers that decide costs and feasibility, and of nothing else."""
    parts = [network.cost.shape, network.cost, network.fixed_cost]
    if network.capacity is not None:
        parts += [network.demand, network.capacity]
    if network.inventory is not None:
        parts += [network.demand, *vars(network.inventory).values()]
    if network.must_open is not None or network.open_sites is not None:
        parts += [network.open_sites or (), () if network.must_open is None else network.must_open]
    digest = hashlib.sha256()
    for part in parts:
        digest.update(np.ascontiguousarray(part, dtype="<f8").data)
    return digest.hexdigest()[:20]


def recorded(table: str, suite: str, cases: list[Case]) -> Iterator[tuple[Case, dict[str, str]]]:
    """Each generated case with its row, once its checksum shows it to be the released one."""
    rows = {row["instance"]: row for row in read_data(table)}
    for case in cases:
        row = rows[f"{suite}/{case.name}"]
        if checksum(case.instance) != row["checksum"]:
            raise RuntimeError(f"{suite}/{case.name} was generated differently on this machine")
        yield case, row


@cache
def _references() -> dict[tuple[str, str], dict[str, str]]:
    return {(row["problem"], row["digest"]): row for row in read_data("references.csv")}


def look_up(problem: str, network: Network) -> tuple[str, Reference] | None:
    """The public name and the reference value of this instance, if it is a known one."""
    row = _references().get((problem, checksum(network)))
    if row is None:
        return None
    decimals = len(row["value"].partition(".")[2])
    return row["file"], Reference(
        float(row["value"]),
        proven=row["status"] == "optimal",
        source=row["source"],
        tolerance=10.0 ** -max(decimals, 2),
    )
