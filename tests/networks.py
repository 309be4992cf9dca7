"""Small random networks, and their optima by brute force. Nothing here uses the search code."""

import dataclasses
import itertools
import math

import numpy as np
from scipy.optimize import linprog

from mhbench.problems.location.instance import Inventory, Network

PROBLEMS = ("uflp", "cflp", "sscflp", "drdrp")


def random_network(problem, seed, sites=None, customers=None):
    """Some have zero costs, demands or variances, forbidden pairs, or no capacity to spare."""
    rng = np.random.default_rng([seed, PROBLEMS.index(problem)])
    sites, customers = sites or rng.integers(1, 5), customers or rng.integers(1, 9)
    whole = rng.random() < 0.5

    def draw(high, *shape, zeros=True):
        values = rng.uniform(high / 20, high, shape)
        values = np.ceil(values) if whole else values
        return values * (rng.random(shape) >= rng.choice([0, 0, 0, 0.3, 0.3, 1]) * zeros)

    cost = draw(100, sites, customers)
    cost[rng.random(cost.shape) < rng.choice([0, 0, 0.2])] = np.inf
    demand, extras = draw(30, customers), {}
    witness = rng.integers(sites, size=customers)
    slack = rng.choice([1.0, 1.0, 1.1, 2.0, 0.95])
    if problem == "drdrp":
        variance, lead_time = draw(200, customers), draw(4, sites)
        stock = 3.28 * np.sqrt(lead_time * np.bincount(witness, variance, sites))
        extras["inventory"] = Inventory(
            variance=variance,
            holding_cost=draw(3, sites),
            order_cost=draw(100, sites),
            inbound_cost=draw(2, sites),
            lead_time=lead_time,
            inventory_capacity=stock * slack + rng.choice([0.01, 5, 50]),
            max_order=draw(80, sites, zeros=False),
        )
    elif problem != "uflp":
        extras["capacity"] = np.bincount(witness, demand, sites) * slack
    return Network(cost=cost, fixed_cost=draw(300, sites), demand=demand, **extras)


def extreme_network(problem, seed):
    """The same kind of network in other units, with some fixed costs that dwarf the rest."""
    network, rng = random_network(problem, seed), np.random.default_rng([seed, 99])
    money, amount = 10.0 ** rng.choice([-6, 0, 0, 7]), 10.0 ** rng.choice([-8, -3, 0, 6, 11])
    huge = rng.random(network.sites) < rng.choice([0, 0.5, 1])
    changes = {
        "cost": network.cost * money,
        "fixed_cost": (network.fixed_cost + huge * 1e9 / max(1, money)) * money,
        "demand": network.demand * amount,
    }
    if network.capacity is not None:
        changes["capacity"] = network.capacity * amount
    if (stock := network.inventory) is not None:
        changes["inventory"] = dataclasses.replace(
            stock,
            variance=stock.variance * amount**2,
            holding_cost=stock.holding_cost * money / amount,
            order_cost=stock.order_cost * money,
            inbound_cost=stock.inbound_cost * money / amount,
            inventory_capacity=stock.inventory_capacity * amount,
            max_order=stock.max_order * amount,
        )
    return dataclasses.replace(network, **changes)


def subset_costs(network, site):
    """What the site costs for each subset of customers; bit j of the index is customer j."""
    bits = (np.arange(2**network.customers)[:, None] >> np.arange(network.customers)) & 1
    demand = bits @ network.demand
    total = network.fixed_cost[site] + np.where(bits, network.cost[site], 0).sum(axis=1)
    if network.capacity is not None:
        total[demand > network.capacity[site] * (1 + 1e-12)] = np.inf
    if (stock := network.inventory) is not None:
        order, holding = stock.order_cost[site], stock.holding_cost[site]
        deviation = np.sqrt(stock.lead_time[site] * (bits @ stock.variance))
        free = stock.inventory_capacity[site] - (stock.z_alpha + stock.z_beta) * deviation
        room = np.minimum(stock.max_order[site], free)
        quantity = np.minimum(np.sqrt(2 * order * demand / holding) if holding else np.inf, room)
        total += np.where(room > 0, order * demand, 0) / np.maximum(quantity, 1e-300)
        total += (
            holding * (quantity / 2 + stock.z_alpha * deviation) + stock.inbound_cost[site] * demand
        )
        total[room <= 0] = np.inf
    total[0] = 0.0
    return total


def brute_force(problem, network):
    """The optimum, or infinity."""
    if problem == "cflp":
        subsets = itertools.product([False, True], repeat=network.sites)
        return min(split_cost(network, np.array(mask)) for mask in subsets)
    subsets = np.arange(2**network.customers)
    best = subset_costs(network, 0)
    for site in range(1, network.sites):
        own, merged = subset_costs(network, site), best.copy()
        for subset in subsets[np.isfinite(own)]:
            rest = subsets[(subsets & subset) == 0]
            merged[rest | subset] = np.minimum(merged[rest | subset], best[rest] + own[subset])
        best = merged
    return best[-1]


def split_cost(network, mask):
    """Fixed costs and the best split flow from these sites, by linear programming."""
    cost, opened = network.cost[mask], int(mask.sum())
    if not opened or network.capacity[mask].sum() < network.demand.sum() * (1 - 1e-9):
        return math.inf
    allowed = np.isfinite(cost).ravel()
    money, amount = cost[np.isfinite(cost)].max(initial=0) or 1.0, network.demand.max() or 1.0
    result = linprog(
        np.where(allowed, cost.ravel(), 0) / money,
        np.kron(np.eye(opened), network.demand / amount),
        network.capacity[mask] / amount,
        np.tile(np.eye(network.customers), opened),
        np.ones(network.customers),
        [(0, float(free)) for free in allowed],
    )
    return result.fun * money + network.fixed_cost[mask].sum() if result.status == 0 else math.inf
