"""Descent by granular moves, and string removal under annealing as the deeper search.

That is Christiaens and Vanden Berghe's (2020) SISR. It cools as the run's budget is spent. Unlike
theirs it may overload vehicles, at a penalty that follows how often it does.
"""

import math
from typing import NamedTuple

import numpy as np

import mhbench
from mhbench.kernels import below, inline, kernel, uniform
from mhbench.problems.cvrp import moves, rebuilding
from mhbench.problems.cvrp.instance import Network, checked, cost_of
from mhbench.problems.cvrp.rebuilding import (
    FURTHEST,
    LARGEST,
    NEAREST,
    SHUFFLED,
    Step,
    begin,
    cut_strings,
    put_back,
)
from mhbench.problems.cvrp.routes import Routes, new_routes, pack, unpack
from mhbench.problems.parts.arrays import Array, copy, signed
from mhbench.problems.parts.search import ContinuedSearch

_HOT, _COLD = 1.2, 0.015
"""The first and the last temperature, over the mean length of an edge."""
_MOST_REMOVED = 15
_ORDERS = 4 * (SHUFFLED, LARGEST) + 2 * (FURTHEST,) + (NEAREST,)
_FEASIBLE, _REACTION = 0.3, 0.2
"""The share of steps that should end with no overload, and how fast the penalty follows it."""
_PENALTIES = 1e-3, 10.0, 1e4
"""The least, the first and the most, in mean edges for an overload of a mean demand."""
_ROUNDING = 1e-12
"""A gain of less than this share of the cost may be an error of the sums."""


class Walk(NamedTuple):
    trial: Routes
    current: Routes
    costs: Array
    """Of the current routes, and of the best."""
    overload: Array
    """One number: that of the current routes."""
    best: Array


@inline
def _copy_touched(source: Routes, target: Routes, step: Step) -> None:
    for index in range(step.counts[1]):
        route = step.touched[index]
        copy(source.stops[route], target.stops[route], source.size[route] + 2)
        target.size[route], target.load[route] = source.size[route], source.load[route]
    for index in range(step.counts[1]):
        route = step.touched[index]
        for place in range(1, source.size[route] + 1):
            target.route_of[source.stops[route, place]] = route
    target.in_use[0] = source.in_use[0]


@inline
def _overload(network: Network, routes: Routes, step: Step) -> int:
    """Of the routes that the step has touched."""
    total = 0
    for index in range(step.counts[1]):
        total += max(0, routes.load[step.touched[index]] - network.capacity)
    return total


@kernel
def anneal(
    network: Network, walk: Walk, step: Step, steps: int, temperature: float, penalty: float
) -> int:
    """Returns after how many of the steps no vehicle was overloaded."""
    trial, costs, stream, feasible = walk.trial, walk.costs, step.stream, 0
    for _ in range(steps):
        begin(step)
        wanted = 1 + below(stream, _MOST_REMOVED)
        change = cut_strings(network, trial, step, signed(rebuilding.LONGEST_STRING), wanted)
        change += put_back(network, trial, step, _ORDERS[below(stream, len(_ORDERS))], penalty)
        heavier = _overload(network, trial, step) - _overload(network, walk.current, step)
        if change + penalty * heavier > -temperature * math.log(1.0 - uniform(stream)):
            _copy_touched(walk.current, trial, step)
        else:
            _copy_touched(trial, walk.current, step)
            costs[0] += change
            walk.overload[0] += heavier
            if walk.overload[0] == 0 and costs[0] < costs[1] * (1 - _ROUNDING):
                pack(trial, walk.best)
                costs[0] = costs[1] = cost_of(network, walk.best)
        feasible += walk.overload[0] == 0
    return feasible


class StringRemoval(ContinuedSearch):
    def __init__(self, network: Network, run: mhbench.Run) -> None:
        super().__init__(run)
        self._network, self._plan = network, moves.new_indexed(network)
        self._step = rebuilding.new_step(network, self.stream)
        self._routes = new_routes(network), new_routes(network)

    def priced(self, solution: Array) -> tuple[Array, float]:
        solution = checked(self._network, solution)
        return solution, cost_of(self._network, solution)

    def improve(self, solution: Array) -> tuple[Array, float]:
        network, solution = self._network, checked(self._network, solution)
        moves.load_plan(network, solution, self._plan)
        least_gain = _ROUNDING * network.distance[0].sum()
        moves.descend(network, self._plan, least_gain, self.run.seconds_left)
        pack(self._plan.routes, solution)
        return solution, cost_of(network, solution)

    def take_up(self) -> None:
        for routes in self._routes:
            unpack(self._network, self.best, routes)
        self._walk = Walk(*self._routes, np.full(2, self.lowest), np.zeros(1, np.int64), self.best)

    def forget(self) -> None:
        self._penalty = _PENALTIES[1]

    def advance(self) -> None:
        network, count = self._network, len(self.best)
        edge = self.lowest / (count + np.count_nonzero(self.best < 0))
        temperature = edge * _HOT * (_COLD / _HOT) ** self.run.progress
        penalty = self._penalty * edge / (network.demand[1:].mean() or 1.0)
        steps = min(1000, 5 * count)
        feasible = anneal(network, self._walk, self._step, steps, temperature, penalty)
        self._penalty *= math.exp(_REACTION * (_FEASIBLE - feasible / steps))
        self._penalty = min(max(self._penalty, _PENALTIES[0]), _PENALTIES[2])
        self.lowest = float(self._walk.costs[1])
