"""The site relaxation: price the rule that each customer is served once.

Each site picks its most profitable customers, and the cheapest sites that can hold all demand open.
"""

from typing import Any, NamedTuple

import numpy as np

from mhbench.kernels import cpu_seconds, flag, inline, kernel, subroutine, wide
from mhbench.problems.location.instance import Array
from mhbench.problems.location.knapsack import fill, new_items, new_scratch, pack, put, sort_items
from mhbench.problems.location.model import Lists, Model
from mhbench.problems.location.pooling_knapsack import new_pooling_scratch, pool

CLOSED, FREE, OPEN = -1, 0, 1

# Entries of `market`: the price of capacity among sites, how far that price misjudges the best
# choice of sites, how far a pooling site's bound may fall short of its best set, and when to stop.
PRICE, MISJUDGED, TOLERANCE, DEADLINE = range(4)

OFFER = np.dtype(
    [
        ("value", "f8"),  # A lower bound on what opening the site adds to the relaxation.
        ("relaxed", "f8"),  # The weaker bound that `price` gives.
        ("price", "f8"),  # Of a unit of capacity.
        ("fraction", "f8"),  # With split demand, the share taken of the first customer left out.
        ("demand", "f8"),  # Demand, variance and cost of the customers with no other site.
        ("variance", "f8"),
        ("cost", "f8"),
        ("count", "i4"),  # Bids.
        ("taken", "i4"),  # The first `taken` bids are accepted.
        ("state", "i4"),
        ("solved", "?"),
        ("opens", "?"),
    ],
    align=True,
)
BID = np.dtype([("profit", "f8"), ("customer", "i4"), ("slot", "i4")])


class Dual(NamedTuple):
    """A solved relaxation, and the scratch to solve it."""

    offers: Array
    bids: Array  # Sites by customers.
    gradient: Array
    market: Array
    items: Array
    pooling: tuple[Array, Array, Array]
    knapsack: tuple[Array, Array]


def new_dual(customers: int, sites: int) -> Dual:
    most = max(customers, sites)
    return Dual(
        np.zeros(sites, OFFER),
        np.empty((sites, customers), BID),
        np.zeros(customers),
        np.zeros(4),
        new_items(most),
        new_pooling_scratch(customers),
        new_scratch(),
    )


@kernel
def allow_for(market: Array, sites: int, upper: float, lower: float) -> None:
    """Let sites be solved roughly while the duality gap is wide."""
    gap = min(upper - lower, 0.05 * upper)
    market[TOLERANCE] = 0.2 * gap / sites if 0.0 < gap < np.inf else 0.0


@inline
def _collect(model: Model, lists: Lists, state: Array, multipliers: Array, dual: Dual) -> float:
    """Hand each site its profitable bids, and return the sum of the multipliers in play."""
    rate = np.inf if model.pooling else 0.0
    for site in range(len(state)):
        offer = dual.offers[site]
        offer.count, offer.taken, offer.state = 0, 0, state[site]
        offer.demand = offer.variance = offer.cost = offer.fraction = 0.0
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
            offer = dual.offers[lists.site[first]]
            offer.state = OPEN
            offer.demand += demand
            offer.variance += model.customers[customer].variance
            offer.cost += model.cost[customer, lists.site[first]]
            continue
        worth = multipliers[customer]
        total += worth
        for slot in range(first, last):
            site = lists.site[slot]
            profit = worth - model.cost[customer, site]
            if profit <= rate * demand:
                break
            own = model.sites[site]
            if model.pooling and profit * own.max_order <= own.order_cost * demand:
                continue  # A customer adds at least this much to the cost of ordering.
            offer = dual.offers[site]
            bid = dual.bids[site, offer.count]
            bid.profit, bid.customer, bid.slot = profit, customer, slot
            offer.count += 1
    return total


