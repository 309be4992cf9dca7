"""Sorting items by ratio, and the 0-1 knapsack problem."""

from typing import Any

import numpy as np

from mhbench.kernels import inline, subroutine
from mhbench.problems.location.instance import Array

ITEM = np.dtype(
    [("ratio", "f8"), ("profit", "f8"), ("weight", "f8"), ("index", "i4"), ("slot", "i4"), ("take", "i8")]
)
MOST_NODES = 3000
"""Past this many nodes, a search settles for the bound of the continuous knapsack."""


def new_items(count: int) -> Array:
    return np.empty(count + 1, ITEM)


def new_path(count: int) -> Array:
    """Scratch for a depth-first search over `count` items."""
    return np.empty((count + 2, 4), np.int32)


@inline
def put(item: Any, index: int, profit: float, weight: float) -> None:
    item.index, item.profit, item.weight, item.take = index, profit, weight, 0
    item.ratio = profit / weight if weight > 0.0 else (np.inf if profit > 0.0 else -np.inf)


@subroutine
def sort_items(items: Array, count: int) -> None:
    """Shell sort, highest ratio first. `items[count]` is used as scratch."""
    gap = 1
    while gap < count // 6:
        gap = 3 * gap + 1
    while gap > 0:
        for index in range(gap, count):
            ratio = items[index].ratio
            if items[index - gap].ratio < ratio:
                items[count] = items[index]
                place = index
                while place >= gap and items[place - gap].ratio < ratio:
                    items[place] = items[place - gap]
                    place -= gap
                items[place] = items[count]
        gap //= 3


@inline
def fill(items: Array, count: int, capacity: float) -> tuple[int, float, float]:
    """Take sorted items until one does not fit: how many were taken, their profit and weight."""
    taken, profit, weight = 0, 0.0, 0.0
    while taken < count and weight + items[taken].weight <= capacity:
        profit += items[taken].profit
        weight += items[taken].weight
        taken += 1
    for index in range(count):
        items[index].take = index < taken
    return taken, profit, weight


@subroutine
def pack(items: Array, count: int, capacity: float, path: Array) -> tuple[float, float, float]:
    """Solve a knapsack of sorted items with positive profits, setting each one's `take`.

    Returns a bound on the profit (the optimum, unless the search was cut short), the continuous
    knapsack's profit, and its price for a unit of capacity. The search works outwards from
    the first item that does not fit, as in Pisinger's expanding core (1995).
    """
    first_out, profit, weight = fill(items, count, capacity)
    if first_out == count:
        return profit, profit, 0.0
    price = items[first_out].ratio
    relaxed = profit + (capacity - weight) * price
    best, changes, depth, nodes = profit, 0, 0, 0
    low, high = first_out - 1, first_out
    while nodes < MOST_NODES:
        nodes += 1
        fits = weight <= capacity
        if fits and profit > best:
            best, changes = profit, depth
            for level in range(depth):
                path[level, 3] = path[level, 0]
        item = high if fits else low
        if 0 <= item < count and profit + (capacity - weight) * items[item].ratio > best * (1 + 1e-14):
            path[depth, 0], path[depth, 1], path[depth, 2] = item, low, high
            depth += 1
            sign = 1.0 if fits else -1.0
            profit += sign * items[item].profit
            weight += sign * items[item].weight
            low, high = (low, high + 1) if fits else (low - 1, high)
            continue
        if depth == 0:
            break
        depth -= 1
        item, low, high = path[depth, 0], path[depth, 1], path[depth, 2]
        passed = items[item].weight  # An item as heavy as one just passed over is no better.
        if item == high:
            profit, weight = profit - items[item].profit, weight - passed
            while high < count and items[high].weight == passed:
                high += 1
        else:
            profit, weight = profit + items[item].profit, weight + passed
            while low >= 0 and items[low].weight == passed:
                low -= 1
    for level in range(changes):
        items[path[level, 3]].take ^= 1
    return best if nodes < MOST_NODES else relaxed, relaxed, price
