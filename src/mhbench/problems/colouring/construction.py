"""Ants that build one class at a time, as in Costa and Hertz's (1997) version of Leighton's RLF.

A trail lies on two nodes having the same colour. One of the two is the leader of the class: its
node of the highest degree, with which the class was begun.
"""

from typing import NamedTuple

import numpy as np

import mhbench
from mhbench.kernels import choose, inline, kernel
from mhbench.problems.colouring.classes import NONE, complete, tidy
from mhbench.problems.parts.ants import Ants, Rule, wear
from mhbench.problems.parts.arrays import Array, fill, signed
from mhbench.problems.parts.graphs import Adjacency, arcs


class Ant(NamedTuple):
    candidates: Array
    is_candidate: Array
    ties: Array
    """How many of a node's neighbours have been shut out of the class."""
    weights: Array
    stream: Array


@inline
def _admit(graph: Adjacency, ant: Ant, node: int, count: int) -> int:
    """Shut out the node's neighbours, and return how many candidates are left."""
    ant.is_candidate[node] = False
    for arc in arcs(graph, node):
        if ant.is_candidate[graph.head[arc]]:
            ant.is_candidate[graph.head[arc]] = False
            for further in arcs(graph, signed(graph.head[arc])):
                ant.ties[graph.head[further]] += 1
    kept = 0
    for index in range(count):
        ant.candidates[kept] = ant.candidates[index]
        kept += ant.is_candidate[ant.candidates[index]]
    return kept


@kernel
def walk(
    graph: Adjacency,
    by_degree: Array,
    visibility: Array,
    trails: Array,
    rule: Rule,
    ant: Ant,
    colours: Array,
) -> int:
    """`visibility` is given for each number of `ties`. Returns how many colours are used."""
    fill(colours, NONE)
    used = 0
    for leader in by_degree:
        if colours[leader] != NONE:
            continue
        count = 0
        for node in by_degree:
            ant.candidates[count], ant.ties[node] = node, 0
            ant.is_candidate[node] = colours[node] == NONE
            count += colours[node] == NONE
        node = leader
        while True:
            colours[node] = used
            wear(trails, leader, node, rule)
            count = _admit(graph, ant, node, count)
            if count == 0:
                break
            for index in range(count):
                option = ant.candidates[index]
                ant.weights[index] = trails[leader, option] * visibility[ant.ties[option]]
            node = ant.candidates[choose(ant.stream, ant.weights, count, rule.q0)]
        used += 1
    return used


class ClassAnts(Ants):
    """A node's visibility is 1 + its neighbours that the class has shut out, or if `static` 1."""

    def __init__(self, graph: Adjacency, run: mhbench.Run, visibility: str = "marginal") -> None:
        nodes, degree = len(graph.first) - 1, np.diff(graph.first).astype(np.int64)
        super().__init__(run, (nodes, nodes), nodes)
        self._graph, self._by_degree = graph, np.argsort(-degree, kind="stable")
        self._seen = 1.0 + np.arange(degree.max() + 1) * (visibility != "static")
        candidates, ties = np.zeros((2, nodes), np.int64)
        self._ant = Ant(candidates, np.zeros(nodes, np.bool_), ties, np.zeros(nodes), self.stream)

    def greedy(self) -> tuple[Array, float]:
        """Brélaz's (1979) DSATUR."""
        return tidy(complete(self._graph, np.full(self.decisions, NONE, np.int32), self.stream))

    def survey(self, trails: Array, rule: Rule, within: Array | None) -> None:
        self._visibility = self._seen**rule.beta

    def walk(self, trails: Array, rule: Rule, solution: Array) -> float:
        view = self._by_degree, self._visibility
        return walk(self._graph, *view, trails, rule, self._ant, solution)

    def components(self, solutions: Array) -> Array:
        order, rows = self._by_degree, np.empty(solutions.shape, np.int64)
        for row, colours in zip(rows, solutions, strict=True):
            _, firsts, classes = np.unique(colours[order], return_index=True, return_inverse=True)
            row[:] = order[firsts[classes]] * self.decisions + order
        return rows
