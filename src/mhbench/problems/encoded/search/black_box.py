"""The objective itself, for algorithms with operators of their own."""

from typing import Any, NamedTuple

import numpy as np

from mhbench.core.capabilities import Array, Objective
from mhbench.core.errors import InputError
from mhbench.core.run import Run
from mhbench.kernels import cpu_seconds, kernel
from mhbench.problems.encoded.moves import REAL, Shape, copy
from mhbench.problems.encoded.pricing import Walker, change, insert_change, reverse_change, value
from mhbench.problems.encoded.program import Program
from mhbench.problems.encoded.search.cooling import next_look
from mhbench.problems.encoded.search.walking import Walk


class Data(NamedTuple):
    """What an algorithm passes to the compiled functions."""

    instance: Any
    calls: Array  # The tally's `own_calls`.


@kernel
def function(x: Array, data: Data) -> tuple[float, float]:
    data.calls[0] += 1
    cost, violation = value(x, data.instance)
    if cost != cost:
        raise InputError("the problem's objective or violation returned NaN")
    return cost, violation


@kernel
def delta(x: Array, data: Data, first: int, second: int) -> float:
    data.calls[0] += 1
    return change(x, data.instance, first, second)


@kernel
def insert_delta(x: Array, data: Data, first: int, second: int) -> float:
    data.calls[0] += 1
    return insert_change(x, data.instance, first, second)


@kernel
def reverse_delta(x: Array, data: Data, first: int, second: int) -> float:
    data.calls[0] += 1
    return reverse_change(x, data.instance, first, second)


@kernel
def evaluate_rows(
    shape: Shape, walker: Walker, instance: Any, rows: Array, values: Array, seconds: float
) -> int:
    """Fill `values` with a row of costs and one of violations. Returns how many it got through."""
    started, look = cpu_seconds(), 0.0
    for row in range(len(rows)):
        copy(rows[row], walker.x)
        values[0, row], values[1, row] = value(walker.seen, instance)
        if row >= look:
            look = next_look(row + 1.0, cpu_seconds() - started, seconds)
        if look < 0 or values[0, row] != values[0, row]:
            return row + 1
    return len(rows)


class BlackBox(Objective):
    def __init__(self, program: Program, run: Run) -> None:
        self._walk, self.space = Walk(program, run), program.space
        self._tally = self._walk.tally
        self._confirms = program.shape.kind == REAL and program.constrained and program.is_compiled
        if program.is_compiled:
            self.function_is_compiled, self.data = (
                True,
                Data(program.instance, self._tally.own_calls),
            )
            self.function = program.kernels[function]
            offered = () if program.constrained else program.deltas
            for priced in (delta, insert_delta, reverse_delta):
                name = priced.__name__
                setattr(self, name, program.kernels[priced] if name in offered else None)

    def evaluate(self, solution: Array) -> tuple[float, float]:
        cost, violation = self._walk.value(solution)
        self._tally.expect(1)
        if self._confirms and not violation and cost < self._walk.run.best_cost:
            violation = self._confirmed_violation(self._walk.x)
        return cost, violation

    def evaluate_many(self, rows: Array) -> tuple[Array, Array]:
        walk, run, values = self._walk, self._walk.run, np.full((2, len(rows)), np.inf)
        if not len(rows) or not run.evaluations_left or not run.seconds_left:
            if len(rows) and not run.evaluations_left:
                run.count(1)  # This ends a loop that has no end.
            return values[0], values[1]
        rows = walk.program.members.checked_rows(np.asarray(rows)[: run.evaluations_left])
        done = walk.call(evaluate_rows, rows, values, run.seconds_left)
        if np.isnan(values[0, done - 1]):
            raise walk.fault()
        self._tally.expect(done)
        costs = np.where(values[1] > 0, np.inf, values[0])
        counted, lowest = 0, run.best_cost
        for row in np.flatnonzero(costs < lowest).tolist():
            if costs[row] < lowest and self._confirms:
                values[1, row] = self._confirmed_violation(rows[row])
            if costs[row] < lowest and not values[1, row]:
                lowest = run.report(rows[row], costs[row], evaluations=row + 1 - counted)
                counted = row + 1
        run.count(done - counted)
        return values[0], values[1]

    def _confirmed_violation(self, x: Array) -> float:
        """Real numbers end on a constraint's very edge, where compiled code may round otherwise."""
        return max(0.0, self._walk.program.plain_violation(x))
