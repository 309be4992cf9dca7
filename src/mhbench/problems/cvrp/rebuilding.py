"""Destroy and repair, above all by Christiaens and Vanden Berghe's (2020) removal of strings."""

from typing import NamedTuple

import numpy as np

import mhbench
from mhbench.kernels import below, inline, kernel, new_stream, uniform
from mhbench.problems.cvrp.instance import Network, checked, cost_of, edges_of
from mhbench.problems.cvrp.routes import (
    Routes,
    empty_route,
    insert,
    new_routes,
    pack,
    place_of,
    remove,
    unpack,
)
from mhbench.problems.parts.arrays import Array, shuffle, signed, unsigned

LONGEST_STRING = 10
_SPLIT, _LONGER_GAP = 0.5, 0.9
"""The chance that a string spares some stops in its middle, and then that it spares one more."""
_BLINK = 0.01
"""The chance that a repair overlooks a place."""
SHUFFLED, LARGEST, FURTHEST, NEAREST = range(4)
"""The orders in which customers go back."""


class Step(NamedTuple):
    removed: Array
    keys: Array
    touched: Array
    """The routes that the step has changed."""
    is_touched: Array
    counts: Array
    """Of the removed and of the touched."""
    stream: Array


def new_step(network: Network, stream: Array) -> Step:
    count = len(network.demand)
    removed, touched = np.zeros((2, count), np.int64)
    flags, counts = np.zeros(count, np.bool_), np.zeros(2, np.int64)
    return Step(removed, np.zeros(count), touched, flags, counts, stream)


@inline
def begin(step: Step) -> None:
    for index in range(step.counts[1]):
        step.is_touched[step.touched[index]] = False
    step.counts[0] = step.counts[1] = 0


@inline
def _touch(step: Step, route: int) -> None:
    if not step.is_touched[route]:
        step.is_touched[route], step.touched[step.counts[1]] = True, route
        step.counts[1] += 1


@inline
def _take_out(network: Network, routes: Routes, step: Step, route: int, place: int) -> float:
    step.removed[step.counts[0]] = routes.stops[route, place]
    step.counts[0] += 1
    _touch(step, route)
    return remove(network, routes, route, place)


@inline
def _cut_string(network: Network, routes: Routes, step: Step, customer: int, length: int) -> float:
    route, stream = routes.route_of[customer], step.stream
    size, place, spared = routes.size[route], place_of(routes, customer), 0
    if 1 < length < size and uniform(stream) < _SPLIT:
        spared = 1
        while length + spared < size and uniform(stream) < _LONGER_GAP:
            spared += 1
    low, high = max(1, place - length - spared + 1), min(place, size - length - spared + 1)
    first, gap, change = low + below(stream, high - low + 1), 1 + below(stream, length - 1), 0.0
    for offset in range(length - 1, -1, -1):
        change += _take_out(network, routes, step, route, first + offset + spared * (offset >= gap))
    return change


@kernel
def cut_strings(network: Network, routes: Routes, step: Step, longest: int, wanted: int) -> float:
    """Take `wanted` customers out, in a string from each of some routes that pass near one place.

    Returns the change in length.
    """
    seed, change = 1 + below(step.stream, len(network.demand) - 1), 0.0
    for rank in range(-1, network.near.shape[1]):
        customer = seed if rank < 0 else signed(network.near[seed, rank])
        route = routes.route_of[customer]
        if step.counts[0] >= wanted:
            break
        if not step.is_touched[route]:
            length = min(1 + below(step.stream, min(longest, routes.size[route])), wanted)
            change += _cut_string(network, routes, step, customer, length)
    return change


@kernel
def cut_customers(network: Network, routes: Routes, step: Step, customers: Array) -> None:
    for customer in customers:
        _take_out(network, routes, step, routes.route_of[customer], place_of(routes, customer))


@inline
def _sort_removed(network: Network, step: Step, order: int) -> None:
    removed, keys = step.removed, step.keys
    shuffle(step.stream, removed, step.counts[0])
    for index in range(0 if order == SHUFFLED else step.counts[0]):
        customer, place = removed[index], index
        key = float(network.demand[customer]) if order == LARGEST else network.distance[0, customer]
        key = key if order == NEAREST else -key
        while place and keys[place - 1] > key:
            removed[place], keys[place], place = removed[place - 1], keys[place - 1], place - 1
        removed[place], keys[place] = customer, key


