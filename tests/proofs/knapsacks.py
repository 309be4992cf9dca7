"""Each subproblem of the relaxations, alone, against enumeration."""

import dataclasses

import numpy as np
from brute_force import subset_costs, subsets
from networks import STYLES, amounts, awkward_network, small_stores

from mhbench.problems.location.bounds import knapsack, pooling_knapsack
from mhbench.problems.location.bounds.cover import cover
from mhbench.problems.location.bounds.dual import CLOSED, FREE, LEEWAY, OPEN, new_dual
from mhbench.problems.location.bounds.pooled_relaxation import best_load, load_limits
from mhbench.problems.location.instance import Network
from mhbench.problems.location.model import prepare
from mhbench.problems.location.sorting import new_items


def cut_short():
    """Whether the limits are so low that a knapsack may give up, with only a bound."""
    return knapsack._CORE < 12


def items_of(profits, weights):
    items = new_items(len(profits))
    items["profit"][:-1], items["weight"][:-1] = profits, weights
    items["index"], items["take"] = np.arange(len(items)), 0
    return items


def check_knapsack(seed):
    rng = np.random.default_rng([seed, 2])
    count = rng.integers(1, 12)
    weights = amounts(rng, rng.choice(STYLES), 12, count)
    profits = amounts(rng, rng.choice(STYLES), 12, count) + rng.choice([0, 0, 1]) * weights
    profits[profits == 0] = 1.0
    capacity = weights @ (rng.random(count) < 0.5) + rng.choice([0, 0, 1])
    capacity *= 1 + 1e-12 * (weights % 1).any()
    tolerance = rng.choice([0, 0, 0.5, 3.0])
    with np.errstate(divide="ignore"):
        order = np.argsort(-profits / weights, kind="stable")
        items = items_of(profits := profits[order], weights := weights[order])
        items["ratio"][:-1] = profits / weights
    bound, relaxed, price = knapsack.pack(items, count, capacity, tolerance, knapsack.new_scratch())
    best = (subsets(count) @ profits)[subsets(count) @ weights <= capacity].max()
    taken, noise = items["take"][:-1], 1e-13 * profits.sum()
    assert best - noise <= bound <= relaxed + noise
    assert relaxed >= price * capacity + np.maximum(profits - price * weights, 0).sum() - 10 * noise
    assert taken @ weights <= capacity * (1 + 1e-13)
    assert cut_short() or bound - tolerance - noise <= taken @ profits


def one_store(rng):
    """A `drdrp` site that takes any of its customers alone, and its cost with each subset."""
    if rng.random() < 0.4:
        network = small_stores(rng, 1, int(rng.integers(7, 13)))
        network = dataclasses.replace(network, cost=0 * network.cost, fixed_cost=np.zeros(1))
        return prepare(network).model, subset_costs(network, 0)
    count = int(rng.integers(1, 13))
    stock = awkward_network("drdrp", int(rng.integers(2**31))).inventory
    style = rng.choice(STYLES)
    variance = amounts(rng, style, rng.choice([3, 3, 9]), count)
    reserve = (stock.z_alpha + stock.z_beta) * np.sqrt(stock.lead_time[0])
    held = max(variance @ (rng.random(count) < 0.5), variance.max())
    site = {
        name: getattr(stock, name)[:1] for name in ("holding_cost", "order_cost", "lead_time")
    } | {
        "inventory_capacity": np.floor([reserve * np.sqrt(held)]) + rng.choice([2, 2, 9]),
        "max_order": rng.choice([50.0, 4.0], 1),
        "inbound_cost": np.zeros(1),
    }
    network = Network(
        cost=np.zeros((1, count)),
        fixed_cost=np.zeros(1),
        demand=amounts(rng, style, 18, count),
        inventory=dataclasses.replace(stock, variance=variance, **site),
    )
    return prepare(network).model, subset_costs(network, 0)


def check_pooling_knapsack(seed):
    rng = np.random.default_rng([seed, 3])
    model, costs = one_store(rng)
    customers, count = model.customers, len(model.customers)
    # The last customer may be the site's already. Profits near the costs make the choice close.
    free = count - (count > 1 and rng.random() < 0.3)
    base = tuple(float(customers[name][free:].sum()) for name in ("demand", "variance"))
    costs = costs[-(2**free) :]
    alone = np.nan_to_num(costs[1 << np.arange(free)] - costs[0], posinf=1.0)
    profits = np.ceil(alone * rng.uniform(0.3, 1.5, free) * rng.choice([0.5, 1, 3]) + 1e-3)
    values = costs - subsets(free) @ profits
    best, noise = values.min(), 1e-9 * (profits.sum() + costs[0])
    cutoff = rng.choice([np.inf, np.inf, best + 1, best - 1, 0.0])
    tolerance, deadline = rng.choice([0, 0, 0.01 * abs(best)]), rng.choice([np.inf] * 5 + [0.0])
    items = items_of(profits, customers["variance"][:free])
    scratch = pooling_knapsack.new_pooling_scratch(count)
    bound, solved = pooling_knapsack.pool(
        model.sites[0], customers, items, free, base, (cutoff, tolerance, deadline), scratch
    )
    assert bound <= best + noise
    if deadline and free <= 6 and not cut_short():  # With more, it may give up with a bound.
        assert bound >= min(best, cutoff) - tolerance - noise
        assert solved or best >= cutoff - noise
        taken = (items["take"][:free] << items["index"][:free]).sum()
        assert not solved or values[taken] <= best + tolerance + noise


def check_priced_load(seed):
    rng = np.random.default_rng([seed, 4])
    model, costs = one_store(rng)
    loads = [
        subsets(len(model.customers)) @ model.customers[name] for name in ("demand", "variance")
    ]
    typical = np.median(costs[np.isfinite(costs)]) + 1
    prices = tuple(rng.choice([0, 1, 1]) * rng.normal(2, 3) * typical / (x[-1] or 1) for x in loads)
    values = costs - prices[0] * loads[0] - prices[1] * loads[1]
    value = best_load(model.sites[0], prices, load_limits(model))[0]
    assert value <= values.min() + 1e-9 * (typical + abs(values.min()))


def allowed_sets(model, state):
    """Which subsets of the sites hold all demand, and keep the rules and this state."""
    sets = subsets(len(state))
    counts = sets.sum(axis=1)
    allowed = (sets @ model.sites["capacity"] >= model.need) & (counts <= model.most)
    allowed &= (counts >= model.least) | (not model.counted)
    return allowed & sets[:, state == OPEN].all(axis=1) & ~sets[:, state == CLOSED].any(axis=1)


def check_cover(seed):
    rng = np.random.default_rng([seed, 5])
    prepared = prepare(awkward_network("sscflp", seed))
    model, count, dual = prepared.model, prepared.shape[1], new_dual(*prepared.shape)
    values = amounts(rng, rng.choice(STYLES), 12, count) * rng.choice([1, 1, 1, -1], count)
    state = rng.choice([FREE] * 6 + [OPEN, CLOSED], count)
    dual.sites["value"], dual.sites["state"] = values, state
    dual.scalars[LEEWAY] = leeway = rng.choice([0, 0, 2.0])
    best = (subsets(count) @ values)[allowed_sets(model, state)].min(initial=np.inf)
    noise = 1e-13 * np.abs(values).sum()
    for keep in (True, False):
        bound = cover(model, dual, keep)
        assert bound <= best + noise
        assert model.counted or cut_short() or bound >= best - leeway - noise
