"""Small random networks, each made from a seed."""

import dataclasses

import numpy as np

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


def amounts(rng, style, high, *shape):
    """Numbers up to about `high`, in one of the `STYLES`. Some are zero, and many are equal."""
    values = rng.integers(1, high + 1, shape).astype(float)
    if style == "few":
        values = np.ceil(values * 3 / high) * max(1, high // 3)
    elif style == "tenths":
        values /= 10
    elif style == "mixed":
        values *= 10.0 ** rng.choice([-5, -2, 0, 0, 0, 3, 5], shape)
    return values * (rng.random(shape) >= rng.choice([0, 0, 0, 0.15, 0.5]))


STYLES = ("whole", "whole", "few", "tenths", "mixed")


def awkward_network(problem, seed):
    """Ties, zeros, sums that meet a limit exactly, mixed scales, and any of the rules."""
    rng = np.random.default_rng([seed, PROBLEMS.index(problem), 1])
    if problem == "drdrp" and seed % 4 == 3:
        return dataclasses.replace(small_stores(rng, 5, int(rng.integers(7, 10))), **_rules(rng, 5))
    sites, customers = int(rng.choice([1, 2, 3, 4, 4, 5, 5, 5, 6])), int(rng.integers(1, 10))
    customers = max(customers, int(rng.integers(1, 9)))
    money, size = rng.choice(STYLES, 2)
    cost, demand = amounts(rng, money, 100, sites, customers), amounts(rng, size, 18, customers)
    fixed_cost = amounts(rng, money, rng.choice([10, 100, 100, 300]), sites)
    for values in (cost, fixed_cost):  # As planners write "not this one".
        values[rng.random(values.shape) < rng.choice([0] * 7 + [0.3])] = rng.choice([1e9, 1e13])
    cost[rng.random(cost.shape) < rng.choice([0, 0, 0, 0.15, 0.4])] = np.inf
    extras = _rules(rng, sites)
    if problem == "drdrp":
        extras["inventory"] = _awkward_inventory(rng, size, sites, customers)
    elif problem != "uflp":
        extras["capacity"] = _limits(rng, demand, sites)
    return Network(cost=cost, fixed_cost=fixed_cost, demand=demand, **extras)


def small_stores(rng, sites, customers):
    """Each store holds two or three of many like customers, so sums often land on a limit."""

    def whole(low, high, *shape):
        return rng.integers(low, high + 1, shape).astype(float)

    inventory = Inventory(
        variance=whole(1, 3, customers),
        holding_cost=whole(1, 4, sites),
        order_cost=whole(10, 45, sites),
        inbound_cost=np.zeros(sites),
        lead_time=np.ones(sites),
        inventory_capacity=whole(7, 9, sites),
        max_order=np.full(sites, 50.0),
    )
    return Network(
        cost=whole(0, 120, sites, customers),
        fixed_cost=whole(10, 100, sites),
        demand=whole(1, 18, customers),
        inventory=inventory,
    )


def _limits(rng, sizes, sites):
    """Each is what some customers add up to. Often those of one whole design do."""
    members = rng.random((sites, len(sizes))) < rng.choice([0, 0.15, 0.4, 0.7])
    if rng.random() < 0.8:
        members[rng.integers(sites, size=len(sizes)), np.arange(len(sizes))] = True
    return members @ sizes * rng.choice([1, 1, 1, 1.1])


def _awkward_inventory(rng, style, sites, customers):
    variance = amounts(rng, style, rng.choice([3, 3, 9]), customers)
    z, lead_time = rng.choice([1.64, 1.64, 1.0]), np.ones(sites)
    if rng.random() < 0.3:
        lead_time = amounts(rng, "whole", 4, sites)
    stock = 2 * z * np.sqrt(lead_time * _limits(rng, variance, sites))
    stores = (
        rng.integers(6, 10, sites).astype(float),
        np.floor(stock) + 1,
        stock + rng.choice([0, 1, 5, 50], sites),
    )
    return Inventory(
        variance=variance,
        holding_cost=amounts(rng, "whole", 4, sites),
        order_cost=amounts(rng, "whole", 45, sites),
        inbound_cost=amounts(rng, "whole", 2, sites) * (rng.random() < 0.3),
        lead_time=lead_time,
        inventory_capacity=stores[rng.integers(3)],
        max_order=rng.choice([50.0, 50.0, 50.0, 50.0, 4.0, 1.0, 0.0][: rng.integers(4, 8)], sites),
        z_alpha=float(z),
        z_beta=float(z),
    )


def _rules(rng, sites):
    """The third rule, a longest distance, only forbids pairings."""
    rules = {}
    if rng.random() < 0.25:
        rules["must_open"] = rng.random(sites) < 0.3
    if rng.random() < 0.35:
        least, most = sorted(rng.integers(1, sites + 1, 2).tolist())
        rules["open_sites"] = (most if rng.random() < 0.4 else least), most
    return rules
