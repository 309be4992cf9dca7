"""Moves within the blocks of a critical path: the neighbourhood N7 of Zhang et al. (2007).

A block is a run of the path on one machine. A move takes an operation of a block to its front or
its back, or takes its first or last operation inside it. It is given by two places on the path:
that of the operation, and that of the last one that it passes.
"""

from typing import NamedTuple

import numpy as np

from mhbench.kernels import below, inline, kernel, uniform
from mhbench.problems.jobshop.graph import Operations, Schedule
from mhbench.problems.parts.arrays import Array


class Critical(NamedTuple):
    path: Array
    moves: Array
    starts: Array
    stream: Array


def new_critical(shop: Operations, stream: Array) -> Critical:
    size = len(shop.time)
    moves = np.zeros((4 * size, 2), np.int64)
    return Critical(np.zeros(size, np.uint32), moves, np.zeros(size, np.int64), stream)


@inline
def _trace(shop: Operations, schedule: Schedule, makespan: int, critical: Critical) -> int:
    """Follow a random one of the longest paths, and return how many operations it has."""
    none, tail = len(schedule.order), schedule.tail
    own = ties = 0
    for first in range(0, none, shop.steps):
        if tail[first] == makespan:
            ties += 1
            own = first if ties == 1 or below(critical.stream, ties) == 0 else own
    length = 0
    while own != none:
        critical.path[length], length = own, length + 1
        by_job, by_machine = shop.job_after[own], schedule.after[own]
        own = by_job if tail[by_job] > tail[by_machine] else by_machine
        if tail[by_job] == tail[by_machine] and uniform(critical.stream) < 0.5:
            own = by_job
    return length


@inline
def _is_safe(shop: Operations, schedule: Schedule, moved: int, passed: int, forward: bool) -> bool:
    """A cycle needs a path between the operation's neighbour in its job and the one passed."""
    first = shop.job_after[moved] if forward else passed
    last = passed if forward else shop.job_before[moved]
    return (
        max(first, last) == len(schedule.order)
        or schedule.rank[first] > schedule.rank[last]
        or (
            first != last
            and (
                schedule.tail[first] - shop.time[first] < schedule.tail[last]
                or schedule.end[first] > schedule.end[last] - shop.time[last]
            )
        )
    )


@inline
def _offer(
    shop: Operations, schedule: Schedule, critical: Critical, count: int, old: int, new: int
) -> int:
    critical.moves[count, 0], critical.moves[count, 1] = old, new
    return count + _is_safe(shop, schedule, critical.path[old], critical.path[new], old < new)


@kernel
def list_moves(
    shop: Operations, schedule: Schedule, makespan: int, critical: Critical, all_ends: bool
) -> int:
    """Fill `critical`, and return how many moves it has.

    A change at the path's own start or end cannot shorten it, and is left out unless `all_ends`.
    """
    path, length = critical.path, _trace(shop, schedule, makespan, critical)
    count = first = 0
    while first < length:
        last = first
        while last + 1 < length and schedule.after[path[last]] == path[last + 1]:
            last += 1
        front, back = all_ends or first > 0, all_ends or last < length - 1
        for place in range(first, last if back else first):
            count = _offer(shop, schedule, critical, count, place, last)
            if place < last - 1:
                count = _offer(shop, schedule, critical, count, last, place)
        for place in range(first + 1, last + (not back) if front else first):
            count = _offer(shop, schedule, critical, count, place, first)
            if place > first + 1:
                count = _offer(shop, schedule, critical, count, first, place)
        first = last + 1
    return count


@inline
def neighbours(schedule: Schedule, path: Array, old: int, new: int) -> tuple[int, int]:
    """The operations between which a move puts its own."""
    passed = path[new]
    return (passed, schedule.after[passed]) if old < new else (schedule.before[passed], passed)


@inline
def estimate(shop: Operations, schedule: Schedule, critical: Critical, old: int, new: int) -> int:
    """The longest path through what a move reorders (Balas and Vazacopoulos, 1998)."""
    path, end, tail, time = critical.path, schedule.end, schedule.tail, shop.time
    low, high, step = min(old, new), max(old, new), 1 if old < new else -1
    now, longest = end[schedule.before[path[np.uint64(low)]]], 0
    for place in range(low, high + 1):
        own = path[np.uint64(old if place == new else place + step)]
        now = max(now, end[shop.job_before[own]]) + time[own]
        longest = max(longest, now + tail[shop.job_after[own]])
    return max(longest, now + tail[schedule.after[path[np.uint64(high)]]])
