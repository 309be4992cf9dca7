"""Destroy and repair: cities are taken out of a tour, and each is put back where it adds least."""

import numpy as np

import mhbench
from mhbench.kernels import below, cpu_seconds, inline, kernel, new_stream, uniform
from mhbench_tsp.cities import Array, Map, checked, length_of

Scratch = tuple[Array, Array, Array]
"""A key for each place, the places or cities that are out, and a random stream."""
_RANDOM, _WORST, _RELATED = range(3)
_REGRET_VIEW = 12
"""Regret weighs so many of the waiting cities at a time, so that a step stays short."""


@inline
def _best_gap(distance: Array, tour: Array, city: int) -> tuple[int, float]:
    """The place before which the city adds least, and what more it adds at the second best."""
    place, best, second, before = 0, np.inf, np.inf, tour[-1]
    for gap, after in enumerate(tour):
        added = distance[city, before] + distance[city, after] - distance[before, after]
        if added < second:
            place, best, second = (gap, added, best) if added < best else (place, best, added)
        before = after
    return place, second - best


@inline
def _key(distance: Array, tour: Array, place: int, seed: int, destroy: int, luck: float) -> float:
    """The places with the lowest keys are taken out."""
    before, city, after = tour[place - 1], tour[place], tour[(place + 1) % len(tour)]
    if destroy == _WORST:
        return (distance[before, after] - distance[before, city] - distance[city, after]) * luck**2
    if destroy == _RELATED:
        return distance[tour[seed], city] * (1 + 0.3 * luck)
    return luck if destroy == _RANDOM else (place - seed) % len(tour)


@inline
def _take_out(distance: Array, tour: Array, size: int, destroy: int, scratch: Scratch) -> None:
    """Move `size` cities to the end of the tour, in a random order."""
    keys, out, stream = scratch
    seed, count = below(stream, len(tour)), 0
    for place in range(len(tour)):
        keys[place] = _key(distance, tour, place, seed, destroy, uniform(stream))
        if count < size or (size and keys[place] < keys[out[size - 1]]):
            rank = count = min(count + 1, size)
            while rank > 1 and keys[out[rank - 2]] > keys[place]:
                out[rank - 1], rank = out[rank - 2], rank - 1
            out[rank - 1] = place
    for rank in range(size):
        place, other = out[rank], below(stream, rank + 1)
        out[rank], out[other], tour[place] = out[other], tour[place], -1
    kept = 0
    for city in tour:
        tour[kept], kept = city, kept + (city >= 0)
        if kept == len(tour) - size:
            break
    for rank in range(size):
        tour[kept + rank] = out[rank]


@kernel
def rebuild(
    cities: Map,
    tour: Array,
    size: int,
    destroy: int,
    regret: bool,
    scratch: Scratch,
    seconds: float,
) -> float:
    """The cities go back in turn, or first the one with the most to lose. Returns the length."""
    distance, deadline = cities.distance, cpu_seconds() + seconds
    _take_out(distance, tour, size, destroy, scratch)
    for length in range(len(tour) - size, len(tour)):
        regret = regret and (length % 16 > 0 or cpu_seconds() < deadline)
        chosen, place, most = length, length, -1.0
        for waiting in range(length, min(len(tour), length + (_REGRET_VIEW if regret else 1))):
            gap, loss = _best_gap(distance, tour[:length], tour[waiting])
            if loss > most:
                chosen, place, most = waiting, gap, loss
        city, tour[chosen] = tour[chosen], tour[length]
        for later in range(length, place, -1):
            tour[later] = tour[later - 1]
        tour[place] = city
    return length_of(distance, tour)


class CityRemoval(mhbench.DestroyRepair):
    destroyers = ("random", "worst", "related", "string")
    repairers = ("greedy", "regret")

    def __init__(self, cities: Map, run: mhbench.Run) -> None:
        self._cities, self._run, self._count = cities, run, len(cities.distance)
        self._scratch = np.zeros(self._count), np.zeros(self._count, np.int32), new_stream(run.rng)

    def rebuild(
        self, solution: Array, size: int, *, destroy: int = 0, repair: int = 0
    ) -> tuple[Array, float]:
        self.check_step(size, destroy, repair)
        tour, size = checked(solution, self._count), min(int(size), self._count - 1)
        step = size, int(destroy), bool(repair), self._scratch
        return tour, rebuild(self._cities, tour, *step, self._run.seconds_left)
