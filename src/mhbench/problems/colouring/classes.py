"""Colour classes, and how uncoloured nodes join them.

A solution has a colour for each node, and costs as many as it uses. Those that are returned number
their classes from the largest down, so that taking the first free colour drains the small ones.
"""

from typing import NamedTuple

import numpy as np

from mhbench.kernels import inline, kernel
from mhbench.problems.parts.arrays import Array, labels, shuffle
from mhbench.problems.parts.graphs import Adjacency, arcs

NONE = -1


def checked(graph: Adjacency, solution: Array) -> Array:
    """A copy with no colour unused, in which one end of each clash has no colour."""
    nodes = len(graph.first) - 1
    rule = f"a solution has a colour, from 0, for each of {nodes} nodes"
    colours = np.unique(labels(solution, nodes, 2**31, rule), return_inverse=True)[1]
    colours = colours.astype(np.int32)
    _strip_clashes(graph, colours)
    return colours


def tidy(colours: Array) -> tuple[Array, float]:
    """A whole colouring with its classes in order of size, and its cost."""
    sizes = np.bincount(colours)
    names = np.argsort(-sizes, kind="stable").argsort().astype(np.int32)
    return names[colours], float(np.count_nonzero(sizes))


@kernel
def _strip_clashes(graph: Adjacency, colours: Array) -> None:
    for node in range(len(colours)):
        own, clash = colours[node], False
        for arc in arcs(graph, node):
            clash |= colours[graph.head[arc]] == own
        colours[node] = NONE if clash else own


def complete(graph: Adjacency, colours: Array, stream: Array, by_saturation: bool = True) -> Array:
    """Give each node that has none its first free colour, in place, and return `colours`.

    They come in a random order, or as Brélaz (1979) has it: first the one that sees most colours.
    """
    if len(waiting := np.flatnonzero(colours == NONE)):
        degree = np.diff(graph.first)[waiting].astype(np.int64)
        seen = np.zeros((len(waiting), max(degree.max(), colours.max()) + 1), np.bool_)
        row_of = np.full(len(colours), NONE)
        row_of[waiting] = np.arange(len(waiting))
        # A colour seen outweighs any degree.
        urgency = degree / len(colours) if by_saturation else np.zeros(len(waiting))
        _colour(graph, colours, Waiting(waiting, row_of, seen, urgency), by_saturation, stream)
    return colours


class Waiting(NamedTuple):
    nodes: Array
    row_of: Array
    seen: Array
    """For each of them, the colours that its neighbours have."""
    urgency: Array


@inline
def _see(waiting: Waiting, row: int, colour: int, counts: bool) -> None:
    if row != NONE and colour != NONE and not waiting.seen[row, colour]:
        waiting.seen[row, colour] = True
        waiting.urgency[row] += counts


@kernel
def _colour(
    graph: Adjacency, colours: Array, waiting: Waiting, by_saturation: bool, stream: Array
) -> None:
    nodes, row_of, seen, urgency = waiting
    for node in nodes:
        for arc in arcs(graph, node):
            _see(waiting, row_of[node], colours[graph.head[arc]], by_saturation)
    shuffle(stream, nodes, len(nodes))
    for place in range(len(nodes)):
        for other in range(place + 1, len(nodes) if by_saturation else 0):
            if urgency[row_of[nodes[other]]] > urgency[row_of[nodes[place]]]:
                nodes[place], nodes[other] = nodes[other], nodes[place]
        node, colour = nodes[place], 0
        while seen[row_of[node], colour]:
            colour += 1
        colours[node] = colour
        for arc in arcs(graph, node):
            _see(waiting, row_of[graph.head[arc]], colour, by_saturation)
