"""Ants that give each node a side, breadth first, with a trail for each node on each side."""

import math

import numpy as np

import mhbench
from mhbench.kernels import choose, kernel
from mhbench.problems.maxcut import gains
from mhbench.problems.maxcut.gains import Cut, set_spin
from mhbench.problems.parts.ants import Ants, Rule, wear
from mhbench.problems.parts.arrays import Array, fill
from mhbench.problems.parts.graphs import Adjacency, region


@kernel
def walk(
    graph: Adjacency,
    order: Array,
    trails: Array,
    rule: Rule,
    sharpness: float,
    cut: Cut,
    weights: Array,
    stream: Array,
) -> float:
    """One side's visibility over the other's is exp(`sharpness` × what more it would cut)."""
    fill(cut.spin, 0.0)
    fill(cut.field, 0.0)
    for node in order:
        lean = rule.beta * sharpness * cut.field[node]
        weights[0] = trails[node, 0] * math.exp(min(0.0, -lean))
        weights[1] = trails[node, 1] * math.exp(min(0.0, lean))
        side = 0 if node == order[0] else choose(stream, weights, 2, rule.q0)
        wear(trails, node, side, rule)
        set_spin(graph, cut, node, 1.0 - 2.0 * side)
    return gains.tabulate(graph, cut)


class SideAnts(Ants):
    """A cut and its mirror image are the same, so the first node is always on side 0.

    The `static` visibility is none at all.
    """

    def __init__(self, graph: Adjacency, run: mhbench.Run, visibility: str = "marginal") -> None:
        nodes = len(graph.first) - 1
        super().__init__(run, (nodes, 2), nodes)
        self._graph, self._cut, self._weights = graph, gains.new_cut(graph), np.zeros(2)
        self._order = region(graph, int(np.diff(graph.first).argmax()), nodes)
        self._sharpness = 0.0 if visibility == "static" else 2 / gains.typical_field(graph)

    def walk(self, trails: Array, rule: Rule, solution: Array) -> float:
        scratch = self._cut, self._weights, self.stream
        cost = walk(self._graph, self._order, trails, rule, self._sharpness, *scratch)
        solution[:] = gains.solution_of(self._cut)
        return cost

    def components(self, solutions: Array) -> Array:
        return (solutions != solutions[:, self._order[:1]]) + 2 * np.arange(self.decisions)
