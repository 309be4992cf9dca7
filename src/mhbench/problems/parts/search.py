"""A deeper search that goes on from one call to the next."""

import math
from abc import abstractmethod

import mhbench
from mhbench.kernels import new_stream
from mhbench.problems.parts.arrays import Array


class ContinuedSearch(mhbench.LocalSearch):
    """`intensify` does a fixed amount of work, of about a millisecond, so that runs repeat.

    Given a solution as good as the last that it returned, it goes on where it stopped. It takes up
    a better one, and starts afresh from a worse one.
    """

    best: Array

    def __init__(self, run: mhbench.Run) -> None:
        self.run, self.stream, self.lowest = run, new_stream(run.rng), -math.inf

    @abstractmethod
    def priced(self, solution: Array) -> tuple[Array, float]:
        """A copy that kernels can trust, and its cost."""

    def forget(self) -> None:
        """Drop what has been learnt."""

    def take_up(self) -> None:
        """Go on from `best`."""

    @abstractmethod
    def advance(self) -> None:
        """Search, and keep `best` and its cost `lowest` up to date."""

    def intensify(self, solution: Array) -> tuple[Array, float]:
        given, (solution, cost) = solution, self.priced(solution)
        if cost == math.inf:
            return self.improve(given)
        if cost > self.lowest:
            self.forget()
        if cost != self.lowest:
            self.best, self.lowest = solution.copy(), cost
            self.take_up()
        self.advance()
        return (self.best.copy(), self.lowest) if self.lowest < cost else (solution, cost)
