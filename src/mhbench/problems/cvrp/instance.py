"""An instance, and what the search needs of it.

A solution lists the customers route by route, and the first of each route is negated.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

import mhbench
from mhbench.kernels import kernel
from mhbench.problems.parts.arrays import Array, numbers, rearranged, whole_numbers

MOST_CUSTOMERS = 5000
_LARGEST = 1e12
_NEAREST = 100


@dataclass(frozen=True, eq=False)
class Deliveries:
    """The depot is 0, and the customers follow. There are as many vehicles as are needed."""

    distance: Array
    """Symmetric."""
    demand: Array
    capacity: int
    positions: Array | None = None

    def __post_init__(self) -> None:
        distance = numbers("distance", self.distance, 2, 0, _LARGEST)
        demand = whole_numbers("demand", self.demand, 1, 0, _LARGEST)
        capacity = int(whole_numbers("capacity", self.capacity, 0, 1, _LARGEST))
        count, positions = len(demand), self.positions
        if not 1 <= count - 1 <= MOST_CUSTOMERS:
            raise mhbench.InputError(f"there must be from 1 to {MOST_CUSTOMERS:,} customers")
        if demand[0]:
            raise mhbench.InputError(f"the depot's demand must be 0, not {demand[0]}")
        if distance.shape != (count, count):
            raise mhbench.InputError(f"distance must be {count} by {count}, as demand has {count}")
        if (distance != distance.T).any():
            raise mhbench.InputError("each distance must be the same in both directions")
        if positions is not None:
            positions = numbers("positions", positions, 2, -_LARGEST, _LARGEST)
            if positions.shape != (count, 2):
                raise mhbench.InputError(f"positions must be {count} pairs of x and y")
        np.fill_diagonal(distance, 0)
        vars(self).update(distance=distance, demand=demand, capacity=capacity, positions=positions)


class Network(NamedTuple):
    distance: Array
    demand: Array
    capacity: int
    near: Array
    """Each customer's nearest others, nearest first."""


def prepare(deliveries: Deliveries) -> Network:
    distance = np.array(deliveries.distance, order="C")
    apart = distance.copy()
    np.fill_diagonal(apart, np.inf)
    near = 1 + np.argsort(apart[:, 1:], axis=1, kind="stable")[:, : min(_NEAREST, len(apart) - 2)]
    return Network(distance, deliveries.demand.copy(), deliveries.capacity, near.astype(np.uint32))


def checked(network: Network, solution: Array) -> Array:
    count = len(network.demand) - 1
    rule = f"a solution lists customers 1 to {count} once each, with each route's first negated"
    rearranged(np.abs(solution), np.arange(1, count + 1), rule)
    copy = np.array(solution, np.int32)
    copy[0] = -abs(copy[0])
    return copy


def edges_of(solutions: Array) -> tuple[Array, Array]:
    """The stop before each customer, which may be the depot, and that customer."""
    customers = np.abs(solutions).astype(np.int64)
    return np.where(solutions < 0, 0, np.roll(customers, 1, axis=-1)), customers


@kernel
def cost_of(network: Network, solution: Array) -> float:
    """Infinite if a vehicle is overloaded."""
    total, here, load = 0.0, 0, 0
    for entry in solution:
        if entry < 0:
            total, here, load = total + network.distance[here, 0], 0, 0
        total, here = total + network.distance[here, abs(entry)], abs(entry)
        load += network.demand[here]
        if load > network.capacity:
            return np.inf
    return total + network.distance[here, 0]
