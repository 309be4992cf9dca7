"""An instance, and its files."""

from dataclasses import dataclass

import mhbench
from mhbench.problems.parts.arrays import Array, whole_numbers
from mhbench.problems.parts.schedules import checked_times
from mhbench.problems.parts.shop_files import Block

_MOST_MACHINES = 100_000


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


def from_block(block: Block) -> Shop:
    """(machine, time) pairs for each job, or Taillard's matrix of times and then of machines."""
    jobs, machines, values = block.jobs, block.machines, block.values
    if len(values) != 2 * jobs * machines:
        raise block.miscounted(f"{2 * jobs * machines:,} numbers, a machine and a time for each")
    if block.has_rows(2 * jobs, machines) and not _are_pairs(values[::2], machines):
        time, machine = values.reshape(2, jobs, machines)
    else:
        machine, time = values.reshape(jobs, machines, 2).transpose(2, 0, 1)
    if machine.min() >= 1 and machine.max() == machines:
        machine = machine - 1
        text = "the file counts machines from 1, and results count them from 0"
        block.notes.append(mhbench.Note(text, routine=True))
    return Shop(whole_numbers("a machine's number", machine, 2, 0, machines - 1), time)


def _are_pairs(firsts: Array, machines: int) -> bool:
    """Whether rows of pairs have been broken in two: each job then starts with machine 0 too."""
    return machines > 2 and all(
        sorted(x) == [*range(machines)] for x in firsts.reshape(-1, machines)
    )
