"""Held and Karp's (1970) relaxation: price each city's degree, and take the cheapest 1-tree."""

from typing import NamedTuple

import numpy as np

import mhbench
from mhbench.kernels import kernel
from mhbench_tsp.cities import Array, Map


class Tree(NamedTuple):
    """A spanning tree of all cities but 0, and city 0's two cheapest edges."""

    parent: Array  # City 1 is the root, so its entry and city 0's hold those two edges.
    degree: Array
    price: Array
    waiting: Array


@kernel
def one_tree(distance: Array, prices: Array, tree: Tree) -> float:
    """The bound, by Prim's method."""
    count, total = len(prices), 0.0
    for city in range(count):
        tree.degree[city], tree.price[city], tree.waiting[city] = 0, np.inf, city
        total -= 2 * prices[city]
    latest = 1
    for joined in range(2, count):
        cheapest = joined
        for place in range(joined, count):
            city = tree.waiting[place]
            price = distance[latest, city] + prices[latest] + prices[city]
            if price < tree.price[city]:
                tree.price[city], tree.parent[city] = price, latest
            if tree.price[city] < tree.price[tree.waiting[cheapest]]:
                cheapest = place
        latest = tree.waiting[cheapest]
        tree.waiting[cheapest], total = tree.waiting[joined], total + tree.price[latest]
        tree.degree[latest] += 1
        tree.degree[tree.parent[latest]] += 1
    for end in range(2):
        least = np.inf
        for city in range(1, count):
            if distance[0, city] + prices[city] < least and (end == 0 or city != tree.parent[0]):
                least, tree.parent[end] = distance[0, city] + prices[city], city
        total += least + prices[0]
        tree.degree[tree.parent[end]] += 1
    tree.degree[0] = 2
    return total


class HeldKarp(mhbench.Relaxation):
    def __init__(self, cities: Map, run: mhbench.Run, kind: str = "site") -> None:
        if kind != "site":
            raise mhbench.InputError("the travelling salesman problem has only one relaxation")
        self._distance, self._run, count = cities.distance, run, len(cities.distance)
        parent, degree, waiting = np.zeros((3, count), np.int64)
        self._tree = Tree(parent, degree, np.zeros(count), waiting)

    def start(self) -> Array:
        return np.zeros(len(self._distance))

    def solve(self, multipliers: Array) -> tuple[float, Array]:
        prices = np.ascontiguousarray(multipliers, dtype=float)
        if prices.shape != (len(self._distance),):
            raise ValueError(f"there must be {len(self._distance)} multipliers")
        if len(prices) < 3:
            return float(self._distance.sum()), np.zeros(len(prices))
        return one_tree(self._distance, prices, self._tree), self._tree.degree - 2.0

    def selected(self) -> Array:
        """The 1-tree's edges, which ants follow where they can."""
        mask, ends = np.zeros(self._distance.shape, bool), np.arange(len(self._distance))
        ends[1:2] = 0
        mask[ends, self._tree.parent] = mask[self._tree.parent, ends] = True
        return mask

    def repair(self) -> tuple[Array, float]:
        """A walk round the tree from a random city, which skips those that it has seen."""
        mask, rng = self.selected(), self._run.rng
        stack, seen = [int(rng.integers(len(mask)))], {}  # type: ignore[var-annotated]
        while stack:
            if (city := stack.pop()) not in seen:
                seen[city] = None
                stack += mask[city].nonzero()[0].tolist()
        tour = np.array([*seen, *(set(range(len(mask))) - seen.keys())], np.int32)
        return tour, float(self._distance[tour, np.roll(tour, 1)].sum())
