"""Ants that build active schedules, by Giffler and Thompson's (1960) method.

A trail lies on one operation following another, as with Colorni et al. (1994), but on the same
machine: the row is the operation before, or the machine if there is none, and the column the job.
"""

from typing import NamedTuple

import numpy as np

import mhbench
from mhbench.kernels import choose, inline, kernel
from mhbench.problems.jobshop import graph
from mhbench.problems.parts.ants import Ants, Rule, wear
from mhbench.problems.parts.arrays import Array, fill


class Ant(NamedTuple):
    due: Array
    """Each job's next operation."""
    job_free: Array
    machine_free: Array
    latest: Array
    """Each machine's row of the trails."""
    options: Array
    weights: Array
    stream: Array


@inline
def _start(shop: graph.Operations, ant: Ant, job: int) -> int:
    return max(ant.job_free[job], ant.machine_free[shop.machine[ant.due[job]]])


@inline
def _conflict_set(shop: graph.Operations, ant: Ant) -> tuple[int, int]:
    """List the jobs that compete with the operation that can end first.

    Returns how many they are, and their earliest start.
    """
    none, first, soonest = len(shop.time) - 1, 0, 2**62
    for job in range(shop.jobs):
        if ant.due[job] != none and _start(shop, ant, job) + shop.time[ant.due[job]] < soonest:
            first, soonest = job, _start(shop, ant, job) + shop.time[ant.due[job]]
    count, earliest = 0, soonest
    for job in range(shop.jobs):
        rival = ant.due[job] != none and shop.machine[ant.due[job]] == shop.machine[ant.due[first]]
        if rival and (job == first or _start(shop, ant, job) < soonest):
            ant.options[count], count = job, count + 1
            earliest = min(earliest, _start(shop, ant, job))
    return count, earliest


@kernel
def walk(
    shop: graph.Operations,
    work_left: Array,
    patience: float,
    trails: Array,
    rule: Rule,
    ant: Ant,
    solution: Array,
) -> int:
    """Visibility is the job's work left, over 1 + the machine's wait for it / `patience`."""
    fill(ant.job_free, 0)
    fill(ant.machine_free, 0)
    for job in range(shop.jobs):
        ant.due[job] = job * shop.steps
    for machine in range(shop.machines):
        ant.latest[machine] = len(solution) + machine
    makespan = 0
    for place in range(len(solution)):
        count, earliest = _conflict_set(shop, ant)
        machine = shop.machine[ant.due[ant.options[0]]]
        for option in range(count):
            job = ant.options[option]
            seen = work_left[ant.due[job]] / (1.0 + (_start(shop, ant, job) - earliest) / patience)
            ant.weights[option] = trails[ant.latest[machine], job] * seen**rule.beta
        job = solution[place] = ant.options[choose(ant.stream, ant.weights, count, rule.q0)]
        wear(trails, ant.latest[machine], job, rule)
        end = _start(shop, ant, job) + shop.time[ant.due[job]]
        ant.job_free[job] = ant.machine_free[machine] = end
        ant.latest[machine], ant.due[job] = ant.due[job], shop.job_after[ant.due[job]]
        makespan = max(makespan, end)
    return makespan


class DispatchingAnts(Ants):
    """The `static` visibility is the work left alone."""

    def __init__(
        self, shop: graph.Operations, run: mhbench.Run, visibility: str = "marginal"
    ) -> None:
        count = shop.jobs * shop.steps
        super().__init__(run, (count + shop.machines, shop.jobs), count)
        time = shop.time[:-1].reshape(shop.jobs, shop.steps)
        left = 1.0 + time[:, ::-1].cumsum(axis=1)[:, ::-1].ravel()
        self._shop, self._work_left = shop, left / left.max()
        self._patience = np.inf if visibility == "static" else 0.25 * (float(time.mean()) or 1.0)
        due, job_free, options = np.zeros((3, shop.jobs), np.int64)
        machine_free, latest = np.zeros((2, shop.machines), np.int64)
        weights = np.zeros(shop.jobs)
        self._ant = Ant(due, job_free, machine_free, latest, options, weights, self.stream)
        self._schedule = graph.new_schedule(shop)

    def walk(self, trails: Array, rule: Rule, solution: Array) -> float:
        return walk(self._shop, self._work_left, self._patience, trails, rule, self._ant, solution)

    def components(self, solutions: Array) -> Array:
        shop, count = self._shop, self.decisions
        rows = np.empty((len(solutions), count), np.int64)
        for row, solution in zip(rows, solutions, strict=True):
            graph.load(shop, solution, self._schedule)
            before = self._schedule.before[:-1]
            row[:] = np.where(before == count, count + shop.machine[:-1], before)
        return rows * shop.jobs + np.arange(count) // shop.steps
