"""The best design of a small network, under its rules. Nothing here uses the search code."""

import itertools
import math
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

ROUNDING = 1e-14
"""By this share a sum may pass its limit, so that 0.1 + 0.2 fits in 0.3."""


class Design(NamedTuple):
    cost: float
    """Infinite if there is no design."""
    opened: frozenset = frozenset()
    pairs: frozenset = frozenset()
    """Each (site, customer) with a flow."""


def brute_force(problem, network):
    return best_design(problem, network).cost


def best_design(problem, network):
    return (_best_split if problem == "cflp" else _best_partition)(network)


@cache
def subsets(count):
    """A row for each subset of so many things: bit j of the row's number is thing j."""
    return (np.arange(2**count)[:, None] >> np.arange(count)) & 1


def subset_costs(network, site):
    """What the site costs, once open, with each subset of the customers."""
    bits = subsets(network.customers)
    demand = bits @ network.demand
    total = network.fixed_cost[site] + np.where(bits, network.cost[site], 0).sum(axis=1)
    if network.capacity is not None:
        total[demand > network.capacity[site] * (1 + ROUNDING)] = np.inf
    if (stock := network.inventory) is not None:
        order, holding = stock.order_cost[site], stock.holding_cost[site]
        deviation = np.sqrt(stock.lead_time[site] * (bits @ stock.variance))
        store = stock.inventory_capacity[site]
        free = store - (stock.z_alpha + stock.z_beta) * deviation
        room = np.minimum(stock.max_order[site], free)
        quantity = np.minimum(np.sqrt(2 * order * demand / holding) if holding else np.inf, room)
        total += np.where(room > 0, order * demand, 0) / np.maximum(quantity, 1e-200)
        total += (
            holding * (quantity / 2 + stock.z_alpha * deviation) + stock.inbound_cost[site] * demand
        )
        total[(room <= 0) | (free <= 1e-9 * store)] = np.inf
    total[0] = network.fixed_cost[site]
    return total


def _rules(network):
    kept = np.zeros(network.sites, bool) if network.must_open is None else network.must_open
    return kept, *(network.open_sites or (0, network.sites))


@cache
def _parts(count):
    """Every subset, once beside each of its own subsets, and where each one's entries begin."""
    whole = part = np.zeros(1, int)
    for bit in 1 << np.arange(count):
        whole = np.concatenate([whole, whole | bit, whole | bit])
        part = np.concatenate([part, part, part | bit])
    order = whole.argsort(kind="stable")
    return whole[order], part[order], whole[order].searchsorted(np.arange(2**count + 1))


def _best_partition(network):
    """`best[i][k, s]` is the least cost of serving the subset s from k of the first i sites."""
    (kept, least, most), (whole, part, starts) = _rules(network), _parts(network.customers)
    costs = [subset_costs(network, site) for site in range(network.sites)]
    best = [np.full((network.sites + 1, 2**network.customers), np.inf)]
    best[0][0, 0] = 0.0
    for site, own in enumerate(costs):
        table = np.full_like(best[-1], np.inf) if kept[site] else best[-1].copy()
        sums = best[-1][: site + 1, whole ^ part] + own[part]
        opening = np.minimum.reduceat(sums, starts[:-1], axis=1)
        table[1 : site + 2] = np.minimum(table[1 : site + 2], opening)
        best.append(table)
    count, left = least + int(best[-1][least : most + 1, -1].argmin()), 2**network.customers - 1
    if (cost := float(best[-1][count, left])) == math.inf:
        return Design(cost)
    opened, pairs = set(), set()
    for site in reversed(range(network.sites)):
        if kept[site] or best[site][count, left] > best[site + 1][count, left]:
            options, count = part[starts[left] : starts[left + 1]], count - 1
            taken = int(
                options[(best[site][count, left ^ options] + costs[site][options]).argmin()]
            )
            opened.add(site)
            pairs |= {(site, j) for j in range(network.customers) if taken >> j & 1}
            left ^= taken
    return Design(cost, frozenset(opened), frozenset(pairs))


def _best_split(network):
    (kept, least, most), best, floors = _rules(network), Design(math.inf), []
    for mask in subsets(network.sites)[1:].astype(bool):
        if least <= mask.sum() <= most and mask[kept].all():
            floors.append((network.fixed_cost[mask].sum() + network.cost[mask].min(0).sum(), mask))
    for floor, mask in sorted(floors, key=lambda pair: pair[0]):
        if floor < best.cost:
            best = min(best, split_design(network, mask), key=lambda design: design.cost)
    return best


def split_design(network, mask):
    """The best split flow from these sites, by shortest paths in exact arithmetic."""
    sites = mask.nonzero()[0].tolist()
    demand = list(map(Fraction, network.demand.tolist()))
    room = {i: Fraction(network.capacity[i] * (1 + ROUNDING)) for i in sites}
    if sum(room.values()) < sum(demand) or not np.isfinite(network.cost[mask]).any(axis=0).all():
        return Design(math.inf)
    prices = {
        (i, j): Fraction(network.cost[i, j]) / amount
        for i, (j, amount) in itertools.product(sites, enumerate(demand))
        if amount and network.cost[i, j] < math.inf
    }
    unit = math.lcm(*(price.denominator for price in prices.values()))
    whole_prices, flows = {pair: int(price * unit) for pair, price in prices.items()}, {}
    for customer, left in enumerate(demand):
        while left:
            if (path := _cheapest_path(customer, whole_prices, flows, room)) is None:
                return Design(math.inf)
            end, rising, falling = path
            amount = min(left, room[end], *(flows[pair] for pair in falling))
            left, room[end] = left - amount, room[end] - amount
            flows |= {pair: flows.get(pair, 0) + amount for pair in rising}
            flows |= {pair: flows[pair] - amount for pair in falling}
            flows = {pair: flow for pair, flow in flows.items() if flow}
    idle = {
        (min(sites, key=lambda i: network.cost[i, j]), j) for j, d in enumerate(demand) if not d
    }
    cost = float(sum(prices[pair] * flow for pair, flow in flows.items()))
    cost += network.fixed_cost[mask].sum() + sum(network.cost[pair] for pair in idle)
    return Design(float(cost), frozenset(sites), frozenset({*flows, *idle}))


def _cheapest_path(customer, prices, flows, room):
    """By Bellman and Ford's method: a site with room, and the flows that would rise and fall."""
    paths = {i: (prices[i, customer], [(i, customer)], []) for i in room if (i, customer) in prices}
    waiting = list(paths)
    while waiting:
        cost, rising, falling = paths[here := waiting.pop(0)]
        for (site, j), other in itertools.product(flows, room):
            if site == here and (other, j) in prices:
                onward = cost + prices[other, j] - prices[here, j]
                if other not in paths or onward < paths[other][0]:
                    paths[other] = onward, [*rising, (other, j)], [*falling, (here, j)]
                    waiting.append(other)
    end = min((i for i in paths if room[i]), key=lambda i: paths[i][0], default=None)
    return None if end is None else (end, *paths[end][1:])
