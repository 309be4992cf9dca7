"""Ants that fill the order from its front, with a trail for each job at each place.

That is where Stützle, "An ant approach to the flow shop problem" (1998), puts them.
"""

from typing import NamedTuple

import numpy as np

import mhbench
from mhbench.kernels import choose, inline, kernel
from mhbench.problems.flowshop.insertion import insert_rest, new_tables
from mhbench.problems.parts.ants import Ants, Rule, wear
from mhbench.problems.parts.arrays import Array, fill


class Ant(NamedTuple):
    front: Array
    """When each machine is free."""
    weights: Array
    stream: Array


@inline
def _idle_time(time: Array, job: int, front: Array) -> int:
    """How long the machines would wait in all, if the job came next."""
    end = idle = 0
    for machine in range(len(front)):
        idle += max(0, end - front[machine])
        end = max(end, front[machine]) + time[job, machine]
    return idle


@kernel
def walk(time: Array, trails: Array, rule: Rule, unit: float, ant: Ant, order: Array) -> int:
    """Visibility is 1 / (1 + idle time / unit), or 1 if there is no unit."""
    jobs = len(order)
    fill(ant.front, 0)
    for job in range(jobs):
        order[job] = job
    for place in range(jobs):
        for option in range(jobs - place):
            job = order[place + option]
            ant.weights[option] = trails[place, job]
            if unit > 0.0 and rule.beta > 0.0:
                seen = unit / (unit + _idle_time(time, job, ant.front))
                ant.weights[option] *= seen * seen if rule.beta == 2.0 else seen**rule.beta
        chosen = place + choose(ant.stream, ant.weights, jobs - place, rule.q0)
        order[place], order[chosen], end = order[chosen], order[place], 0
        wear(trails, place, order[place], rule)
        for machine in range(len(ant.front)):
            end = ant.front[machine] = max(end, ant.front[machine]) + time[order[place], machine]
    return ant.front[-1]


class OrderAnts(Ants):
    """The `static` visibility is none at all, as in that paper."""

    def __init__(self, time: Array, run: mhbench.Run, visibility: str = "marginal") -> None:
        jobs, machines = time.shape
        super().__init__(run, (jobs, jobs), jobs)
        self._time, self._unit = time, 0.0 if visibility == "static" else float(time.mean())
        self._ant = Ant(np.zeros(machines, np.int64), np.zeros(jobs), self.stream)

    def greedy(self) -> tuple[Array, float]:
        """Nawaz, Enscore and Ham's (1983): the longest job first, and each at its best place."""
        time = self._time
        order = np.argsort(-time.sum(axis=1), kind="stable").astype(np.int32)
        return order, float(insert_rest(time, order, 0, new_tables(time), self.stream))

    def walk(self, trails: Array, rule: Rule, solution: Array) -> float:
        return walk(self._time, trails, rule, self._unit, self._ant, solution)

    def components(self, solutions: Array) -> Array:
        return solutions + self.decisions * np.arange(self.decisions)
