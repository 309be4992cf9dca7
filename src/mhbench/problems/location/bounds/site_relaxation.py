"""The site relaxation: price the rule that each customer is served once.

Each site picks its most profitable customers, and the cheapest sites that can hold all demand open.
"""

from typing import Any

import numpy as np

from mhbench.kernels import cpu_seconds, flag, inline, kernel, subroutine, wide
from mhbench.problems.location.bounds.cover import cover
from mhbench.problems.location.bounds.dual import (
    CLOSED,
    DEADLINE,
    LEEWAY,
    MISJUDGED,
    OPEN,
    PLACE,
    PRICE,
    ROUNDING,
    TOLERANCE,
    Dual,
)
from mhbench.problems.location.bounds.knapsack import fill, pack
from mhbench.problems.location.bounds.pooling_knapsack import pool
from mhbench.problems.location.instance import Array
from mhbench.problems.location.model import Lists, Model
from mhbench.problems.location.sorting import put, sort_items


@kernel
def allow_for(scalars: Array, sites: int, upper: float, lower: float) -> None:
    """Let sites be solved roughly while the duality gap is wide."""
    gap = min(upper - lower, 0.05 * upper)
    scalars[TOLERANCE] = 0.2 * gap / sites if 0.0 < gap < np.inf else 0.0
    scalars[LEEWAY] = 0.03 * gap if 0.0 < gap < np.inf else 0.0


@kernel
def take_lists(model: Model, lists: Lists, dual: Dual) -> None:
    """Make `dual` ready for `relax` on these lists."""
    for customer in range(len(dual.heads)):
        first = lists.start[customer]
        for rank in range(min(dual.heads.shape[1], lists.start[customer + 1] - first)):
            head = dual.heads[customer, rank]
            head.site = lists.site[first + rank]
            head.cost = model.cost[customer, head.site]


@inline
def _collect(model: Model, lists: Lists, state: Array, multipliers: Array, dual: Dual) -> float:
    """Hand each site its profitable candidates, and return the sum of the multipliers in play.

    That is less what rounding might add to it, or to the sites' values.
    """
    rate, size = np.inf if model.pooling else 0.0, 0.0
    for site in range(len(state)):
        part = dual.sites[site]
        part.count, part.taken, part.state = 0, 0, state[site]
        part.demand = part.variance = part.cost = part.fraction = 0.0
        size += model.sites[site].fixed_cost if state[site] != CLOSED else 0.0
        if model.pooling:
            rate = min(rate, model.sites[site].order_cost / model.sites[site].max_order)
    total = 0.0
    for customer in range(len(multipliers)):
        first, last = lists.start[customer], lists.start[customer + 1]
        demand = model.customers[customer].demand
        dual.gradient[customer] = 0.0 if last - first == 1 else 1.0
        if last == first:
            return np.inf
        if last - first == 1:
            part = dual.sites[lists.site[first]]
            part.state = OPEN
            part.demand += demand
            part.variance += model.customers[customer].variance
            part.cost += model.cost[customer, lists.site[first]]
            continue
        worth = multipliers[customer]
        total, size = total + worth, size + abs(worth)
        for pair in range(first, last):
            if pair - first < dual.heads.shape[1]:
                head = dual.heads[customer, pair - first]
                site, profit = head.site, worth - head.cost
            else:
                site = wide(lists.site[pair])
                profit = worth - model.cost[customer, site]
            if profit <= rate * demand:
                break
            own = model.sites[site]
            if model.pooling and profit * own.max_order <= own.order_cost * demand:
                continue  # A customer adds at least this much to the cost of ordering.
            part = dual.sites[site]
            candidate = dual.candidates[site, part.count]
            candidate.profit, candidate.customer, candidate.pair = profit, customer, pair
            part.count += 1
            size += profit
    return total - ROUNDING * size


