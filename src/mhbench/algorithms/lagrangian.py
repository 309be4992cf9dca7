"""The Lagrangian heuristic."""

from mhbench.algorithms.parts.ascent import Ascending, Ascent
from mhbench.algorithms.parts.improver import Improver, Searching
from mhbench.core.capabilities import Construction, Relaxation
from mhbench.core.params import param
from mhbench.core.run import Run


class LagrangianHeuristic(Ascending, Searching):
    """Lagrangian heuristic: subgradient ascent, with each relaxed solution repaired."""

    needs = (Relaxation,)
    presets = {
        "miranda2008": {
            "relaxation": "pooled",
            "step_rule": "polyak",
            "step_size": 2.0,
            "step_patience": 30,
            "intensify": 0.0,
            "steps": 1,
            "iterations": 2500,
        }
    }

    steps: int = param(
        0,
        low=0,
        high=10_000,
        log=True,
        tune=(1, 40),
        help="Subgradient steps for each repair. 0 is 5, or 1 where steps are dear",
    )

    def solve(self, run: Run) -> None:
        ascent, improver = Ascent(run, self), Improver(run, self)
        if run.offers(Construction):
            improver.report(*run.use(Construction).greedy())  # The steps need an upper bound.
        for _ in self.rounds():
            for _ in range(self.steps or ascent.steps_per_repair):
                if run.done:
                    return
                ascent.step()
            if not run.done:
                improver.report(*ascent.relaxation.repair())
            improver.deepen()
