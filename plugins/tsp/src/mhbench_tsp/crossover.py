"""Crossovers of tours: mostly by their edges, and sometimes by their order."""

import numpy as np

import mhbench
from mhbench.kernels import below, inline, kernel, new_stream
from mhbench_tsp.cities import Array, Map, checked, length_of

_BY_ORDER = 0.2
"""The share of children that come from the order crossover, which brings in more new edges."""


@inline
def _link(tour: Array, links: Array) -> None:
    for place in range(len(tour)):
        links[tour[place], 0], links[tour[place - 1], 1] = tour[place - 1], tour[place]


@inline
def _shared(links: Array, city: int, other: int) -> bool:
    return (other in (links[0, city, 0], links[0, city, 1])) and (
        other in (links[1, city, 0], links[1, city, 1])
    )


@inline
def _is_end(links: Array, city: int) -> bool:
    """Whether a path of shared edges ends at the city, so that a tour may enter it there."""
    return not (_shared(links, city, links[0, city, 0]) and _shared(links, city, links[0, city, 1]))


@kernel
def cross(
    cities: Map, a: Array, b: Array, by_order: bool, links: Array, stream: Array, child: Array
) -> float:
    """Follow every edge that the parents share, and join those paths.

    By edges, the next path is reached by the shorter of the parents' own, or else is the nearest.
    By order, a stretch follows the first parent, and the other paths come in the second's order.
    """
    count, free = len(a), links[2, :, 0]
    _link(a, links[0])
    _link(b, links[1])
    free[:] = 1
    here, stretch, cursor = below(stream, count), below(stream, count), 0
    for _ in range(count):
        here = here if _is_end(links, here) else links[0, here, 0]
    for place in range(count):
        child[place], free[here], chosen, least = here, 0, -1, np.inf
        for option in range(4):
            other = links[option // 2, here, option % 2]
            length = -1.0 if _shared(links, here, other) else cities.distance[here, other]
            allowed = length < 0 or not by_order or (option == 1 and place < stretch)
            if free[other] and allowed and length < least:
                chosen, least = other, length
        while by_order and chosen < 0 and cursor < count:
            if free[b[cursor]] and _is_end(links, b[cursor]):
                chosen = b[cursor]
            cursor += 1
        for other in range(count if chosen < 0 else 0):
            if free[other] and cities.distance[here, other] < least and _is_end(links, other):
                chosen, least = other, cities.distance[here, other]
        here = chosen
    return length_of(cities.distance, child)


class TourCrossover(mhbench.Crossover):
    def __init__(self, cities: Map, run: mhbench.Run) -> None:
        self._cities, self._rng, self._stream = cities, run.rng, new_stream(run.rng)
        self._count = len(cities.distance)
        self._links = np.zeros((3, self._count, 2), np.int32)

    def combine(self, a: Array, b: Array) -> tuple[Array, float]:
        a, b = checked(a, self._count), checked(b, self._count)
        child = np.empty(self._count, np.int32)
        by_order = self._rng.random() < _BY_ORDER
        return child, cross(self._cities, a, b, by_order, self._links, self._stream, child)
