"""Descent by insertions. The deeper search is beam search and iterated greedy, in turns.

Iterated greedy is Ruiz and Stützle's (2007): some jobs are taken out and put back at their best
places, a descent follows, and a rise is accepted as in annealing at a fixed temperature.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import mhbench
from mhbench.kernels import below, cpu_seconds, kernel, uniform
from mhbench.problems.flowshop.beam import beam_search
from mhbench.problems.flowshop.insertion import (
    Tables,
    best_place,
    insert_rest,
    new_tables,
    put_in,
    set_heads,
    set_tails,
    tabulate,
    take_out,
)
from mhbench.problems.flowshop.shop import checked
from mhbench.problems.parts.arrays import Array, copy, shuffle
from mhbench.problems.parts.search import ContinuedSearch

_REMOVED = 4
_HEAT = 0.04
"""The temperature, over the mean time of an operation."""
_IDLENESS = 0.003, 0.5
"""Each beam draws its weight of idleness from this range, since the best differs by instance."""
_AMBITION = 0.004
"""Each beam must beat the best makespan by up to this share, which sharpens its choice of ends."""
_GROWTH, _MOST_CELLS = 1.3, 10_000_000
"""Each beam is so much wider than the last, until a layer holds so many numbers."""
_GREEDY_TURNS = 1.5
"""For each turn of a beam."""


class Work(NamedTuple):
    tables: Tables
    queue: Array
    stream: Array


@kernel
def descend(time: Array, order: Array, work: Work, seconds: float) -> int:
    """Move each job to its best place, until none gains. Returns the makespan."""
    (tables, queue, stream), length = work, len(order)
    deadline, makespan = cpu_seconds() + seconds, tabulate(time, order, length, tables)
    copy(order, queue, length)
    shuffle(stream, queue, length)
    idle = turn = 0
    good_heads = good_tails = length  # How many of each still hold.
    while idle < length and (turn % 256 < 255 or cpu_seconds() < deadline):
        job, place = queue[turn % length], 0
        while order[place] != job:
            place += 1
        take_out(order, place, length)
        set_heads(time, order, min(good_heads, place), length - 1, tables.heads)
        set_tails(time, order, max(length - 1 - good_tails, place), length - 1, tables.tails)
        place, value = best_place(time, job, length - 1, tables, stream)
        put_in(order, place, length - 1, job)
        good_heads, good_tails = place, length - 1 - place
        idle, makespan, turn = 0 if value < makespan else idle + 1, value, turn + 1
    return makespan


@kernel
def iterate(
    time: Array, orders: Array, costs: Array, steps: int, heat: float, work: Work, seconds: float
) -> None:
    """`orders` has the current one, the best and a trial, and `costs` the first two's makespans."""
    current, best, trial = orders[0], orders[1], orders[2]
    jobs = len(current)
    kept = max(0, jobs - _REMOVED)
    for _ in range(steps):
        copy(current, trial, jobs)
        for length in range(jobs, kept, -1):
            trial[length - 1] = take_out(trial, below(work.stream, length), length)
        insert_rest(time, trial, kept, work.tables, work.stream)
        makespan = descend(time, trial, work, seconds)
        if makespan <= costs[0] - heat * math.log(1.0 - uniform(work.stream)):
            copy(trial, current, jobs)
            costs[0] = makespan
        if makespan < costs[1]:
            copy(trial, best, jobs)
            costs[1] = makespan


class IteratedGreedy(ContinuedSearch):
    def __init__(self, time: Array, run: mhbench.Run) -> None:
        super().__init__(run)
        self._time, self._jobs = time, len(time)
        self._work = Work(new_tables(time), np.zeros(self._jobs, np.int32), self.stream)
        self._heat = _HEAT * float(time.mean())
        self._steps = min(10, 1 + 500_000 // (time.size * self._jobs))

    def priced(self, solution: Array) -> tuple[Array, float]:
        order = checked(solution, self._jobs)
        return order, float(tabulate(self._time, order, self._jobs, self._work.tables))

    def improve(self, solution: Array) -> tuple[Array, float]:
        order, seconds = checked(solution, self._jobs), self.run.seconds_left
        return order, float(descend(self._time, order, self._work, seconds))

    def forget(self) -> None:
        self._rounds = self._alternate()

    def take_up(self) -> None:
        self._main = self._walk_from(self.best)

    def advance(self) -> None:
        next(self._rounds)

    def _walk_from(self, order: Array) -> tuple[Array, Array]:
        return np.tile(order, (3, 1)), np.full(2, self.priced(order)[1])

    def _iterate(self, orders: Array, costs: Array) -> None:
        seconds = self.run.seconds_left
        iterate(self._time, orders, costs, self._steps, self._heat, self._work, seconds)
        if costs[1] < self.lowest:
            self.best, self.lowest, self._main = orders[1], float(costs[1]), (orders, costs)

    def _alternate(self) -> Iterator[None]:
        """After a beam, iterated greedy goes on from its result, if any, and then from the best."""
        rng, width = self.run.rng, 4.0
        while True:
            upper = self.lowest * (1 - _AMBITION * rng.random())
            idleness = math.exp(rng.uniform(*np.log(_IDLENESS)))
            turns, walk = 1.0, self._main
            for order in beam_search(self._time, int(width), upper, idleness):
                turns += _GREEDY_TURNS
                if order is None:
                    yield
                else:
                    walk = self._walk_from(order)
            for turn in range(int(turns)):
                self._iterate(*(walk if turn < turns / 2 else self._main))
                yield
            width = min(_GROWTH * width, 1 + _MOST_CELLS / (self._jobs + 4 * self._time.shape[1]))
