"""Granular moves (Toth and Vigo, 2003): each puts a customer beside one of its nearest others.

A move is a row of its kind, the customer, that neighbour, and a side of each: −1 or 1.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

import mhbench
from mhbench.kernels import below, cpu_seconds, inline, kernel, new_stream
from mhbench.problems.cvrp.construction import SavingsAnts
from mhbench.problems.cvrp.instance import Network, checked, cost_of
from mhbench.problems.cvrp.routes import (
    Routes,
    empty_route,
    insert,
    new_routes,
    pack,
    remove,
    unpack,
)
from mhbench.problems.parts.arrays import Array, fill, signed

RELOCATE, SWAP, RECONNECT, ALONE = range(4)
"""The customer goes to that side of the neighbour; or changes places with the stop there; or the
edges on their sides are cut and the ends joined anew (2-opt and 2-opt*); or it goes alone."""
_GRANULARITY = 15

Move = tuple[int, int, int, int, int]


class Indexed(NamedTuple):
    routes: Routes
    place: Array
    carried: Array
    """The demand of a customer and of those before it."""
    awake: Array
    spare: Array


def new_indexed(network: Network) -> Indexed:
    place, carried, spare = np.zeros((3, len(network.demand)), np.int64)
    return Indexed(new_routes(network), place, carried, np.zeros(len(place), np.bool_), spare)


@inline
def _index(network: Network, plan: Indexed, route: int) -> None:
    routes, load = plan.routes, 0
    for place in range(1, routes.size[route] + 1):
        customer = routes.stops[route, place]
        load += network.demand[customer]
        routes.route_of[customer], plan.place[customer] = route, place
        plan.carried[customer], plan.awake[customer] = load, True
    routes.load[route], routes.stops[route, routes.size[route] + 1] = load, 0


@kernel
def load_plan(network: Network, solution: Array, plan: Indexed) -> None:
    unpack(network, solution, plan.routes)
    for route in range(plan.routes.in_use[0]):
        _index(network, plan, route)


@inline
def _beside(plan: Indexed, customer: int, side: int) -> int:
    return signed(plan.routes.stops[plan.routes.route_of[customer], plan.place[customer] + side])


@inline
def _load_kept(network: Network, plan: Indexed, customer: int, side: int) -> int:
    """Of the part of its route that stays with a customer, if the edge on this side is cut."""
    if side > 0:
        return plan.carried[customer]
    load = plan.routes.load[plan.routes.route_of[customer]]
    return load - plan.carried[customer] + network.demand[customer]


@inline
def delta_of(network: Network, plan: Indexed, move: Move) -> float:
    """Infinite if the move overloads a vehicle, or changes nothing."""
    kind, own, other, own_side, side = move
    distance, demand, routes = network.distance, network.demand, plan.routes
    before, after, far = _beside(plan, own, -1), _beside(plan, own, 1), _beside(plan, other, side)
    apart = routes.route_of[own] != routes.route_of[other]
    own_load, load = routes.load[routes.route_of[own]], routes.load[routes.route_of[other]]
    if kind == RECONNECT:
        cut = after if own_side > 0 else before
        joined = _load_kept(network, plan, own, own_side) + _load_kept(network, plan, other, side)
        fits = max(joined, own_load + load - joined) <= network.capacity
        if not (fits if apart else own_side == side and far != own and cut != other):
            return np.inf
        return distance[own, other] + distance[cut, far] - distance[own, cut] - distance[other, far]
    freed = distance[own, before] + distance[own, after]
    if kind == ALONE:
        return 2 * distance[own, 0] + distance[before, after] - freed if before + after else np.inf
    if kind == RELOCATE:
        if far == own or (apart and load + demand[own] > network.capacity):
            return np.inf
        added = distance[own, other] + distance[own, far] - distance[other, far]
        return added + distance[before, after] - freed
    shift = demand[own] - demand[far]
    if far in (0, own, before, after):
        return np.inf
    if apart and max(load + shift, own_load - shift) > network.capacity:
        return np.inf
    beyond = _beside(plan, far, side)
    added = distance[own, other] + distance[own, beyond] + distance[far, before]
    return added + distance[far, after] - freed - distance[far, other] - distance[far, beyond]


@inline
def _reverse(stops: Array, low: int, high: int) -> None:
    for step in range((high - low + 1) // 2):
        stops[low + step], stops[high - step] = stops[high - step], stops[low + step]


@inline
def _reconnect_two(plan: Indexed, own: int, other: int, own_side: int, side: int) -> None:
    """The second route is first turned to run away from its cut, and the first towards its own."""
    routes, first, second = plan.routes, plan.routes.route_of[own], plan.routes.route_of[other]
    left, right = routes.stops[first], routes.stops[second]
    kept, given = plan.place[own], plan.place[other] - 1
    if own_side < 0:
        _reverse(left, 1, routes.size[first])
        kept = routes.size[first] + 1 - kept
    if side > 0:
        _reverse(right, 1, routes.size[second])
        given = routes.size[second] - 1 - given
    left_tail, right_tail = routes.size[first] - kept, routes.size[second] - given
    for step in range(left_tail):
        plan.spare[step] = left[kept + 1 + step]
    for step in range(right_tail):
        left[kept + 1 + step] = right[given + 1 + step]
    for step in range(left_tail):
        right[given + 1 + step] = plan.spare[step]
    routes.size[first], routes.size[second] = kept + right_tail, given + left_tail


@kernel
def make(network: Network, plan: Indexed, move: Move) -> None:
    kind, own, other, own_side, side = move
    routes, here, there = plan.routes, plan.place[own], plan.place[other]
    first, second = routes.route_of[own], routes.route_of[other]
    if kind == SWAP:
        routes.stops[first, here] = routes.stops[second, there + side]
        routes.stops[second, there + side] = own
    elif kind == RECONNECT and first == second:
        _reverse(routes.stops[first], min(here, there) + (side > 0), max(here, there) - (side < 0))
    elif kind == RECONNECT:
        _reconnect_two(plan, own, other, own_side, side)
    else:
        place = there + (side > 0) - (first == second and here < there)
        if kind == ALONE:
            second, place = empty_route(routes), 1
        remove(network, routes, first, here)
        insert(network, routes, own, second, place)
    _index(network, plan, first)
    _index(network, plan, second)


@inline
def _best_move(network: Network, plan: Indexed, own: int) -> tuple[Move, float]:
    best = (ALONE, own, own, 1, 1)
    least = delta_of(network, plan, best)
    for rank in range(min(_GRANULARITY, network.near.shape[1])):
        for side in (-1, 1):
            for kind, own_side in ((RELOCATE, 1), (SWAP, 1), (RECONNECT, 1), (RECONNECT, -1)):
                move = (kind, own, signed(network.near[own, rank]), own_side, side)
                delta = delta_of(network, plan, move)
                if delta < least:
                    best, least = move, delta
    return best, least


@kernel
def descend(network: Network, plan: Indexed, least_gain: float, seconds: float) -> None:
    """Make each customer's best move. One is looked at again only after its route has changed."""
    deadline, moved = cpu_seconds() + seconds, True
    fill(plan.awake, True)
    while moved and cpu_seconds() < deadline:
        moved = False
        for own in range(1, len(plan.awake)):
            if plan.awake[own]:
                plan.awake[own] = False
                move, delta = _best_move(network, plan, own)
                if delta < -least_gain:
                    make(network, plan, move)
                    moved = True


