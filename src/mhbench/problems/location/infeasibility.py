"""Reasons, plain to see, why a network can have no design."""

import numpy as np

from mhbench.problems.location.instance import Network

_ROUNDING = 1 + 1e-9


def why_infeasible(network: Network, split: bool) -> str | None:
    allowed = np.isfinite(network.cost)
    for customer in np.flatnonzero(~allowed.any(axis=0)):
        return f"no site is allowed to serve {network.customer_name(int(customer))}"
    if (stock := network.inventory) is not None:
        reserve = (stock.z_alpha + stock.z_beta) ** 2 * stock.lead_time
        usable = (stock.max_order > 0) & (stock.inventory_capacity > 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            limit = np.where(usable, stock.inventory_capacity**2 / reserve, -1.0)
        for customer in np.flatnonzero(~(allowed & (stock.variance < limit[:, None])).any(axis=0)):
            name = network.customer_name(int(customer))
            return f"the safety stock of {name} alone leaves no site with room for an order"
        if stock.variance.sum() > limit[usable].sum():
            return "the sites together cannot store the safety stock that all customers need"
    if network.capacity is None:
        return None
    usable = np.where(allowed, network.capacity[:, None], 0.0)
    reach = usable.sum(axis=0) if split else usable.max(axis=0)
    if network.demand.sum() > network.capacity.sum() * _ROUNDING:
        return (
            f"the total demand of {network.demand.sum():,.10g} exceeds "
            f"the total capacity of {network.capacity.sum():,.10g}"
        )
    customer = (network.demand - reach).argmax()
    if network.demand[customer] > reach[customer] * _ROUNDING:
        return (
            f"the demand of {network.customer_name(int(customer))}, "
            f"{network.demand[customer]:,.10g}, "
            f"exceeds the {'total' if split else 'largest'} capacity open to it, "
            f"{reach[customer]:,.10g}"
        )
    return None
