"""The first solution of a search by moves."""

import math

import mhbench


def start(run: mhbench.Run) -> tuple[mhbench.Neighbourhood, float]:
    """The moves from a feasible solution, and its cost. If there is none, the run is done."""
    moves, cost = run.use(mhbench.Neighbourhood), math.inf
    while cost == math.inf and not run.done:
        cost = moves.start(run.start)
        run.report(moves.current(), cost)
    return moves, cost