@kernel
def sample(network: Network, plan: Indexed, stream: Array, moves: Array, deltas: Array) -> None:
    neighbours = min(_GRANULARITY, network.near.shape[1])
    for row in range(len(moves)):
        own = 1 + below(stream, len(plan.place) - 1)
        kind = below(stream, 3) if neighbours and below(stream, 50) else ALONE
        other = own if kind == ALONE else signed(network.near[own, below(stream, neighbours)])
        move = (kind, own, other, 2 * below(stream, 2) - 1, 2 * below(stream, 2) - 1)
        deltas[row] = delta_of(network, plan, move)
        for column in range(len(move)):
            moves[row, column] = move[column]


class GranularMoves(mhbench.Neighbourhood):
    def __init__(self, network: Network, run: mhbench.Run) -> None:
        self._network, self._run, self._stream = network, run, new_stream(run.rng)
        self._plan, self._solution = new_indexed(network), np.zeros(len(network.near) - 1, np.int32)

    def start(self, solution: Array | None = None) -> float:
        if solution is None:
            solution = SavingsAnts(self._network, self._run).greedy()[0]
        load_plan(self._network, checked(self._network, solution), self._plan)
        return self._cost()

    def _cost(self) -> float:
        pack(self._plan.routes, self._solution)
        return cost_of(self._network, self._solution)

    def current(self) -> Array:
        return self._solution.copy()

    def sample(self, count: int) -> tuple[Array, Array]:
        moves, deltas = np.empty((count, 5), np.int64), np.empty(count)
        sample(self._network, self._plan, self._stream, moves, deltas)
        return moves, deltas

    def apply(self, move: Array) -> float:
        kind, own, other, own_side, side = map(int, move)
        if delta_of(self._network, self._plan, (kind, own, other, own_side, side)) < np.inf:
            make(self._network, self._plan, (kind, own, other, own_side, side))
        return self._cost()

    def touches(self, move: Array) -> Sequence[Hashable]:
        return [int(move[1]), int(move[2])]
