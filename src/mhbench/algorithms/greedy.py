"""The simplest rival."""

from mhbench.algorithms.parts.improver import Improver, Searching
from mhbench.core.capabilities import Construction
from mhbench.core.params import param
from mhbench.core.run import Run


class Greedy(Searching):
    """Rival: one greedy solution, and a descent from it."""

    needs = (Construction,)

    intensify: float = param(0.0, low=0.0, high=0.0, tune=False, help="It has no deeper search")

    def solve(self, run: Run) -> None:
        Improver(run, self).report(*run.use(Construction).greedy())
