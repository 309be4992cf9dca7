"""The kernels of a search tree's node: raising its bound, and ruling out sites and pairings."""

from typing import NamedTuple

import numpy as np

from mhbench.kernels import flag, kernel, section
from mhbench.problems.location.instance import Array
from mhbench.problems.location.model import Lists, Model
from mhbench.problems.location.site_relaxation import (
    CLOSED,
    FREE,
    MISJUDGED,
    OPEN,
    PRICE,
    Dual,
    cover,
)

_FEW_SITES = 60
"""With no more free sites than this, each is tried both ways; otherwise prices are used."""


class Shares(NamedTuple):
    """How often the relaxation chose each site and each pairing, later steps weighing more."""

    sites: Array
    slots: Array


@kernel
def tally(dual: Dual, shares: Shares, weight: float) -> bool:
    """Add the relaxation's choices to `shares`. Says whether it served everyone exactly once."""
    for site in range(len(dual.offers)):
        offer = dual.offers[site]
        if offer.opens:
            shares.sites[site] += weight
            for place in range(offer.taken):
                shares.slots[dual.bids[site, place].slot] += weight
    for slope in dual.gradient:  # noqa: SIM110
        if abs(slope) > 1e-12:
            return False
    return True


@kernel
def round_off(model: Model, lists: Lists, dual: Dual, shares: Shares, solution: Array) -> None:
    """Give each customer the open site that took it most often, or else its cheapest."""
    for customer in range(len(solution)):
        first, last = lists.start[customer], lists.start[customer + 1]
        size = model.customers[customer].size
        chosen, most, least = lists.site[first], -1.0, np.inf
        for slot in range(first, last):
            site = lists.site[slot]
            if dual.offers[site].opens:
                share = shares.slots[slot]
                cost = model.cost[customer, site] + dual.offers[site].price * size
                if share > most or (share == most and cost < least):
                    chosen, most, least = site, share, cost
        solution[customer] = chosen


@section
def _cost_of_reversal(model: Model, dual: Dual, site: int, opened: float, few: bool) -> float:
    """How much the bound rises, at least, if the site does the opposite of what it did."""
    offer = dual.offers[site]
    reduced = offer.value - dual.market[PRICE] * model.sites[site].capacity
    rise = max(0.0, (-reduced if offer.opens else reduced) - dual.market[MISJUDGED])
    if few:
        offer.state = CLOSED if offer.opens else OPEN
        rise = max(rise, cover(model, dual, flag(False)) - opened)
        offer.state = FREE
    return rise


@kernel
def fix(
    model: Model,
    lists: Lists,
    dual: Dual,
    multipliers: Array,
    room: float,
    state: Array,
    rises: Array,
    shares: Shares,
    narrowed: Lists,
) -> None:
    """Rule out whatever would raise the bound by `room` or more.

    `state` and `narrowed` get what is left, and the slots' shares move along with them.
    """
    opened, free = cover(model, dual, flag(False)), 0
    for offer in dual.offers:
        free += offer.state == FREE
    for site in range(len(state)):
        offer = dual.offers[site]
        state[site], rises[site] = offer.state, 0.0
        if offer.state == FREE:
            rise = _cost_of_reversal(model, dual, site, opened, free <= _FEW_SITES)
            rises[site] = 0.0 if offer.opens else rise
            if rise >= room:
                state[site] = OPEN if offer.opens else CLOSED
    length = 0
    for customer in range(len(multipliers)):
        first, last = lists.start[customer], lists.start[customer + 1]
        size = model.customers[customer].size
        narrowed.start[customer] = length
        for slot in range(first, last):
            site = lists.site[slot]
            offer = dual.offers[site]
            if state[site] == CLOSED:
                continue
            if last - first > 1 and not model.split:
                loss = model.cost[customer, site] - multipliers[customer]
                if model.pooling:
                    rate = model.sites[site].order_cost / model.sites[site].max_order
                    loss += rate * model.customers[customer].demand
                else:
                    loss = max(loss, loss + offer.price * size + offer.relaxed - offer.value)
                load = offer.variance if model.pooling else offer.demand
                if rises[site] + max(0.0, loss) >= room or load + size > model.sites[site].capacity:
                    continue
            narrowed.site[length], shares.slots[length] = site, shares.slots[slot]
            length += 1
    narrowed.start[len(multipliers)] = length
