"""The objective itself, for algorithms with operators of their own."""

from typing import Any

import numpy as np

from mhbench.core.capabilities import Array, Objective
from mhbench.core.errors import InputError
from mhbench.core.run import Run
from mhbench.kernels import cpu_seconds, kernel
from mhbench.problems.encoded.joining import DELTAS
from mhbench.problems.encoded.moves import Shape, copy
from mhbench.problems.encoded.pricing import Walker, change, insert_change, reverse_change, value
from mhbench.problems.encoded.program import Program
from mhbench.problems.encoded.search.cooling import next_look
from mhbench.problems.encoded.search.walking import Walk


@kernel
def function(x: Array, instance: Any) -> tuple[float, float]:
    cost, violation = value(x, instance)
    if cost != cost:
        raise InputError("the problem's objective or violation returned NaN")
    return cost, violation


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
        if program.is_compiled:
            self.function_is_compiled, self.data = True, program.instance
            self.function = program.kernels[function]
            offered = () if program.constrained else program.deltas
            for name, priced in zip(DELTAS, (change, insert_change, reverse_change), strict=True):
                setattr(self, name, program.kernels[priced] if name in offered else None)

    def evaluate(self, solution: Array) -> tuple[float, float]:
        return self._walk.value(solution)

    def evaluate_many(self, rows: Array) -> tuple[Array, Array]:
        walk, run, values = self._walk, self._walk.run, np.full((2, len(rows)), np.inf)
        if not len(rows) or run.done:
            run.count(len(rows) > 0)  # So that a loop which never looks at the budget is ended.
            return values[0], values[1]
        rows = walk.shape.checked_rows(np.asarray(rows)[: run.evaluations_left])
        done = walk.call(evaluate_rows, rows, values, run.seconds_left)
        if np.isnan(values[0, done - 1]):
            raise walk.fault()
        costs = np.where(values[1] > 0, np.inf, values[0])
        best = int(costs.argmin())
        run.report(rows[best], costs[best], evaluations=best + 1)
        run.count(done - best - 1)
        return values[0], values[1]
