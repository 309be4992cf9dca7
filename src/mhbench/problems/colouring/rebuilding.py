"""Destroy and repair: nodes lose their colours, and each takes the first that is free."""

import numpy as np

import mhbench
from mhbench.kernels import new_stream
from mhbench.problems.colouring.classes import NONE, checked, complete, tidy
from mhbench.problems.parts.arrays import Array
from mhbench.problems.parts.graphs import Adjacency, region


class Uncolouring(mhbench.DestroyRepair):
    """It takes any nodes, those near one of the smallest class, or whole classes from that on."""

    destroyers = ("random", "related", "classes")
    repairers = ("greedy", "saturation")

    def __init__(self, graph: Adjacency, run: mhbench.Run) -> None:
        self._graph, self._rng, self._stream = graph, run.rng, new_stream(run.rng)

    def _chosen(self, destroyer: str, colours: Array, size: int) -> Array:
        rng, count = self._rng, colours.max() + 1
        if destroyer == "random":
            return rng.permutation(len(colours))[:size]
        if destroyer == "related":
            return region(self._graph, rng.choice(np.flatnonzero(colours == count - 1)), size)
        return np.append(rng.random(count - 1), -1.0)[colours].argsort(kind="stable")[:size]

    def rebuild(
        self, solution: Array, size: int, *, destroy: int = 0, repair: int = 0
    ) -> tuple[Array, float]:
        self.check_step(size, destroy, repair)
        graph, size = self._graph, int(min(size, len(solution)))
        colours = tidy(complete(graph, checked(graph, solution), self._stream))[0]
        colours[self._chosen(self.destroyers[destroy], colours, size)] = NONE
        return tidy(complete(graph, colours, self._stream, by_saturation=bool(repair)))
