"""What the problems on graphs share: checks, and each node's neighbours."""

from typing import Any, NamedTuple

import numpy as np

import mhbench
from mhbench.kernels import inline, kernel
from mhbench.problems.parts.arrays import Array, fill, whole_numbers


class Adjacency(NamedTuple):
    """Indices are unsigned, which spares numba a test of each."""

    first: Array
    """Node v's arcs are those from `first[v]` up to `first[v + 1]`."""
    head: Array
    weight: Array


def checked_edges(nodes: Any, edges: Any, most: int) -> tuple[int, Array]:
    count = int(whole_numbers("the number of nodes", nodes, 0, 1, most))
    empty = hasattr(edges, "__len__") and not len(edges)
    pairs = whole_numbers("an edge's node", np.zeros((0, 2)) if empty else edges, 2, 0, count - 1)
    if pairs.shape[1] != 2:
        raise mhbench.InputError("edges must be pairs of nodes")
    if len(loops := pairs[pairs[:, 0] == pairs[:, 1]]):
        raise mhbench.InputError(f"an edge joins node {loops[0, 0]} to itself")
    return count, pairs


def adjacency(nodes: int, edges: Array, weight: Array) -> Adjacency:
    """The weights of a repeated edge add up."""
    keys, arcs = np.unique(
        np.concatenate([edges, edges[:, ::-1]]) @ (nodes, 1), return_inverse=True
    )
    tail, head = np.divmod(keys, nodes)
    first = tail.searchsorted(np.arange(nodes + 1))
    weights = np.bincount(arcs, np.tile(weight, 2)).astype(float)
    return Adjacency(first.astype(np.uint32), head.astype(np.uint32), weights)


@inline
def arcs(graph: Adjacency, node: int) -> range:
    return range(graph.first[node], graph.first[node + 1])


@kernel
def spread(graph: Adjacency, seed: int, seen: Array, found: Array) -> None:
    """Fill `found` breadth first. When a component is spent, the next node by number goes on."""
    fill(seen, False)
    count = 0
    for place in range(len(found)):
        while count == place:
            if not seen[seed]:
                seen[seed], found[count], count = True, seed, count + 1
            seed = (seed + 1) % len(seen)
        for arc in arcs(graph, found[place]):
            if count < len(found) and not seen[graph.head[arc]]:
                seen[graph.head[arc]], found[count], count = True, graph.head[arc], count + 1


def region(graph: Adjacency, seed: int, size: int) -> Array:
    """So many of the nodes that are nearest to one."""
    found = np.empty(size, np.int64)
    spread(graph, int(seed), np.zeros(len(graph.first) - 1, np.bool_), found)
    return found
