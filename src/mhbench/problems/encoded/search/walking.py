"""What the capabilities of an encoded problem share: a current solution, and calls of kernels."""

import math
from typing import Any

import numpy as np

from mhbench.core.capabilities import Array
from mhbench.core.errors import InputError
from mhbench.core.notes import warning
from mhbench.core.run import Run
from mhbench.kernels import new_stream
from mhbench.problems.encoded.moves import REAL
from mhbench.problems.encoded.pricing import DRIFT, Walker, value
from mhbench.problems.encoded.program import Program, read_only


class Walk:
    """A current solution `x`, on which the problem's copies of the kernels work."""

    def __init__(self, program: Program, run: Run) -> None:
        self.program, self.run, self.shape = program, run, program.shape
        self.tally, self._audit, self.recall = program.accounts(run)
        self.x: Array = np.zeros(self.shape.length, float if self.shape.kind == REAL else np.int64)
        self._calls = np.zeros(1, np.int64)
        self.stream = new_stream(run.rng)
        self._walker = Walker(self.x, read_only(self.x), self.stream, self._calls, self._audit)
        if program.note:
            run.add_note(program.note)

    def call(self, kernel: Any, *arguments: Any) -> Any:
        """Call a kernel whose first arguments are the shape, the walker and the instance."""
        first = self.shape, self._walker, self.program.instance
        return self.program.run(kernel, self.x, *first, *arguments)

    @property
    def left(self) -> int:
        """How many more evaluations may be made."""
        return max(0, self.tally.left - int(self._calls[0]))

    def mark_progress(self, cost: float, calls: int | None = None) -> bool:
        """`Run.mark_progress`, dated now, or so many calls after the last `settle`."""
        calls = int(self._calls[0]) if calls is None else calls
        return self.run.mark_progress(cost, uncounted=self.tally.uncounted + calls)

    def charge(self, evaluations: int) -> None:
        self._calls += evaluations

    def settle(self, returned: int) -> None:
        """Count the evaluations made, less one for each result, which the algorithm counts."""
        calls, self._calls[0] = int(self._calls[0]), 0
        self.tally.add(calls, returned)

    def hand_over(self, step: str, solution: Array, cost: float) -> tuple[Array, float]:
        """End a step that has one result."""
        self.recall.keep(step, solution, [cost])
        self.settle(1)
        return solution, cost

    def if_spent(self, solution: Array) -> tuple[Array, float] | None:
        """If no call is left, a copy of `solution` and its cost, which is recalled if it can be."""
        if self.left:
            return None
        solution = self.checked(solution).copy()
        cost = self.recall.cost(solution)
        return solution, self.cost(solution) if cost is None else cost

    def checked(self, solution: Array) -> Array:
        return self.program.members.checked_rows(np.asarray(solution)[None], named=False)[0]

    def value(self, solution: Array | None = None) -> tuple[float, float]:
        """The cost and violation of `solution`, which becomes the current one, or of that."""
        if solution is not None:
            self.x[:] = self.checked(solution)
        self._calls += 1
        cost, violation = self.program.run(value, self.x, self._walker.seen, self.program.instance)
        if math.isnan(cost):
            raise self.program.fault(self.x)
        return cost, violation

    def cost(self, solution: Array | None = None) -> float:
        cost, violation = self.value(solution)
        return math.inf if violation > 0 else cost

    def fault(self) -> InputError:
        """Why a kernel gave NaN."""
        if self._audit.findings[0]["kind"] >= 0:
            return self.program.wrong_delta(self.x, self._audit.findings[0])
        return self.program.fault(self.x)

    def strays(self, believed: float, cost: float) -> bool:
        """Whether a sum of deltas is further from the true cost than rounding explains."""
        scale = max(self._audit.findings[0]["largest"], abs(cost))
        return DRIFT * self.program.rounding * scale < abs(believed - cost) < math.inf

    def confirmed(self, believed: float, violation: float) -> tuple[float, float]:
        """The true value of `x`, which a kernel has priced. After a drift, each move is checked."""
        if not self.program.deltas:
            return believed, violation
        (cost, violation), found = self.value(), self._audit.findings[0]
        if found["drifted"] or (violation == 0 and self.strays(believed, cost)):
            found["drifted"], self._audit.wait[:] = 1, 0
            names = " and ".join(f"{self.program.name}.{name}" for name in self.program.deltas)
            self.run.add_note(warning(f"sums of {names} strayed from the objective"))
        return cost, violation
