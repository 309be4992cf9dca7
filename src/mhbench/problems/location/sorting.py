"""Items with a profit and a weight, sorted by their ratio."""

from typing import Any

import numpy as np

from mhbench.kernels import inline, record, subroutine
from mhbench.problems.location.instance import Array

ITEM = record(
    [
        ("ratio", "f8"),
        ("profit", "f8"),
        ("weight", "f8"),
        ("index", "i4"),
        ("pair", "i4"),
        ("take", "i8"),
    ]
)


def new_items(count: int) -> Array:
    return np.empty(count + 1, ITEM)


@inline
def put(item: Any, index: int, profit: float, weight: float) -> None:
    item.index, item.profit, item.weight, item.take = index, profit, weight, 0
    item.ratio = profit / weight if weight > 0.0 else (np.inf if profit > 0.0 else -np.inf)


@subroutine
def sort_items(items: Array, count: int) -> None:
    """Shell sort, highest ratio first. The array's last item is used as scratch."""
    gap, spare = 1, len(items) - 1
    while gap < count // 6:
        gap = 3 * gap + 1
    while gap > 0:
        for index in range(gap, count):
            ratio = items[index].ratio
            if items[index - gap].ratio < ratio:
                items[spare] = items[index]
                place = index
                while place >= gap and items[place - gap].ratio < ratio:
                    items[place] = items[place - gap]
                    place -= gap
                items[place] = items[spare]
        gap //= 3
