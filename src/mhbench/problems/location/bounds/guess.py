"""First multipliers. Ones far too high would make every site's knapsack large and slow."""

import numpy as np

from mhbench.problems.location.instance import Array
from mhbench.problems.location.model import Prepared


def first_multipliers(prepared: Prepared) -> Array:
    """About what each customer costs at its best site, if that site ran at a typical load."""
    sites, customers = prepared.model.sites, prepared.model.customers
    count, likely = len(customers), 1 / prepared.likely_sites
    total = max(float(customers["size"].sum()), 1e-300)
    weights = np.full(count, 1 / count)
    if prepared.model.pooling:
        shares = np.linspace(1 / count, likely, 12)[:, None]
        rates = (pooled_costs(prepared, shares) / shares).min(axis=0)
        demand = customers["demand"] / max(float(customers["demand"].sum()), 1e-300)
        weights = 0.3 * (weights + demand + customers["size"] / total)
    else:
        rates = sites["fixed_cost"] / np.clip(sites["capacity"] / total, 1 / count, likely)
        weights = customers["size"] / total if prepared.capacitated else weights
    charges = np.outer(weights, rates)
    charges += prepared.model.cost
    if prepared.model.most > prepared.likely_sites or not prepared.model.counted:
        return charges.min(axis=1)
    # With few sites allowed, a customer is served from some way down its list.
    start, site = prepared.lists
    pairs = np.minimum(start[:-1] + int(0.7 * len(sites) * likely), start[1:] - 1)
    return np.maximum(charges.min(axis=1), prepared.model.cost[np.arange(count), site[pairs]])


def first_bound(prepared: Prepared) -> float:
    """Each customer at its cheapest site, and capacity for all at the lowest price a unit."""
    model, (start, site) = prepared.model, prepared.lists
    if not np.diff(start).all():
        return np.inf
    fixed, capacity = model.sites["fixed_cost"], model.sites["capacity"]
    usable = capacity > 0
    order = np.argsort(fixed[usable] / capacity[usable])
    held, paid = (np.append(0.0, x[usable][order].cumsum()) for x in (capacity, fixed))
    opening = max(float(np.interp(model.need, held, paid)), float(fixed.min()))
    serving = model.cost[np.arange(len(start) - 1), site[start[:-1]]].sum()
    return float(serving + opening + model.committed) * (1 - 1e-12)


def pooled_costs(prepared: Prepared, shares: Array) -> Array:
    """About what each site costs to run with each share of all customers, a row a share."""
    sites, customers = prepared.model.sites, prepared.model.customers
    deviation = np.sqrt(shares * customers["variance"].sum())
    room = np.clip(
        sites["inventory_capacity"] - sites["reserve"] * deviation,
        0.05 * sites["max_order"],
        sites["max_order"],
    )
    ordering = sites["order_cost"] * shares * customers["demand"].sum() / room
    holding = sites["holding_cost"] * (room / 2 + sites["safety"] * deviation)
    return sites["fixed_cost"] + ordering + holding