@subroutine
def solve_site(model: Model, dual: Dual, index: int, cutoff: float) -> None:
    """Solve one site's knapsack, or stop at a proof that its value is at least `cutoff`."""
    site, part, candidates, items = (
        model.sites[index],
        dual.sites[index],
        dual.candidates[index],
        dual.items,
    )
    constant, count = site.fixed_cost + part.cost, wide(part.count)
    room = site.capacity - part.demand
    if not model.pooling:
        profit = weight = 0.0
        priced = part.price * room
        for place in range(count):
            size = model.customers[candidates[place].customer].size
            profit += candidates[place].profit
            weight += size
            priced += max(0.0, candidates[place].profit - part.price * size)
        part.solved = weight <= room
        if part.solved:
            part.taken, part.price, priced = count, 0.0, profit
        part.value = part.relaxed = constant - priced
        if part.solved or part.value >= cutoff:
            return
    for place in range(count):
        customer = candidates[place].customer
        put(items[place], customer, candidates[place].profit, model.customers[customer].size)
        items[place].pair = candidates[place].pair
    if model.pooling:
        base, scratch = (part.demand, part.variance), dual.pooling
        limits = (cutoff - constant, dual.scalars[TOLERANCE], dual.scalars[DEADLINE])
        value, part.solved = pool(site, model.customers, items, count, base, limits, scratch)
        part.value = part.relaxed = constant + value
        _accept(part, candidates, items)
        return
    sort_items(items, count)
    taken, profit, weight = fill(items, count, room)
    part.price = items[taken].ratio if taken < count else 0.0
    part.value = part.relaxed = constant - profit - (room - weight) * part.price
    part.solved = model.split or part.value < cutoff
    if model.split:
        part.fraction = (room - weight) / items[taken].weight if taken < count else 0.0
    elif part.solved:
        part.value = constant - pack(items, count, room, 0.0, dual.knapsack)[0]
    _accept(part, candidates, items)


@inline
def _accept(part: Any, candidates: Array, items: Array) -> None:
    """Write the items back as candidates, those taken first."""
    place = 0
    for take in range(1, -1, -1):
        for index in range(part.count):
            item = items[index]
            if item.take == take:
                candidate = candidates[place]
                candidate.profit, candidate.customer, candidate.pair = (
                    item.profit,
                    item.index,
                    item.pair,
                )
                place += 1
        if take == 1:
            part.taken = place


@kernel
def relax(
    model: Model, lists: Lists, state: Array, multipliers: Array, dual: Dual, seconds: float
) -> float:
    """The bound at these multipliers, with its subgradient in `dual.gradient`.

    A site is solved exactly only if it might open. Minus infinity means that time ran out.
    """
    deadline = cpu_seconds() + seconds if model.pooling or model.cost.size > 200_000 else np.inf
    dual.scalars[DEADLINE] = deadline
    total = _collect(model, lists, state, multipliers, dual)
    if total == np.inf:
        return total
    margin = dual.scalars[PLACE] + dual.scalars[MISJUDGED] + 0.01 * model.spread
    for index in range(len(state)):
        part, site = dual.sites[index], model.sites[index]
        if part.state == CLOSED:
            continue
        if (part.variance if model.pooling else part.demand) > site.capacity:
            return np.inf
        due = part.count > 20 if model.pooling else index % 128 == 0
        if due and deadline < np.inf and cpu_seconds() > deadline:
            return -np.inf
        cutoff = np.inf if part.state == OPEN else dual.scalars[PRICE] * site.capacity + margin
        solve_site(model, dual, index, cutoff)
    pending = True
    while pending:
        opened, pending = cover(model, dual, flag(True)), False
        if opened == np.inf:
            return opened
        for index in range(len(state)):
            if dual.sites[index].opens and not dual.sites[index].solved:
                if model.pooling and cpu_seconds() > deadline:
                    return -np.inf
                solve_site(model, dual, index, np.inf)
                pending = True
    for index in range(len(state)):
        part = dual.sites[index]
        if part.opens:
            for place in range(part.taken):
                dual.gradient[dual.candidates[index, place].customer] -= 1.0
            if part.fraction > 0.0:
                dual.gradient[dual.candidates[index, part.taken].customer] -= part.fraction
    return total + opened + model.committed
