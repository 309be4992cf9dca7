"""Local search by 2-opt and Or-opt, with neighbour lists and don't-look bits."""

from typing import NamedTuple

import numpy as np

import mhbench
from mhbench.kernels import cpu_seconds, inline, kernel
from mhbench_tsp.cities import Array, Map, checked, length_of


class Tour(NamedTuple):
    order: Array
    place: Array
    awake: Array


@inline
def _step(tour: Tour, city: int, direction: int) -> int:
    return tour.order[(tour.place[city] + direction) % len(tour.order)]


@kernel
def _exchange(tour: Tour, a: int, b: int, c: int, d: int) -> None:
    """Replace the edges a-b and c-d, which run the same way round, by a-c and b-d."""
    count = len(tour.order)
    first, last = (
        (tour.place[b], tour.place[c]) if _step(tour, a, 1) == b else (tour.place[c], tour.place[b])
    )
    span = (last - first) % count + 1
    if 2 * span > count:
        first, last, span = last + 1, first - 1, count - span
    for offset in range(span // 2):
        left, right = (first + offset) % count, (last - offset) % count
        tour.order[left], tour.order[right] = tour.order[right], tour.order[left]
        tour.place[tour.order[left]], tour.place[tour.order[right]] = left, right
    tour.awake[a] = tour.awake[b] = tour.awake[c] = tour.awake[d] = True


@inline
def _two_opt(cities: Map, tour: Tour, a: int, direction: int) -> bool:
    distance, b = cities.distance, _step(tour, a, direction)
    for c in cities.near[a]:
        if distance[a, c] >= distance[a, b]:
            break
        d = _step(tour, c, direction)
        if distance[a, c] + distance[b, d] < distance[a, b] + distance[c, d]:
            _exchange(tour, a, b, c, d)
            return True
    return False


@inline
def _or_opt(cities: Map, tour: Tour, first: int, direction: int) -> bool:
    """Move the one to three cities from `first` on, so that `first` lies beside a neighbour."""
    distance, count = cities.distance, len(tour.order)
    before, last = _step(tour, first, -direction), first
    for length in range(1, min(3, count - 4) + 1):
        after = _step(tour, last, direction)
        saved = distance[before, first] + distance[last, after] - distance[before, after]
        for neighbour in cities.near[first]:
            if distance[first, neighbour] >= saved:
                break
            for side in (direction, -direction):
                other = _step(tour, neighbour, side)
                c, d = (neighbour, other) if side == direction else (other, neighbour)
                ahead = (tour.place[c] - tour.place[first]) * direction % count
                added = distance[first, neighbour] + distance[last, other] - distance[c, d]
                if length <= ahead < count - 2 and added < saved:
                    _exchange(tour, before, first, c, d)
                    _exchange(tour, before, c, after, last)
                    if side == direction:
                        _exchange(tour, c, last, first, d)
                    return True
        last = after
    return False


@kernel
def descend(cities: Map, tour: Tour, seconds: float) -> float:
    """Improve the tour from its awake cities until none is awake, and return its length."""
    deadline, count = cpu_seconds() + seconds, len(tour.order)
    for index in range(count):
        tour.place[tour.order[index]] = index
    moved = True
    while moved and cpu_seconds() < deadline:
        moved = False
        for city in range(count):
            if tour.awake[city]:
                tour.awake[city] = False
                for direction in (1, -1):
                    moved |= _two_opt(cities, tour, city, direction) or _or_opt(
                        cities, tour, city, direction
                    )
    return length_of(cities.distance, tour.order)


class TourSearch(mhbench.LocalSearch):
    def __init__(self, cities: Map, run: mhbench.Run) -> None:
        self._cities, self._run, self._count = cities, run, len(cities.distance)

    def _descend(self, order: Array, awake: Array) -> tuple[Array, float]:
        tour = Tour(order.astype(np.int64), np.empty(self._count, np.int64), awake)
        length = descend(self._cities, tour, self._run.seconds_left)
        return tour.order.astype(np.int32), length

    def improve(self, solution: Array) -> tuple[Array, float]:
        return self._descend(checked(solution, self._count), np.ones(self._count, bool))

    def intensify(self, solution: Array) -> tuple[Array, float]:
        """Swap two adjacent stretches of the tour (a double bridge), and descend."""
        order, awake = checked(solution, self._count), np.zeros(self._count, bool)
        before = float(self._cities.distance[order, np.roll(order, 1)].sum())
        turned = np.roll(order, self._run.rng.integers(self._count))
        a, b, c = np.sort(self._run.rng.choice(self._count, 3, replace=False))
        awake[turned[[a - 1, a, b - 1, b, c - 1, c]]] = True
        kicked = np.concatenate([turned[:a], turned[b:c], turned[a:b], turned[c:]])
        tour, length = self._descend(kicked, awake)
        return (tour, length) if length < before else (order, before)
