"""Taillard's (1990) acceleration: a job is priced at every place in the time of three makespans.

A head is when a machine finishes the jobs before a place. A tail is the time from when it starts
the job at a place until the end. Indices are unsigned, which spares numba a test of each.
"""

from typing import NamedTuple

import numpy as np

from mhbench.kernels import below, inline, kernel
from mhbench.problems.parts.arrays import Array, unsigned

_ONE = np.uint64(1)


class Tables(NamedTuple):
    """A row for each machine, and a column for each place."""

    heads: Array
    tails: Array
    """Its places count from the end, so that an insertion leaves those after it as they are."""
    ends: Array
    makespans: Array


def new_tables(time: Array) -> Tables:
    jobs, machines = time.shape
    heads, tails = np.zeros((2, machines, jobs + 1), np.int32)
    return Tables(heads, tails, *np.zeros((2, jobs + 1), np.int32))


@inline
def set_heads(time: Array, order: Array, first: int, length: int, heads: Array) -> None:
    """Those after the place `first`, in an order of `length` jobs."""
    for place in range(np.uint64(first), np.uint64(length)):
        job, end = unsigned(order[place]), np.int32(0)
        for machine in range(np.uint64(len(heads))):
            end = np.int32(max(end, heads[machine, place]) + time[job, machine])
            heads[machine, place + _ONE] = end


@inline
def set_tails(time: Array, order: Array, last: int, length: int, tails: Array) -> None:
    """Those before the place `last`."""
    machines = np.uint64(len(tails))
    for after in range(np.uint64(length - last), np.uint64(length)):
        job, end = unsigned(order[np.uint64(length) - _ONE - after]), np.int32(0)
        for later in range(machines):
            machine = machines - _ONE - later
            end = np.int32(max(end, tails[machine, after]) + time[job, machine])
            tails[machine, after + _ONE] = end


@kernel
def tabulate(time: Array, order: Array, length: int, tables: Tables) -> int:
    """Fill the heads and tails of the first `length` jobs, and return their makespan."""
    set_heads(time, order, 0, length, tables.heads)
    set_tails(time, order, length, length, tables.tails)
    return tables.heads[-1, length]


@kernel
def best_place(
    time: Array, job: int, length: int, tables: Tables, stream: Array
) -> tuple[int, int]:
    """Where the job is best put among the `length` that are tabulated, and the makespan then."""
    heads, tails, ends, makespans = tables
    last = np.uint64(length)
    for place in range(last + _ONE):
        ends[place] = makespans[place] = 0
    for machine in range(np.uint64(len(heads))):
        own = time[job, machine]
        for place in range(last + _ONE):
            end = np.int32(max(ends[place], heads[machine, place]) + own)
            ends[place] = end
            makespans[place] = max(makespans[place], np.int32(end + tails[machine, last - place]))
    least, ties = makespans[0], 0
    for place in range(last + _ONE):
        least = min(least, makespans[place])
    for place in range(last + _ONE):
        if makespans[place] == least:
            ends[ties], ties = place, ties + 1
    return ends[below(stream, ties)], least


@inline
def take_out(order: Array, place: int, length: int) -> int:
    job = order[place]
    for later in range(np.uint64(place), np.uint64(length - 1)):
        order[later] = order[later + _ONE]
    return job


@inline
def put_in(order: Array, place: int, length: int, job: int) -> None:
    for later in range(length, place, -1):
        order[later] = order[later - 1]
    order[place] = job


@kernel
def insert_rest(time: Array, order: Array, kept: int, tables: Tables, stream: Array) -> int:
    """Put each job after the first `kept` at its best place, in turn. Returns the makespan."""
    makespan = tabulate(time, order, kept, tables)
    for length in range(kept, len(order)):
        job = order[length]
        place, makespan = best_place(time, job, length, tables, stream)
        put_in(order, place, length, job)
        set_heads(time, order, place, length + 1, tables.heads)
        set_tails(time, order, place + 1, length + 1, tables.tails)
    return makespan
