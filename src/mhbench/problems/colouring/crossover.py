"""Galinier and Hao's (1999) greedy partition crossover."""

import numpy as np

import mhbench
from mhbench.kernels import new_stream
from mhbench.problems.colouring.classes import NONE, checked, complete, tidy
from mhbench.problems.parts.arrays import Array
from mhbench.problems.parts.graphs import Adjacency


def inherit(a: Array, b: Array, count: int, rng: np.random.Generator) -> Array:
    """`count` classes: from each parent in turn, the largest among the nodes that are left."""
    child = np.full(len(a), NONE, np.int32)
    for colour in range(count):
        parent = (a, b)[colour % 2]
        left = (child == NONE) & (parent != NONE)
        if left.any():
            sizes = np.bincount(parent[left])
            child[left & (parent == (sizes + rng.random(len(sizes))).argmax())] = colour
    return child


class PartitionCrossover(mhbench.Crossover):
    def __init__(self, graph: Adjacency, run: mhbench.Run) -> None:
        self._graph, self._rng, self._stream = graph, run.rng, new_stream(run.rng)

    def combine(self, a: Array, b: Array) -> tuple[Array, float]:
        a, b = checked(self._graph, a), checked(self._graph, b)
        child = inherit(a, b, 1 + min(a.max(), b.max()), self._rng)
        return tidy(complete(self._graph, child, self._stream))
