"""A site's best set of customers when risk is pooled: a knapsack with a nonlinear cost.

The range of total variance is split into intervals. On each, the inventory cost has a linear
underestimate, which makes a continuous knapsack and so a bound. An interval is dropped if that
cannot beat the best set, enumerated if few customers are in doubt, and halved otherwise.

An item's `profit` is its multiplier less its assignment cost, and its `weight` is its variance.
"""

import math
from typing import Any

import numpy as np

from mhbench.kernels import inline, subroutine
from mhbench.problems.location.instance import Array
from mhbench.problems.location.knapsack import sort_items
from mhbench.problems.location.model import LEAST_ROOM, inventory_cost

_FEW = 7
_DEEPEST = 9
_MOST_NODES = 20_000

# For each customer in doubt: what changing its side costs at least, and what it changes.
DOUBT = np.dtype([(name, "f8") for name in ("loss", "demand", "variance", "profit")])


def new_doubts(count: int) -> Array:
    return np.empty(count + 1, DOUBT)


@inline
def _chord(low: float, high: float, at_low: float, at_high: float) -> tuple[float, float]:
    slope = (at_high - at_low) / (high - low) if high - low > 1e-9 * high else 0.0
    return at_low - slope * low, slope


@inline
def _cycle_cost(site: Any, demand: float, unit: float) -> float:
    """Ordering and cycle stock, at `unit` for each unit of order quantity and with no store."""
    ordering = site.order_cost * demand
    if ordering < unit * site.max_order * site.max_order:
        return 2.0 * math.sqrt(ordering * unit)
    return ordering / site.max_order + unit * site.max_order


@inline
def _underestimate(
    site: Any, low: float, high: float, least: float, most: float
) -> tuple[float, float, float]:
    """A plane under the inventory cost for variance `low..high` and demand `least..most`.

    Pricing the store's capacity leaves a cost that is concave in demand and in variance apart,
    so chords lie under it. Any price is valid; the one taken is right for the box's centre.
    """
    room = site.inventory_capacity - site.reserve * math.sqrt(0.5 * (low + high))
    room = max(room, math.sqrt(LEAST_ROOM) * site.inventory_capacity)
    price = 0.0
    if room < site.max_order:
        price = max(0.0, site.order_cost * 0.5 * (least + most) / room**2 - 0.5 * site.holding_cost)
    unit = 0.5 * site.holding_cost + price
    first, per_demand = _chord(least, most, _cycle_cost(site, least, unit), _cycle_cost(site, most, unit))
    rate = site.holding_cost * site.safety + price * site.reserve
    second, per_variance = _chord(low, high, rate * math.sqrt(low), rate * math.sqrt(high))
    return first + second - price * site.inventory_capacity, per_demand, per_variance


@subroutine
def _enumerate(
    site: Any, doubts: Array, count: int, path: Array, start: Any, bound: float, best: float
) -> tuple[float, int, int]:
    """Try every change of sides that `bound` leaves room for.

    Returns the best value, how many changes it has (listed in `path[:, 3]`; -1 if nothing beat
    `best`), and the nodes used.
    """
    demand, variance, profit = start
    changes, depth, following, nodes = -1, 0, 0, 0
    arrived = True
    while nodes < _MOST_NODES:
        if arrived and variance <= site.capacity:
            value = inventory_cost(site, demand, variance) - profit
            if value < best:
                best, changes = value, depth
                for level in range(depth):
                    path[level, 3] = path[level, 0]
        nodes += 1
        while following < count and bound + doubts[following].loss >= best:
            following += 1
        arrived = following < count
        if arrived:
            path[depth, 0] = following
            depth += 1
        elif depth == 0:
            break
        else:
            depth -= 1
            following = path[depth, 0]
        doubt, sign = doubts[following], 1.0 if arrived else -1.0
        bound += sign * doubt.loss
        demand += sign * doubt.demand
        variance += sign * doubt.variance
        profit += sign * doubt.profit
        # A square root would magnify what rounding leaves of a sum that should be zero.
        demand = demand if demand > 1e-12 * abs(doubt.demand) else 0.0
        variance = variance if variance > 1e-12 * abs(doubt.variance) else 0.0
        following += 1
    return best, changes, nodes