@subroutine
def appraise(model: Model, dual: Dual, index: int, cutoff: float) -> None:
    """Solve one site's knapsack, or stop at a proof that its value is at least `cutoff`."""
    site, offer, bids, items = model.sites[index], dual.offers[index], dual.bids[index], dual.items
    constant, count = site.fixed_cost + offer.cost, wide(offer.count)
    room = site.capacity - offer.demand
    if not model.pooling:
        profit = weight = 0.0
        priced = offer.price * room
        for place in range(count):
            size = model.customers[bids[place].customer].size
            profit += bids[place].profit
            weight += size
            priced += max(0.0, bids[place].profit - offer.price * size)
        offer.solved = weight <= room
        if offer.solved:
            offer.taken, offer.price, priced = count, 0.0, profit
        offer.value = offer.relaxed = constant - priced
        if offer.solved or offer.value >= cutoff:
            return
    for place in range(count):
        customer = bids[place].customer
        put(items[place], customer, bids[place].profit, model.customers[customer].size)
        items[place].slot = bids[place].slot
    if model.pooling:
        base, scratch = (offer.demand, offer.variance), dual.pooling
        limits = (cutoff - constant, dual.market[TOLERANCE], dual.market[DEADLINE])
        value, offer.solved = pool(site, model.customers, items, count, base, limits, scratch)
        offer.value = offer.relaxed = constant + value
        _accept(offer, bids, items)
        return
    sort_items(items, count)
    taken, profit, weight = fill(items, count, room)
    offer.price = items[taken].ratio if taken < count else 0.0
    offer.value = offer.relaxed = constant - profit - (room - weight) * offer.price
    offer.solved = model.split or offer.value < cutoff
    if model.split:
        offer.fraction = (room - weight) / items[taken].weight if taken < count else 0.0
    elif offer.solved:
        offer.value = constant - pack(items, count, room, dual.knapsack)[0]
    _accept(offer, bids, items)


@inline
def _accept(offer: Any, bids: Array, items: Array) -> None:
    """Write the items back as bids, those taken first."""
    place = 0
    for take in range(1, -1, -1):
        for index in range(offer.count):
            item = items[index]
            if item.take == take:
                bid = bids[place]
                bid.profit, bid.customer, bid.slot = item.profit, item.index, item.slot
                place += 1
        if take == 1:
            offer.taken = place


@subroutine
def cover(model: Model, dual: Dual, keep: bool) -> float:
    """The least value of sites that hold all demand, as a knapsack of the sites left closed.

    With `keep`, the choice and the price of capacity are written down.
    """
    items, count, total, surplus = dual.items, wide(0), 0.0, -model.need
    for index in range(len(dual.offers)):
        offer, capacity = dual.offers[index], model.sites[index].capacity
        if keep:
            offer.opens = offer.state != CLOSED
        if offer.state == CLOSED:
            continue
        surplus += capacity
        if offer.state == OPEN or offer.value <= 0.0:
            total += offer.value
        else:
            put(items[count], index, offer.value, capacity)
            count += 1
    if surplus < 0.0:
        return np.inf
    sort_items(items, count)
    saved, relaxed, price = pack(items, count, surplus, dual.knapsack)
    closed = 0.0
    for place in range(count):
        if items[place].take:
            closed += items[place].profit
            if keep:
                dual.offers[items[place].index].opens = False
        else:
            total += items[place].profit
    if keep:
        dual.market[PRICE], dual.market[MISJUDGED] = price, relaxed - closed
    return total - (saved - closed if saved > closed * (1 + 1e-12) else 0.0)


@kernel
def relax(
    model: Model, lists: Lists, state: Array, multipliers: Array, dual: Dual, seconds: float
) -> float:
    """The bound at these multipliers, with its subgradient in `dual.gradient`.

    A site is solved exactly only if it might open. Minus infinity means that time ran out.
    """
    deadline = cpu_seconds() + seconds if model.pooling or model.cost.size > 200_000 else np.inf
    dual.market[DEADLINE] = deadline
    total = _collect(model, lists, state, multipliers, dual)
    if total == np.inf:
        return total
    margin = dual.market[MISJUDGED] + 0.01 * model.spread
    for index in range(len(state)):
        offer, site = dual.offers[index], model.sites[index]
        if offer.state == CLOSED:
            continue
        if (offer.variance if model.pooling else offer.demand) > site.capacity:
            return np.inf
        if offer.count > 20 and deadline < np.inf and cpu_seconds() > deadline:
            return -np.inf
        cutoff = np.inf if offer.state == OPEN else dual.market[PRICE] * site.capacity + margin
        appraise(model, dual, index, cutoff)
    pending = True
    while pending:
        opened, pending = cover(model, dual, flag(True)), False
        if opened == np.inf:
            return opened
        for index in range(len(state)):
            if dual.offers[index].opens and not dual.offers[index].solved:
                if deadline < np.inf and cpu_seconds() > deadline:
                    return -np.inf
                appraise(model, dual, index, np.inf)
                pending = True
    for index in range(len(state)):
        offer = dual.offers[index]
        if offer.opens:
            for place in range(offer.taken):
                dual.gradient[dual.bids[index, place].customer] -= 1.0
            if offer.fraction > 0.0:
                dual.gradient[dual.bids[index, offer.taken].customer] -= offer.fraction
    return total + opened
