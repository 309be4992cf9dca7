"""Random Kempe chain moves, which never make a clash. A move is a row of a node and a colour.

The node takes that colour, and the two colours change places on all that is joined to it in them.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

import mhbench
from mhbench.kernels import below, kernel, new_stream
from mhbench.problems.colouring.classes import NONE, checked, complete, tidy
from mhbench.problems.parts.arrays import Array
from mhbench.problems.parts.graphs import Adjacency, arcs


class Chain(NamedTuple):
    nodes: Array
    within: Array


@kernel
def follow(graph: Adjacency, colours: Array, node: int, colour: int, chain: Chain) -> int:
    """List the chain's nodes, and return how many they are."""
    pair, count, done = colours[node] + colour, 1, 0
    chain.nodes[0], chain.within[node] = node, True
    while done < count:
        own, done = chain.nodes[done], done + 1
        for arc in arcs(graph, own):
            other = graph.head[arc]
            if colours[other] == pair - colours[own] and not chain.within[other]:
                chain.nodes[count], chain.within[other], count = other, True, count + 1
    for index in range(count):
        chain.within[chain.nodes[index]] = False
    return count


@kernel
def sample(
    graph: Adjacency,
    colours: Array,
    sizes: Array,
    chain: Chain,
    stream: Array,
    moves: Array,
    deltas: Array,
) -> None:
    """A class is emptied only if its one node moves alone. A mere change of names is barred."""
    for row in range(len(moves)):
        node = moves[row, 0] = below(stream, len(colours))
        own = colours[node]
        colour = moves[row, 1] = (own + 1 + below(stream, len(sizes) - 1)) % len(sizes)
        length = follow(graph, colours, node, colour, chain)
        idle = colour == own or length == sizes[own] + sizes[colour]
        deltas[row] = np.inf if idle else -1.0 if length == sizes[own] == 1 else 0.0


class KempeChains(mhbench.Neighbourhood):
    def __init__(self, graph: Adjacency, run: mhbench.Run) -> None:
        self._graph, self._stream, nodes = graph, new_stream(run.rng), len(graph.first) - 1
        self._chain = Chain(np.zeros(nodes, np.int64), np.zeros(nodes, np.bool_))

    def start(self, solution: Array | None = None) -> float:
        blank = np.full(len(self._chain.nodes), NONE, np.int32)
        colours = blank if solution is None else checked(self._graph, solution)
        self._colours = complete(self._graph, colours, self._stream)
        return self._count()

    def _count(self) -> float:
        self._sizes = np.bincount(self._colours)
        if not self._sizes.all():
            self._colours = tidy(self._colours)[0]
            self._sizes = np.bincount(self._colours)
        return float(len(self._sizes))

    def current(self) -> Array:
        return self._colours.copy()

    def sample(self, count: int) -> tuple[Array, Array]:
        moves, deltas = np.empty((count, 2), np.int64), np.empty(count)
        sample(self._graph, self._colours, self._sizes, self._chain, self._stream, moves, deltas)
        return moves, deltas

    def apply(self, move: Array) -> float:
        colours, (node, colour) = self._colours, map(int, move)
        pair = colours[node] + colour
        nodes = self._chain.nodes[: follow(self._graph, colours, node, colour, self._chain)]
        colours[nodes] = pair - colours[nodes]
        return self._count()

    def touches(self, move: Array) -> Sequence[Hashable]:
        return [int(move[0])]
