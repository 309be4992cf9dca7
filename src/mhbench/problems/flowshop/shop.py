"""An instance, and its files."""

from dataclasses import dataclass

import numpy as np

import mhbench
from mhbench.problems.parts.arrays import Array, rearranged
from mhbench.problems.parts.schedules import checked_times
from mhbench.problems.parts.shop_files import Block


@dataclass(frozen=True, eq=False)
class Shop:
    time: Array
    """A row for each job, and a column for each machine."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "time", checked_times(self.time))


def from_block(block: Block) -> Shop:
    """Taillard's row of times for each machine, or a row for each job, with or without machines."""
    jobs, machines, values = block.jobs, block.machines, block.values
    if len(values) == 2 * jobs * machines:
        order, time = values.reshape(jobs, machines, 2).transpose(2, 0, 1)
        if order[0, 0] not in (0, 1) or (order != order[0, 0] + np.arange(machines)).any():
            raise mhbench.InputError(
                "each job must list the machines in their order; is this a jobshop file?"
            )
        return Shop(time)
    if len(values) != jobs * machines:
        raise block.miscounted(f"{jobs * machines:,} times, or as many (machine, time) pairs")
    if not (block.has_rows(machines, jobs) or block.has_rows(jobs, machines)):
        text = "its rows are not one for each machine or job: times were read machine by machine"
        block.notes.append(mhbench.Note(text, warning=True))
    elif jobs == machines > 1:
        text = "each row was read as a machine's times, as in Taillard's files"
        block.notes.append(mhbench.Note(text, routine=True))
    elif block.has_rows(jobs, machines):
        return Shop(values.reshape(jobs, machines))
    return Shop(values.reshape(machines, jobs).T)


def checked(order: Array, jobs: int) -> Array:
    return rearranged(order, np.arange(jobs), f"an order lists each of {jobs} jobs once, from 0")
