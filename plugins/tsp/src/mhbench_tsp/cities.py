"""An instance, and what the search needs of it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mhbench.kernels import inline

Array = NDArray[Any]

NEIGHBOURS = 20


@dataclass(frozen=True, eq=False)
class Cities:
    distance: Array
    """Symmetric, in whole numbers."""
    positions: Array | None = None


class Map(NamedTuple):
    distance: Array
    near: Array  # Each city's nearest others, nearest first.


def prepare(cities: Cities) -> Map:
    distance = np.array(cities.distance, dtype=np.int64)
    apart = distance.astype(float)
    np.fill_diagonal(apart, np.inf)
    near = np.argsort(apart, axis=1, kind="stable")[:, : min(NEIGHBOURS, len(apart) - 1)]
    return Map(distance, near.astype(np.uint16))


@inline
def length_of(distance: Array, tour: Array) -> float:
    total = 0
    for place in range(len(tour)):
        total += distance[tour[place - 1], tour[place]]
    return float(total)


def checked(tour: Array, count: int) -> Array:
    """A copy that kernels can trust."""
    if not np.array_equal(np.sort(tour), np.arange(count)):
        raise ValueError(f"a tour lists each of {count} cities once")
    return np.array(tour, dtype=np.int32)
