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
        rates = _pooled_rates(prepared, np.linspace(1 / count, likely, 12)[:, None])
        demand = customers["demand"] / max(float(customers["demand"].sum()), 1e-300)
        weights = 0.3 * (weights + demand + customers["size"] / total)
    else:
        rates = sites["fixed_cost"] / np.clip(sites["capacity"] / total, 1 / count, likely)
        weights = customers["size"] / total if prepared.capacitated else weights
    charges = np.outer(weights, rates)
    charges += prepared.model.cost
    return charges.min(axis=1)


def _pooled_rates(prepared: Prepared, shares: Array) -> Array:
    """Each site's least cost for a share of all customers, divided by that share."""
    sites, customers = prepared.model.sites, prepared.model.customers
    deviation = np.sqrt(shares * customers["variance"].sum())
    room = np.clip(
        sites["inventory_capacity"] - sites["reserve"] * deviation,
        0.05 * sites["max_order"],
        sites["max_order"],
    )
    ordering = sites["order_cost"] * shares * customers["demand"].sum() / room
    holding = sites["holding_cost"] * (room / 2 + sites["safety"] * deviation)
    return ((sites["fixed_cost"] + ordering + holding) / shares).min(axis=0)
