"""TabuCol (Hertz and de Werra, 1987): with k colours, recolour nodes until no edge clashes."""

from typing import NamedTuple

import numpy as np

from mhbench.kernels import below, inline, kernel
from mhbench.problems.parts.arrays import Array, copy, fill, signed, unsigned
from mhbench.problems.parts.graphs import Adjacency, arcs

STEP, CLASHES, FEWEST, CLASHING = range(4)
_BARRED = 2**14
"""Stands for a tabu colour's clashes. No degree is as high."""
_TENURE, _TENURE_SHARE = 10, 0.6
"""A return is tabu for up to so many steps at random, and so many more for each clashing node."""


class Search(NamedTuple):
    colours: Array
    seen: Array
    """The gain table: for each node and colour, how many of its neighbours have it."""
    barred_until: Array
    clashing: Array
    """The nodes that have a neighbour of their own colour."""
    place: Array
    """Of each in that list."""
    counters: Array
    best: Array
    options: Array


def new_search(nodes: int, count: int) -> Search:
    colours, best = np.zeros((2, nodes), np.int32)
    seen, barred_until = np.zeros((2, nodes, count), np.int32)
    clashing, place = np.zeros((2, nodes), np.uint32)
    options = np.zeros(nodes, np.uint32)
    return Search(
        colours, seen, barred_until, clashing, place, np.zeros(4, np.int64), best, options
    )


@inline
def _enter(search: Search, node: int) -> None:
    search.clashing[search.counters[CLASHING]], search.place[node] = node, search.counters[CLASHING]
    search.counters[CLASHING] += 1


@inline
def _leave(search: Search, node: int) -> None:
    search.counters[CLASHING] -= 1
    last = search.clashing[search.counters[CLASHING]]
    search.clashing[search.place[node]], search.place[last] = last, search.place[node]


@kernel
def begin(graph: Adjacency, search: Search, stream: Array) -> None:
    """Start from `colours`. A node that has none takes one that clashes least."""
    colours, seen, counters = search.colours, search.seen, search.counters
    fill(counters, 0)
    for node in range(len(colours)):
        fill(seen[node], 0)
        fill(search.barred_until[node], 0)
    for coloured in (True, False):
        for node in range(len(colours)):
            if (colours[node] >= 0) != coloured:
                continue
            if not coloured:
                least = _least(search, unsigned(node), 0, 0)
                colours[node] = _colour_with(search, unsigned(node), least, 0, stream)
            for arc in arcs(graph, node):
                seen[graph.head[arc], colours[node]] += 1
    for node in range(len(colours)):
        counters[CLASHES] += seen[node, colours[node]]
        if seen[node, colours[node]]:
            _enter(search, node)
    counters[CLASHES] = counters[FEWEST] = counters[CLASHES] // 2
    copy(colours, search.best, len(colours))


@inline
def _least(search: Search, node: int, step: int, aspired: int) -> int:
    """Its fewest clashes in a colour that is not tabu, or has fewer than `aspired`."""
    least, now, level = np.int32(_BARRED), np.int32(step), np.int32(aspired)
    for colour in range(np.uint64(search.seen.shape[1])):
        count = search.seen[node, colour]
        barred = (search.barred_until[node, colour] > now) & (count >= level)
        least = min(least, np.int32(_BARRED) if barred else count)
    return signed(least)


@inline
def _colour_with(search: Search, node: int, clashes: int, step: int, stream: Array) -> int:
    """Another colour with so many clashes, and if possible one that is not tabu."""
    chosen, ties = -1, 0
    for colour in range(search.seen.shape[1]):
        if search.seen[node, colour] == clashes and colour != search.colours[node]:
            free = search.barred_until[node, colour] <= step
            ties += free
            if chosen < 0 or (free and below(stream, ties) == 0):
                chosen = colour
    return chosen


@inline
def _recolour(graph: Adjacency, search: Search, node: int, colour: int) -> None:
    colours, seen = search.colours, search.seen
    old, new = unsigned(colours[node]), unsigned(colour)
    search.counters[CLASHES] += seen[node, new] - seen[node, old]
    colours[node] = new
    for arc in arcs(graph, node):
        other = graph.head[arc]
        seen[other, old] -= 1
        seen[other, new] += 1
        if colours[other] == old and seen[other, old] == 0:
            _leave(search, other)
        elif colours[other] == new and seen[other, new] == 1:
            _enter(search, other)
    if seen[node, new] == 0:
        _leave(search, node)


@kernel
def tabu_steps(graph: Adjacency, search: Search, steps: int, stream: Array) -> None:
    """`best` is the last colouring with the fewest clashes. It stops if there are none."""
    colours, seen, counters = search.colours, search.seen, search.counters
    for _ in range(steps):
        if counters[CLASHES] == 0:
            return
        counters[STEP] += 1
        step, best, ties = counters[STEP], 2**30, 0
        for index in range(counters[CLASHING]):
            node = search.clashing[index]
            own = seen[node, unsigned(colours[node])]
            # Its own colour is tabu, and can never meet the aspiration.
            search.barred_until[node, unsigned(colours[node])] = step + 1
            least = _least(search, node, step, own + counters[FEWEST] - counters[CLASHES])
            if least < _BARRED and least - own <= best:
                ties = ties if least - own == best else 0
                search.options[ties], best, ties = node, least - own, ties + 1
        if ties == 0:
            continue
        node = search.options[below(stream, ties)]
        old = colours[node]
        _recolour(
            graph, search, node, _colour_with(search, node, seen[node, old] + best, step, stream)
        )
        tenure = below(stream, _TENURE) + int(_TENURE_SHARE * counters[CLASHING])
        search.barred_until[node, old] = step + 1 + tenure
        if counters[CLASHES] <= counters[FEWEST]:
            counters[FEWEST] = counters[CLASHES]
            copy(colours, search.best, len(colours))