@inline
def _extent(items: Array, count: int, customers: Array) -> tuple[float, float, float, float]:
    """Total demand and variance, and the least and most demand for each unit of variance."""
    demand, variance, leanest, richest = 0.0, 0.0, 1e150, 0.0
    for index in range(count):
        customer = customers[items[index].index]
        demand += customer.demand
        variance += customer.variance
        ratio = customer.demand / customer.variance if customer.variance > 0.0 else 1e150
        leanest, richest = min(leanest, ratio), max(richest, ratio)
    return demand, variance, leanest, richest


@inline
def _relax(items: Array, count: int, customers: Array, plane: Any, low: float, high: float) -> Any:
    """The continuous knapsack under `plane`, for an added variance of `low..high`.

    Returns the price of variance, and how many of the items, now sorted, it takes whole.
    """
    _, per_demand, per_variance = plane
    for index in range(count):
        item = items[index]
        gain = item.profit - per_demand * customers[item.index].demand
        item.ratio = gain / item.weight if item.weight > 0.0 else (np.inf if gain > 0.0 else -np.inf)
    sort_items(items, count)
    weight, price = 0.0, per_variance
    for index in range(count):
        item = items[index]
        wanted = item.ratio > per_variance
        if weight + item.weight > (high if wanted else low) and item.weight > 0.0:
            return (item.ratio if wanted or weight < low else per_variance), index
        if item.ratio == -np.inf:
            return price, index
        weight += item.weight
        price = min(price, item.ratio)
    return price, count


@subroutine
def pool(
    site: Any, customers: Array, items: Array, count: int, base: Any, cutoff: float, scratch: Any
) -> float:
    """The least inventory cost less profit, over sets added to the load `base`; or `cutoff`.

    The result is always a lower bound. Where it is below `cutoff`, `take` marks the best set.
    """
    doubts, path = scratch
    base_demand, base_variance = base
    demand, variance, leanest, richest = _extent(items, count, customers)
    span = min(variance, site.capacity - base_variance)
    best, unproven = min(cutoff, inventory_cost(site, base_demand, base_variance)), np.inf
    depth, position = 0, 0  # The interval is number `position` of 2**depth.
    while True:
        low, high = span * position / (1 << depth), span * (position + 1) / (1 << depth)
        least = base_demand + min(demand, low * leanest)
        most = base_demand + (min(demand, high * richest) if richest < 1e150 else demand)
        plane = _underestimate(site, base_variance + low, base_variance + high, least, most)
        price, taken = _relax(items, count, customers, plane, low, high)
        constant, per_demand, per_variance = plane
        bound = constant + per_demand * base_demand + per_variance * base_variance
        bound -= (price - per_variance) * (high if price > per_variance else low)
        load, risk, profit = base_demand, base_variance, 0.0
        for index in range(taken):
            item, size = items[index], customers[items[index].index].demand
            bound -= item.profit - per_demand * size - price * item.weight
            load, risk, profit = load + size, risk + item.weight, profit + item.profit
        if bound < best:
            room = best - bound
            if risk <= site.capacity:
                room = min(room, inventory_cost(site, load, risk) - profit - bound)
            doubted = 0
            for index in range(count):
                item, size = items[index], customers[items[index].index].demand
                loss = abs(item.profit - per_demand * size - price * item.weight)
                if loss < room:
                    doubt, sign = doubts[doubted], -1.0 if index < taken else 1.0
                    doubt.loss, doubt.profit = loss, sign * item.profit
                    doubt.demand, doubt.variance = sign * size, sign * item.weight
                    path[doubted, 1] = index
                    doubted += 1
            halve = doubted > _FEW + depth and depth < _DEEPEST and span > 0.0
            start = (load, risk, profit)
            best, changes, nodes = _enumerate(site, doubts, 0 if halve else doubted, path, start, bound, best)
            if changes >= 0:
                for index in range(count):
                    items[index].take = index < taken
                for level in range(changes):
                    items[path[path[level, 3], 1]].take ^= 1
            if nodes >= _MOST_NODES:
                unproven = min(unproven, bound)
            if halve:
                depth, position = depth + 1, 2 * position + 1
                continue
        while depth > 0 and position % 2 == 0:
            depth, position = depth - 1, position // 2
        if depth == 0:
            return min(best, unproven)
        position -= 1
