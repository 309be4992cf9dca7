"""An instance, and its files."""

from dataclasses import dataclass

import numpy as np

import mhbench
from mhbench.problems.parts.arrays import Array, whole_numbers
from mhbench.problems.parts.schedules import checked_times
from mhbench.problems.parts.shop_files import Block

_MOST_MACHINES = 100_000
_MOST_PAIRS = 10**8
"""The trails and the tabu list have an entry for each operation and each that may follow it."""


@dataclass(frozen=True, eq=False)
class Shop:
    """A row for each job, with its operations in their order. A job may return to a machine."""

    machine: Array
    """From 0."""
    time: Array

    def __post_init__(self) -> None:
        machine = whole_numbers("machine", self.machine, 2, 0, _MOST_MACHINES - 1)
        object.__setattr__(self, "machine", machine)
        object.__setattr__(self, "time", checked_times(self.time))
        if machine.shape != self.time.shape:
            raise mhbench.InputError("machine and time must have the same shape")
        if machine.size * max(len(machine), np.bincount(machine.ravel()).max()) > _MOST_PAIRS:
            raise mhbench.InputError(
                "the number of operations, times that of the jobs or of one machine's operations, "
                f"may be {_MOST_PAIRS:,} at most"
            )


def from_block(block: Block) -> Shop:
    """(machine, time) pairs for each job, or Taillard's table of times and then of machines."""
    jobs, machines, values = block.jobs, block.machines, block.values
    if len(values) != 2 * jobs * machines:
        raise block.miscounted(f"{2 * jobs * machines:,} numbers, a machine and a time for each")
    if block.captions[:1] == ["machines"]:
        machine, time = values.reshape(2, jobs, machines)
        layout = "a table of machines and then one of times"
    elif "machines" in block.captions or (
        block.has_rows(2 * jobs, machines) and not _are_pairs(values[::2], machines)
    ):
        time, machine = values.reshape(2, jobs, machines)
        layout = "a table of times and then one of machines"
    else:
        machine, time = values.reshape(jobs, machines, 2).transpose(2, 0, 1)
        layout = "(machine, time) pairs"
    if time.max() <= machines and "machines" not in block.captions:
        text = f"it was read as {layout}, though the times could be machines' numbers too"
        block.notes.append(mhbench.Note(text, warning=True))
    if machine.min() >= 1 and machine.max() == machines:
        machine = machine - 1
        text = "the file counts machines from 1, and results count them from 0"
        block.notes.append(mhbench.Note(text, routine=True))
    return Shop(
        whole_numbers(f"in {layout}, a machine's number", machine, 2, 0, machines - 1), time
    )


def _are_pairs(firsts: Array, machines: int) -> bool:
    """Whether these are rows of pairs broken in two: every other number then is a machine."""
    return machines > 2 and all(
        sorted(x) == [*range(machines)] for x in firsts.reshape(-1, machines)
    )
