"""An encoded problem that counts the calls of its objective."""

import numpy as np

import mhbench

CALLS = [0]
FIRST_CHECKS = 5
"""Four trials of a new problem, and the referee."""
LAST_CHECKS = 3
"""The second delta of a last swap, and the calls that confirm the last solutions."""


class Counted(mhbench.EncodedProblem):
    def space(self, instance):
        return instance["space"]

    @staticmethod
    def objective(x, instance):
        CALLS[0] += 1
        return float((x * instance["w"]).sum())


def counted(space):
    return {"space": space, "w": np.arange(50) - 3.5}


def best_of_many(run):
    """It counts only the move that it makes."""
    moves = run.use(mhbench.Neighbourhood)
    cost = moves.start()
    run.report(moves.current(), cost)
    while not run.done:
        rows, deltas = moves.sample(10)
        cost = moves.apply(rows[deltas.argmin()]) if np.isfinite(deltas.min()) else cost
        run.report(moves.current(), cost)
