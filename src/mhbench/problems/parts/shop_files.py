"""Splits a flow shop or job shop file into its instances' numbers.

It knows bare files, JSPLIB's comments, Taillard's lines of words, and OR-Library's collections.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import mhbench
from mhbench.problems.parts.arrays import Array
from mhbench.problems.parts.problem import blaming

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_NAME = re.compile(r"\s*instance\s+(\S+)\s*", re.I)
_CAPTION = re.compile(r"\s*(?:processing\s+)?(times|machines)\s*:?\s*", re.I)
_HEADER_SIZES = (2, 5, 6)
"""Taillard follows the jobs and machines with one or two seeds, and two bounds."""


@dataclass
class Block:
    """One instance's rows of numbers, after its header."""

    name: str
    row: int
    jobs: int
    machines: int
    rows: list[list[float]] = field(default_factory=list)
    captions: list[str] = field(default_factory=list)
    """For each table that has one: times, or machines."""
    notes: list[str] = field(default_factory=list)

    @property
    def values(self) -> Array:
        return np.array([value for row in self.rows for value in row])

    def has_rows(self, count: int, length: int) -> bool:
        return len(self.rows) == count and all(len(row) == length for row in self.rows)

    def miscounted(self, needs: str) -> mhbench.InputError:
        return mhbench.InputError(
            f"{self.jobs:,} jobs on {self.machines:,} machines need {needs}, "
            f"and {len(self.values):,} follow"
        )


def read_shops(path: Path, make: Callable[[Block], Any]) -> list[mhbench.Case]:
    """A case for each instance in the file."""
    cases = []
    for block in _blocks(path):
        with blaming(f"{path}, from row {block.row}"):
            cases.append(mhbench.Case(block.name, make(block), notes=block.notes))
    return cases


def _blocks(path: Path) -> list[Block]:
    lines = [line.partition("#")[0] for line in mhbench.read_text(path).split("\n")]
    first = next((row for row, line in enumerate(lines) if _NAME.fullmatch(line)), 0)
    blocks: list[Block] = []
    name, within = "", False
    for row, line in enumerate(lines[first:], first + 1):
        words = line.split()
        others = [word for word in words if not _NUMBER.fullmatch(word)]
        if not words:
            continue
        if within and (caption := _CAPTION.fullmatch(line)):
            blocks[-1].captions.append(caption[1].lower())
        elif named := _NAME.fullmatch(line):
            name, within = named[1], False
        elif 2 * len(others) > len(words):
            within = False
        elif others:
            raise mhbench.InputError(f"{path}, row {row}: {others[0][:40]!r} is not a number")
        elif within:
            blocks[-1].rows.append(list(map(float, words)))
        else:
            with blaming(f"{path}, row {row}"):
                blocks.append(Block(name or str(len(blocks) + 1), row, *_size(words)))
            name, within = "", True
    if not blocks:
        raise mhbench.InputError(f"{path} has no row with the numbers of jobs and of machines")
    return blocks


def _size(header: list[str]) -> tuple[int, int]:
    size = [float(word) for word in header[:2]]
    if len(header) not in _HEADER_SIZES or not all(x >= 1 and x % 1 == 0 for x in size):
        raise mhbench.InputError(
            f"expected the numbers of jobs and of machines, not {' '.join(header)[:40]!r}"
        )
    return int(size[0]), int(size[1])
