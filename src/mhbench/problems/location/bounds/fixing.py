"""The kernels of a search tree's node: raising its bound, and ruling out sites and pairings."""

from typing import NamedTuple

import numpy as np

from mhbench.kernels import flag, kernel, section
from mhbench.problems.location.bounds.cover import cover
from mhbench.problems.location.bounds.dual import CLOSED, FREE, MISJUDGED, OPEN, PLACE, PRICE, Dual
from mhbench.problems.location.instance import Array
from mhbench.problems.location.model import Lists, Model

_FEW_SITES = 60
"""With no more free sites than this, each is tried both ways; otherwise prices are used."""


class Shares(NamedTuple):
    """How often the relaxation chose each site and each pairing, later steps weighing more."""

    sites: Array
    pairs: Array


@kernel
def tally(dual: Dual, shares: Shares, weight: float) -> bool:
    """Add the relaxation's choices to `shares`. Says whether it served everyone exactly once."""
    for site in range(len(dual.sites)):
        part = dual.sites[site]
        if part.opens:
            shares.sites[site] += weight
            for place in range(part.taken):
                shares.pairs[dual.candidates[site, place].pair] += weight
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
        for pair in range(first, last):
            site = lists.site[pair]
            if dual.sites[site].opens:
                share = shares.pairs[pair]
                cost = model.cost[customer, site] + dual.sites[site].price * size
                if share > most or (share == most and cost < least):
                    chosen, most, least = site, share, cost
        solution[customer] = chosen


@section
def _cost_of_reversal(model: Model, dual: Dual, site: int, opened: float, few: bool) -> float:
    """How much the bound rises, at least, if the site does the opposite of what it did."""
    part = dual.sites[site]
    reduced = part.value - dual.scalars[PRICE] * model.sites[site].capacity - dual.scalars[PLACE]
    rise = max(0.0, (-reduced if part.opens else reduced) - dual.scalars[MISJUDGED])
    if few:
        part.state = CLOSED if part.opens else OPEN
        rise = max(rise, cover(model, dual, flag(False)) - opened)
        part.state = FREE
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

    `state` and `narrowed` get what is left, and the pairs' shares move along with them.
    """
    opened, free = cover(model, dual, flag(True)), 0
    for part in dual.sites:
        free += part.state == FREE
    for site in range(len(state)):
        part = dual.sites[site]
        state[site], rises[site] = part.state, 0.0
        if part.state == FREE:
            rise = _cost_of_reversal(model, dual, site, opened, free <= _FEW_SITES)
            rises[site] = 0.0 if part.opens else rise
            if rise >= room:
                state[site] = OPEN if part.opens else CLOSED
    length = 0
    for customer in range(len(multipliers)):
        first, last = lists.start[customer], lists.start[customer + 1]
        size = model.customers[customer].size
        narrowed.start[customer] = length
        for pair in range(first, last):
            site = lists.site[pair]
            part = dual.sites[site]
            if state[site] == CLOSED:
                continue
            if last - first > 1 and not model.split:
                loss = model.cost[customer, site] - multipliers[customer]
                if model.pooling:
                    rate = model.sites[site].order_cost / model.sites[site].max_order
                    loss += rate * model.customers[customer].demand
                else:
                    loss = max(loss, loss + part.price * size + part.relaxed - part.value)
                load = part.variance if model.pooling else part.demand
                if rises[site] + max(0.0, loss) >= room or load + size > model.sites[site].capacity:
                    continue
            narrowed.site[length], shares.pairs[length] = site, shares.pairs[pair]
            length += 1
    narrowed.start[len(multipliers)] = length
