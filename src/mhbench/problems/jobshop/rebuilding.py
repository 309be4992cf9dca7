"""Destroy and repair: operations are taken off their machines, and put back one by one.

Each goes where the longest path through it is shortest, as with Werner and Winkler (1995).
"""

import numpy as np

import mhbench
from mhbench.kernels import cpu_seconds, inline, kernel, new_stream, uniform
from mhbench.problems.jobshop import graph
from mhbench.problems.parts.arrays import Array, fill, unsigned


@inline
def _free_stretch(
    shop: graph.Operations, schedule: graph.Schedule, operation: int, off: Array
) -> tuple[int, int]:
    """On its machine: the last operation that it waits for, and the first that waits for it."""
    order, mark, none = schedule.order, schedule.mark, len(schedule.order)
    last = first = none
    for step in (-1, 1):
        by_job = shop.job_before if step > 0 else shop.job_after
        by_machine = schedule.before if step > 0 else schedule.after
        mark[operation] = True
        for rank in range(schedule.rank[operation] + step, none if step > 0 else -1, step):
            own = order[rank]
            mark[own] = mark[by_job[own]] | mark[by_machine[own]]
            if mark[own] and shop.machine[own] == shop.machine[operation] and not off[own]:
                last, first = (last, own) if step > 0 else (own, first)
                break
        fill(mark, False)
    return last, first


@inline
def _best_gap(
    shop: graph.Operations, schedule: graph.Schedule, operation: int, off: Array, stream: Array
) -> tuple[int, int]:
    none = len(schedule.order)
    previous, limit = _free_stretch(shop, schedule, operation, off)
    following = schedule.after[previous]
    if previous == none:
        following = none
        for own in schedule.order:
            if shop.machine[own] == shop.machine[operation] and not off[own]:
                following = own
                break
    ready, rest = schedule.end[shop.job_before[operation]], schedule.tail[shop.job_after[operation]]
    best, least = (previous, following), np.inf
    while True:
        length = max(ready, schedule.end[previous]) + max(rest, schedule.tail[following])
        drawn = length + uniform(stream)
        if drawn < least:
            best, least = (previous, following), drawn
        if following == limit:
            return best
        previous, following = following, schedule.after[following]


@kernel
def reinsert(
    shop: graph.Operations,
    schedule: graph.Schedule,
    removed: Array,
    off: Array,
    stream: Array,
    seconds: float,
) -> int:
    """Returns the makespan. If time runs out, the rest go back wherever the order has them."""
    deadline = cpu_seconds() + seconds
    for operation in removed:
        graph.unlink(schedule, operation)
        off[operation] = True
    graph.retime(shop, schedule, 0, len(schedule.order) - 1)
    for turn, operation in enumerate(removed):
        if turn % 64 == 63 and cpu_seconds() > deadline:
            break
        previous, following = _best_gap(shop, schedule, operation, off, stream)
        graph.place_between(shop, schedule, operation, unsigned(previous), unsigned(following))
        off[operation] = False
    fill(off, False)
    return graph.link(shop, schedule)


class OperationRemoval(mhbench.DestroyRepair):
    """It takes out any, those of least slack, those that start at about one time, or whole jobs.

    They go back in a random order, or in that of their former starts.
    """

    destroyers = ("random", "critical", "window", "jobs")
    repairers = ("greedy", "earliest")

    def __init__(self, shop: graph.Operations, run: mhbench.Run) -> None:
        self._shop, self._run, self._stream = shop, run, new_stream(run.rng)
        self._schedule, self._off = graph.new_schedule(shop), np.zeros(len(shop.time), np.bool_)

    def _keys(self, destroyer: str, starts: Array) -> Array:
        """The operations with the lowest are taken out."""
        shop, rng = self._shop, self._run.rng
        luck = rng.random(len(starts))
        if destroyer == "critical":
            return luck * shop.time.mean() - starts - self._schedule.tail[:-1]
        if destroyer == "window":
            return abs(starts - starts[rng.integers(len(starts))]) + luck
        return rng.random(shop.jobs).repeat(shop.steps) if destroyer == "jobs" else luck

    def rebuild(
        self, solution: Array, size: int, *, destroy: int = 0, repair: int = 0
    ) -> tuple[Array, float]:
        self.check_step(size, destroy, repair)
        shop, schedule = self._shop, self._schedule
        graph.load(shop, solution, schedule)
        starts = (schedule.end - shop.time)[:-1]
        keys = self._keys(self.destroyers[destroy], starts)
        removed = keys.argsort(kind="stable")[: int(min(size, len(keys)))].astype(np.uint32)
        if self.repairers[repair] == "earliest":
            removed = removed[starts[removed].argsort(kind="stable")]
        else:
            self._run.rng.shuffle(removed)
        seconds = self._run.seconds_left
        makespan = reinsert(shop, schedule, removed, self._off, self._stream, seconds)
        return graph.solution_of(shop, schedule), float(makespan)
