"""The disjunctive graph of a schedule.

Operations are numbered job by job, and the number after the last stands for none. A solution
lists each job once for each of its operations, in an order in which they can be started.
"""

from typing import NamedTuple

import numpy as np

from mhbench.kernels import inline, kernel
from mhbench.problems.jobshop.shop import Shop
from mhbench.problems.parts.arrays import Array, fill, rearranged, signed


class Operations(NamedTuple):
    """Operations' numbers are unsigned, which spares numba a test of each index."""

    time: Array
    machine: Array
    job_before: Array
    job_after: Array
    slot: Array
    """Its number among its machine's operations."""
    jobs: int
    steps: int
    machines: int


class Schedule(NamedTuple):
    before: Array
    """On its machine."""
    after: Array
    order: Array
    """Every operation comes after all that it waits for."""
    rank: Array
    """Its place in `order`."""
    end: Array
    """Its earliest end."""
    tail: Array
    """The longest path from its start, its own time included."""
    mark: Array
    spare: Array


def prepare(shop: Shop) -> Operations:
    (jobs, steps), count = shop.time.shape, shop.time.size
    used, machine = np.unique(shop.machine.ravel(), return_inverse=True)
    slot, grouped = np.zeros(count + 1, np.uint32), machine.argsort(kind="stable")
    slot[grouped] = np.arange(count) - machine[grouped].searchsorted(machine[grouped])
    own = np.arange(count + 1)
    return Operations(
        np.append(shop.time, 0).astype(np.int32),
        np.append(machine, 0).astype(np.uint32),
        np.where(own % steps > 0, own - 1, count).astype(np.uint32),
        np.where((own % steps < steps - 1) & (own < count), own + 1, count).astype(np.uint32),
        slot,
        jobs,
        steps,
        len(used),
    )


def new_schedule(shop: Operations) -> Schedule:
    size = len(shop.time)
    before, after, order, rank, spare = np.full((5, size), size - 1, np.uint32)
    end, tail = np.zeros((2, size), np.int32)
    return Schedule(before, after, order[:-1], rank, end, tail, np.zeros(size, np.bool_), spare)


def operations_of(shop: Operations, solution: Array) -> Array:
    """The operation that each entry of a solution stands for."""
    rule = f"a solution lists each of {shop.jobs} jobs {shop.steps} times, from 0"
    listed = rearranged(solution, np.arange(shop.jobs).repeat(shop.steps), rule)
    operations = np.empty(len(listed), np.uint32)
    operations[listed.argsort(kind="stable")] = np.arange(len(listed))
    return operations


def load(shop: Operations, solution: Array, schedule: Schedule) -> float:
    """Make `schedule` that of a solution, and return its makespan."""
    schedule.order[:] = operations_of(shop, solution)
    return float(link(shop, schedule))


def solution_of(shop: Operations, schedule: Schedule) -> Array:
    """In the order of the starts."""
    order = schedule.order
    starts = schedule.end[order] - shop.time[order]
    return (order[starts.argsort(kind="stable")] // shop.steps).astype(np.int32)


@kernel
def link(shop: Operations, schedule: Schedule) -> int:
    """Make the rest of a schedule from its `order`, and return the makespan."""
    none, latest = len(schedule.order), schedule.spare
    fill(latest, none)
    for rank, operation in enumerate(schedule.order):
        previous, latest[shop.machine[operation]] = latest[shop.machine[operation]], operation
        schedule.before[operation], schedule.after[previous] = previous, operation
        schedule.after[operation], schedule.rank[operation] = none, rank
    return retime(shop, schedule, 0, none - 1)


@inline
def retime(shop: Operations, schedule: Schedule, low: int, high: int) -> int:
    """Renew the ends from the rank `low` on and the tails up to `high`. Returns the makespan."""
    order, end, tail = schedule.order, schedule.end, schedule.tail
    for rank in range(np.uint64(low), np.uint64(len(order))):
        own = order[rank]
        end[own] = max(end[shop.job_before[own]], end[schedule.before[own]]) + shop.time[own]
    for back in range(high + 1):
        own = order[np.uint64(high - back)]
        tail[own] = max(tail[shop.job_after[own]], tail[schedule.after[own]]) + shop.time[own]
    makespan = 0
    for job in range(shop.jobs):
        makespan = max(makespan, tail[np.uint64(job * shop.steps)])
    return makespan


@inline
def unlink(schedule: Schedule, operation: int) -> None:
    """Take it off its machine."""
    previous, following = schedule.before[operation], schedule.after[operation]
    schedule.after[previous], schedule.before[following] = following, previous
    schedule.before[operation] = schedule.after[operation] = len(schedule.order)


@inline
def _carry(
    schedule: Schedule, operation: int, past: int, step: int, by_job: Array, by_machine: Array
) -> None:
    """Move an operation beyond the rank `past`, with all that hangs on it by these arcs."""
    order, mark, carried = schedule.order, schedule.mark, schedule.spare
    place, count = signed(schedule.rank[operation]), 0
    for rank in range(place, past + step, step):
        own = order[rank]
        if own == operation or mark[by_job[own]] or mark[by_machine[own]]:
            mark[own], carried[count], count = True, own, count + 1
        else:
            order[place], schedule.rank[own], place = own, place, place + step
    for index in range(count):
        own = carried[index]
        order[place], schedule.rank[own], mark[own], place = own, place, False, place + step


@kernel
def place_between(
    shop: Operations, schedule: Schedule, operation: int, previous: int, following: int
) -> int:
    """Move an operation on its machine, which must make no cycle. Returns the makespan."""
    none, rank = len(schedule.order), schedule.rank
    low = high = signed(rank[operation])
    unlink(schedule, operation)
    if previous != none and rank[previous] > rank[operation]:
        high = signed(rank[previous])
        _carry(schedule, operation, rank[previous], 1, shop.job_before, schedule.before)
    elif following != none and rank[following] < rank[operation]:
        low = signed(rank[following])
        _carry(schedule, operation, rank[following], -1, shop.job_after, schedule.after)
    schedule.before[operation], schedule.after[operation] = previous, following
    schedule.after[previous] = schedule.before[following] = operation
    return retime(shop, schedule, low, high)
