"""A cut with its gain table: what each node would add to it by changing sides.

A solution has a side, 0 or 1, for each node. Its cost is the weight of the cut, negated.
"""

from typing import NamedTuple

import numpy as np

from mhbench.kernels import inline, kernel
from mhbench.problems.parts.arrays import Array, labels
from mhbench.problems.parts.graphs import Adjacency, arcs


class Cut(NamedTuple):
    spin: Array
    """1 for side 0 and −1 for side 1. It is 0 while a node has no side."""
    field: Array
    """The weighted sum of its neighbours' spins. A node's gain is its spin times this."""


def new_cut(graph: Adjacency) -> Cut:
    return Cut(*np.zeros((2, len(graph.first) - 1)))


def checked(graph: Adjacency, solution: Array) -> Array:
    count = len(graph.first) - 1
    return labels(solution, count, 2, f"a solution has a 0 or a 1 for each of {count} nodes")


def load(graph: Adjacency, solution: Array, cut: Cut) -> float:
    """Make `cut` that of a solution, and return its cost."""
    cut.spin[:] = 1 - 2 * checked(graph, solution)
    return tabulate(graph, cut)


def solution_of(cut: Cut) -> Array:
    return (cut.spin < 0).astype(np.int32)


def typical_field(graph: Adjacency) -> float:
    """The scale of gains: the median, over the nodes that have edges, of their root mean square."""
    nodes = np.arange(len(graph.first) - 1).repeat(np.diff(graph.first))
    squares = np.bincount(nodes, graph.weight**2)
    return float(np.sqrt(np.median(squares[squares > 0]))) if squares.any() else 1.0


@kernel
def tabulate(graph: Adjacency, cut: Cut) -> float:
    """Work out the fields afresh, and return the cost."""
    weight = 0.0
    for node in range(len(cut.spin)):
        field = 0.0
        for arc in arcs(graph, node):
            field += graph.weight[arc] * cut.spin[graph.head[arc]]
            weight += graph.weight[arc] * (cut.spin[node] > cut.spin[graph.head[arc]])
        cut.field[node] = field
    return -weight


@inline
def set_spin(graph: Adjacency, cut: Cut, node: int, spin: float) -> None:
    change, cut.spin[node] = spin - cut.spin[node], spin
    for arc in arcs(graph, node):
        cut.field[graph.head[arc]] += change * graph.weight[arc]


@kernel
def flip(graph: Adjacency, cut: Cut, node: int) -> None:
    set_spin(graph, cut, node, -cut.spin[node])
