"""Routes as the search holds them. Indices are unsigned, which spares numba a test of each."""

from typing import NamedTuple

import numpy as np

from mhbench.kernels import inline, kernel
from mhbench.problems.cvrp.instance import Network
from mhbench.problems.parts.arrays import Array, fill, signed


class Routes(NamedTuple):
    stops: Array
    """A row for each route: the depot, its customers, and the depot again."""
    size: Array
    load: Array
    route_of: Array
    in_use: Array
    """One number: the routes from this one on are all empty."""


def new_routes(network: Network) -> Routes:
    count = len(network.demand)
    longest = int((np.sort(network.demand[1:]).cumsum() <= network.capacity).sum())
    size, load, route_of = np.zeros((3, count), np.int64)
    stops = np.zeros((count, longest + 4), np.uint32)
    return Routes(stops, size, load, route_of, np.zeros(1, np.int64))


@kernel
def unpack(network: Network, solution: Array, routes: Routes) -> None:
    """An overloaded route is cut where it becomes so."""
    fill(routes.size, 0)
    fill(routes.load, 0)
    route = -1
    for entry in solution:
        customer = abs(entry)
        route += entry < 0 or routes.load[route] + network.demand[customer] > network.capacity
        insert(network, routes, customer, route, routes.size[route] + 1)
    routes.in_use[0] = route + 1


@kernel
def pack(routes: Routes, solution: Array) -> None:
    filled = 0
    for route in range(routes.in_use[0]):
        for place in range(1, routes.size[route] + 1):
            customer = signed(routes.stops[route, place])
            solution[filled], filled = -customer if place == 1 else customer, filled + 1


@inline
def insert(network: Network, routes: Routes, customer: int, route: int, place: int) -> None:
    stops, size = routes.stops[route], routes.size[route]
    for later in range(size, place - 1, -1):
        stops[np.uint64(later + 1)] = stops[np.uint64(later)]
    stops[place], stops[size + 2] = customer, 0
    routes.size[route], routes.route_of[customer] = size + 1, route
    routes.load[route] += network.demand[customer]


@inline
def remove(network: Network, routes: Routes, route: int, place: int) -> float:
    """Returns the change in length."""
    stops, distance = routes.stops[route], network.distance
    before, customer, after = stops[place - 1], stops[place], stops[place + 1]
    for later in range(place, routes.size[route] + 1):
        stops[np.uint64(later)] = stops[np.uint64(later + 1)]
    routes.size[route] -= 1
    routes.load[route] -= network.demand[customer]
    return distance[before, after] - distance[customer, before] - distance[customer, after]


@inline
def place_of(routes: Routes, customer: int) -> int:
    stops, place = routes.stops[routes.route_of[customer]], 1
    while stops[np.uint64(place)] != customer:
        place += 1
    return place


@inline
def empty_route(routes: Routes) -> int:
    route = 0
    while routes.size[route]:
        route += 1
    routes.in_use[0] = max(routes.in_use[0], route + 1)
    return route
