"""What flow shops and job shops share: their times, a bound, and how a schedule is shown."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

import mhbench
from mhbench.problems.parts.arrays import Array, whole_numbers

_MOST_TIME = 10**9
"""So that kernels can add two lengths of time in 32 bits."""
_MOST_JOBS, _MOST_OPERATIONS = 2000, 100_000
"""Ants have a trail for each job at each place, or after each operation."""
_MOST_LABELS = 400


def checked_times(given: Any) -> Array:
    time = whole_numbers("time", given, 2, 0, _MOST_TIME)
    if not 0 < time.size <= _MOST_OPERATIONS or len(time) > _MOST_JOBS:
        raise mhbench.InputError(
            f"there must be from 1 to {_MOST_JOBS:,} jobs, and to {_MOST_OPERATIONS:,} operations"
        )
    if time.sum() > _MOST_TIME:
        raise mhbench.InputError(f"the times add up to over {_MOST_TIME:,}; use a larger unit")
    return time


def machine_bound(machine: Array, time: Array) -> int:
    """The longest that one machine needs, if it may interrupt operations and the rest never wait.

    An operation's head is the work before it in its job, and its tail the work after it.
    """
    heads = time.cumsum(axis=1) - time
    tails = time.sum(axis=1, keepdims=True) - heads - time
    queues = defaultdict(list)
    for own, *operation in np.stack([machine, heads, time, tails], axis=2).reshape(-1, 4).tolist():
        queues[own].append(operation)
    return max(map(_jackson, queues.values()))


def _jackson(operations: list[list[int]]) -> int:
    """Jackson's (1955) rule is optimal: of those released, work on the one of longest tail."""
    coming, now, makespan = sorted(operations, reverse=True), 0, 0
    released: list[list[int]] = []
    while coming or released:
        now = now if released else max(now, coming[-1][0])
        while coming and coming[-1][0] <= now:
            _, time, tail = coming.pop()
            heapq.heappush(released, [-tail, time])
        negated_tail, left = heapq.heappop(released)
        worked = min(left, coming[-1][0] - now) if coming else left
        now += worked
        if worked < left:
            heapq.heappush(released, [negated_tail, left - worked])
        else:
            makespan = max(makespan, now - negated_tail)
    return makespan


def operations_table(machine: Array, time: Array, starts: Array) -> mhbench.Table:
    jobs, steps = np.indices(time.shape)
    rows = np.stack([jobs, steps, machine, starts, starts + time], axis=2).reshape(-1, 5)
    columns = ["job", "step", "machine", "start", "end"]
    return mhbench.Table("Operations", columns, rows.tolist(), brief=False)


def draw_gantt(machine: Array, time: Array, starts: Array, axes: Any) -> None:
    """A row for each machine, and a colour for each job."""
    from matplotlib import colormaps
    from matplotlib.ticker import MaxNLocator

    palette, makespan = colormaps["tab20"], int((starts + time).max())
    for own in np.unique(machine):
        jobs, steps = np.nonzero(machine == own)
        bars: Sequence[Any] = list(zip(starts[jobs, steps], time[jobs, steps], strict=True))
        colours = palette((2 * jobs + (1 - jobs // 10 % 2)) % 20)
        edge = 0.4 if len(time) <= 50 else 0.0
        axes.broken_barh(bars, (own - 0.4, 0.8), fc=colours, ec="white", linewidth=edge)
        for job, (start, length) in zip(jobs, bars, strict=True):
            if time.size <= _MOST_LABELS and length >= 0.015 * len(str(job)) * makespan:
                axes.text(start + length / 2, own, str(job), ha="center", va="center", size=7)
    axes.yaxis.set_major_locator(MaxNLocator(20, integer=True, min_n_ticks=1))
    axes.set(xlabel="Time (a colour for each job)", ylabel="Machine", xlim=(0, makespan or 1))
    axes.set_ylim(machine.max() + 0.6, -0.6)
    axes.grid(False)