@inline
def _best_gap(
    network: Network, routes: Routes, customer: int, route: int, limit: float, stream: Array
) -> tuple[int, float]:
    """The place where it adds least to a route, and what: or 0, if none is seen below `limit`."""
    distance, own, stops = network.distance, network.distance[customer], routes.stops[route]
    place, before, to_before = 0, unsigned(0), own[0]
    for gap in range(np.uint64(1), np.uint64(routes.size[route] + 2)):
        after = stops[gap]
        added = to_before + own[after] - distance[before, after]
        if added < limit and uniform(stream) >= _BLINK:
            place, limit = signed(gap), added
        before, to_before = after, own[after]
    return place, limit


@kernel
def put_back(network: Network, routes: Routes, step: Step, order: int, penalty: float) -> float:
    """Each goes where it adds least, which may be a new route. Returns the change in length.

    Each unit of overload counts as the length `penalty`, which may be infinite.
    """
    change, longest = 0.0, routes.stops.shape[1] - 2
    _sort_removed(network, step, order)
    for index in range(step.counts[0]):
        customer = step.removed[index]
        demand, alone = network.demand[customer], 2 * network.distance[customer, 0]
        chosen, place, least, longer = -1, 1, alone, alone
        # The routes that were cut come first, being likeliest to rule out the others.
        for turn in range(-step.counts[1], routes.in_use[0]):
            route = unsigned(step.touched[-1 - turn] if turn < 0 else turn)
            over = min(demand, routes.load[route] + demand - network.capacity)
            charge = penalty * over if over > 0 else 0.0
            if charge >= least or not 0 < routes.size[route] < longest:
                continue
            if turn < 0 or not step.is_touched[route]:
                gap, added = _best_gap(
                    network, routes, customer, route, least - charge, step.stream
                )
                if gap:
                    chosen, place, least, longer = signed(route), gap, added + charge, added
        chosen = empty_route(routes) if chosen < 0 else chosen
        insert(network, routes, customer, chosen, place)
        _touch(step, chosen)
        change += longer
    return change


class CustomerRemoval(mhbench.DestroyRepair):
    """Each customer goes back at its cheapest place, in an order that the repairer names."""

    destroyers = ("strings", "random", "related", "worst")
    repairers = ("greedy", "largest", "furthest")

    def __init__(self, network: Network, run: mhbench.Run) -> None:
        self._network, self._rng = network, run.rng
        self._routes, self._step = new_routes(network), new_step(network, new_stream(run.rng))

    def _keys(self, destroyer: str, solution: Array) -> Array:
        """The entries with the lowest are taken out."""
        distance, luck = self._network.distance, self._rng.random(len(solution))
        if destroyer == "related":
            return distance[self._rng.integers(1, len(distance))][abs(solution)] * (1 + 0.3 * luck)
        if destroyer == "worst":
            before, own = edges_of(solution)
            after = np.maximum(0, np.roll(solution, -1))
            return (
                distance[before, after] - distance[before, own] - distance[own, after]
            ) * luck**2
        return luck

    def rebuild(
        self, solution: Array, size: int, *, destroy: int = 0, repair: int = 0
    ) -> tuple[Array, float]:
        self.check_step(size, destroy, repair)
        network, routes, step = self._network, self._routes, self._step
        solution, size = checked(network, solution), int(min(size, len(solution)))
        unpack(network, solution, routes)
        step.counts[:], step.is_touched[:] = 0, False
        if (destroyer := self.destroyers[destroy]) == "strings":
            cut_strings(network, routes, step, max(LONGEST_STRING, size // 2), size)
        else:
            places = self._keys(destroyer, solution).argsort(kind="stable")[:size]
            cut_customers(network, routes, step, abs(solution[places]))
        put_back(network, routes, step, int(repair), np.inf)
        pack(routes, solution)
        return solution, cost_of(network, solution)
