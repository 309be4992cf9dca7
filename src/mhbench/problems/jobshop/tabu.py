"""Descent and tabu search by moves within critical blocks."""

from typing import NamedTuple

import numpy as np

from mhbench.kernels import below, cpu_seconds, inline, kernel
from mhbench.problems.jobshop.blocks import Critical, estimate, list_moves, neighbours
from mhbench.problems.jobshop.graph import Operations, Schedule, place_between
from mhbench.problems.parts.arrays import Array, copy, flag

STEP, LAST_GAIN, MAKESPAN, LOWEST = range(4)


class Memory(NamedTuple):
    barred_until: Array
    """The step until which an operation may not be put before another, given by its slot."""
    counters: Array
    best_order: Array


def new_memory(shop: Operations) -> Memory:
    barred = np.zeros((len(shop.time), shop.slot.max() + 1), np.int64)
    return Memory(barred, np.zeros(4, np.int64), np.zeros(len(shop.time) - 1, np.uint32))


@kernel
def descend(
    shop: Operations, schedule: Schedule, makespan: int, critical: Critical, seconds: float
) -> int:
    """Try the moves that look like gains, and keep the first that is one, until none is."""
    deadline, gained = cpu_seconds() + seconds, True
    while gained and cpu_seconds() < deadline:
        count, gained = list_moves(shop, schedule, makespan, critical, flag(False)), False
        first = below(critical.stream, count)
        for turn in range(count):
            old, new = critical.moves[(first + turn) % count]
            if estimate(shop, schedule, critical, old, new) < makespan:
                moved = critical.path[old]
                previous, following = schedule.before[moved], schedule.after[moved]
                left, right = neighbours(schedule, critical.path, old, new)
                value = place_between(shop, schedule, moved, left, right)
                if value < makespan:
                    makespan, gained = value, True
                    break
                place_between(shop, schedule, moved, previous, following)
    return makespan


@inline
def _is_tabu(shop: Operations, path: Array, old: int, new: int, memory: Memory) -> bool:
    moved, step = path[old], 1 if old < new else -1
    for place in range(old + step, new + step, step):
        first, second = (path[place], moved) if old < new else (moved, path[place])
        if memory.barred_until[first, shop.slot[second]] > memory.counters[STEP]:
            return True
    return False


@inline
def _bar_return(
    shop: Operations, path: Array, old: int, new: int, memory: Memory, tenure: int
) -> None:
    moved, step = path[old], 1 if old < new else -1
    for place in range(old + step, new + step, step):
        first, second = (moved, path[place]) if old < new else (path[place], moved)
        memory.barred_until[first, shop.slot[second]] = memory.counters[STEP] + tenure


@inline
def _choose(
    shop: Operations, schedule: Schedule, critical: Critical, count: int, memory: Memory
) -> int:
    """The best move that is not tabu or promises a new best, or else any."""
    chosen, least, ties = below(critical.stream, count), 2**62, 0
    for index in range(count):
        old, new = critical.moves[index, 0], critical.moves[index, 1]
        value = estimate(shop, schedule, critical, old, new)
        if value <= least and (
            value < memory.counters[LOWEST] or not _is_tabu(shop, critical.path, old, new, memory)
        ):
            ties = ties + 1 if value == least else 1
            if ties == 1 or below(critical.stream, ties) == 0:
                chosen, least = index, value
    return chosen


@kernel
def tabu_steps(
    shop: Operations,
    schedule: Schedule,
    critical: Critical,
    memory: Memory,
    steps: int,
    tenures: tuple[int, int],
) -> None:
    """It is tabu to restore the order of any two operations that a recent move reversed."""
    counters, path = memory.counters, critical.path
    for _ in range(steps):
        counters[STEP] += 1
        count = list_moves(shop, schedule, counters[MAKESPAN], critical, flag(False))
        if count == 0:
            continue
        old, new = critical.moves[_choose(shop, schedule, critical, count, memory)]
        tenure = tenures[0] + below(critical.stream, tenures[1] - tenures[0] + 1)
        _bar_return(shop, path, old, new, memory, tenure)
        previous, following = neighbours(schedule, path, old, new)
        counters[MAKESPAN] = place_between(shop, schedule, path[old], previous, following)
        if counters[MAKESPAN] < counters[LOWEST]:
            counters[LOWEST], counters[LAST_GAIN] = counters[MAKESPAN], counters[STEP]
            copy(schedule.order, memory.best_order, len(schedule.order))
