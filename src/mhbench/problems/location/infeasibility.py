"""Why a network can have no design, in the planner's names. Each reason is a proof."""

import dataclasses
import math

import numpy as np

from mhbench.core.text import listing
from mhbench.problems.location.instance import STOCK, Array, Network, Reduction, as_stated, names_in

_ROUNDING = 1 + 1e-9
_MOST_PAIRS = 2_000_000
_COVER_SECONDS = 3.0


def why_infeasible(network: Network, split: bool) -> str | None:
    reason = _reason(_obligations(network), split)
    reason = reason and reason + _closures(network)
    if reason and as_stated(network).cover_within is not None:
        reason += "; to let customers go with no site, as not covered, give --unserved-cost 0"
    return reason


def _obligations(network: Network) -> Network:
    """The real sites, and the customers who must be served. Only those can rule out all designs."""
    if not isinstance(network, Reduction) or (prices := network.stated.unserved_cost) is None:
        return network
    stated, needy = network.stated, np.flatnonzero(np.isinf(prices))
    stock = network.inventory and dataclasses.replace(
        network.inventory,
        variance=network.inventory.variance[needy],
        **{name: getattr(network.inventory, name)[:-1] for name in STOCK},
    )
    return dataclasses.replace(
        stated,
        cost=network.cost[:-1, needy],
        demand=stated.demand[needy],
        capacity=None if network.capacity is None else network.capacity[:-1],
        inventory=stock,
        customer_names=tuple(map(stated.customer_name, needy.tolist())),
    )


def _closures(network: Network) -> str:
    closed = as_stated(network).closed
    return "" if closed is None else f", with {names_in(network.site_name, closed)} closed"


def _reason(network: Network, split: bool) -> str | None:
    allowed = np.isfinite(network.cost)
    kept = np.zeros(network.sites, bool) if network.must_open is None else network.must_open
    most = network.open_sites[1] if network.open_sites else network.sites
    if kept.sum() > most:
        return f"{names_in(network.site_name, kept)} must be open, but only {most} may be"
    if not network.customers:
        return None
    if (lost := ~allowed.any(axis=0)).any():
        near = "" if network.max_distance is None else f" within {network.max_distance:g}"
        return f"no site{near} is allowed to serve {names_in(network.customer_name, lost)}"
    return (
        _stock(network, allowed)
        or _capacity(network, allowed, split)
        or _too_few_hold(network, kept, most)
        or _too_few_reach(network, allowed, kept, most)
    )


def what_binds(network: Network, split: bool) -> str:
    """The rules that a search has found to conflict, though each alone can be kept."""
    closures, network = _closures(network), as_stated(network)
    rules = ["the stores' sizes"] * (network.inventory is not None)
    rules += ["the capacities"] * (network.capacity is not None)
    rules += ["one site for each customer"] * bool(rules and not split)
    rules += [f"at most {network.open_sites[1]} open sites"] if network.open_sites else []
    if not np.isfinite(network.cost).all():
        limit = network.max_distance
        rules.append(
            "the forbidden pairings" if limit is None else f"the distance limit of {limit:g}"
        )
    return f"{listing(rules)} cannot all be kept{closures}" if len(rules) > 1 else ""


def _stock(network: Network, allowed: Array) -> str | None:
    if (stock := network.inventory) is None:
        return None
    reserve = (stock.z_alpha + stock.z_beta) ** 2 * stock.lead_time
    usable = (stock.max_order > 0) & (stock.inventory_capacity > 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        limit = np.where(usable, stock.inventory_capacity**2 / reserve, -1.0)
    for customer in np.flatnonzero(~(allowed & (stock.variance < limit[:, None])).any(axis=0)):
        name = network.customer_name(int(customer))
        return f"the safety stock of {name} alone leaves no site with room for an order"
    if stock.variance.sum() > limit[usable].sum():
        return "the sites together cannot store the safety stock that all customers need"
    if (crowd := _overfull(allowed, stock.variance, np.maximum(limit, 0.0))) is not None:
        sites = names_in(network.site_name, allowed[:, crowd].any(axis=1))
        return (
            f"the safety stock of {names_in(network.customer_name, crowd)} does not fit in {sites}"
        )
    return None


def _capacity(network: Network, allowed: Array, split: bool) -> str | None:
    if network.capacity is None:
        return None
    demand, capacity = network.demand, network.capacity
    usable = np.where(allowed, capacity[:, None], 0.0)
    reach = usable.sum(axis=0) if split else usable.max(axis=0)
    if demand.sum() > capacity.sum() * _ROUNDING:
        return (
            f"the total demand of {demand.sum():,.10g} exceeds "
            f"the total capacity of {capacity.sum():,.10g}"
        )
    customer = int((demand - reach).argmax())
    if demand[customer] > reach[customer] * _ROUNDING:
        return (
            f"the demand of {network.customer_name(customer)}, {demand[customer]:,.10g}, exceeds "
            f"the {'total' if split else 'largest'} capacity open to it, {reach[customer]:,.10g}"
        )
    if (crowd := _overfull(allowed, demand, capacity)) is None:
        return None
    sites = allowed[:, crowd].any(axis=1)
    return (
        f"{names_in(network.customer_name, crowd)} need {demand[crowd].sum():,.10g}, and may use "
        f"only {names_in(network.site_name, sites)}, which hold{'s' * int(sites.sum() == 1)} "
        f"{capacity[sites].sum():,.10g}"
    )


def _overfull(allowed: Array, demand: Array, capacity: Array) -> Array | None:
    """Customers who need more than all their sites hold, from the cut of a maximum flow."""
    if allowed.all() or allowed.sum() > _MOST_PAIRS or not demand.any():
        return None
    from scipy.sparse import csgraph, csr_array

    (sites, customers), (site, customer) = allowed.shape, allowed.nonzero()
    source, sink, unit = customers + sites, customers + sites + 1, demand.sum() / 1e9
    tails = np.concatenate([np.full(customers, source), customer, customers + np.arange(sites)])
    heads = np.concatenate([np.arange(customers), customers + site, np.full(sites, sink)])
    held = np.ceil(np.minimum(capacity, demand.sum()) / unit)
    limits = np.concatenate([demand // unit, np.full(len(site), 1.1e9), held]).astype(np.int32)
    ends = tails.astype(np.int32), heads.astype(np.int32)
    graph = csr_array((limits, ends), shape=(sink + 1, sink + 1))
    left = graph - csgraph.maximum_flow(graph, source, sink).flow
    reached = csgraph.breadth_first_order(left > 0, source, return_predecessors=False)
    crowd = np.isin(np.arange(customers), reached)
    # The flow is in rounded units, so its finding is checked in the true ones.
    short = demand[crowd].sum() > capacity[allowed[:, crowd].any(axis=1)].sum() * _ROUNDING
    return crowd if short else None


def _too_few_hold(network: Network, kept: Array, most: int) -> str | None:
    if network.capacity is None:
        return None
    order = np.concatenate([network.capacity[kept], np.sort(network.capacity[~kept])[::-1]])
    needed = int(np.searchsorted(order.cumsum() * _ROUNDING, network.demand.sum())) + 1
    if min(needed, network.sites) <= most:
        return None
    return (
        f"the total demand of {network.demand.sum():,.10g} needs at least {needed} open sites, "
        f"and {most} can hold only {order[:most].sum():,.10g}"
    )


def _too_few_reach(network: Network, allowed: Array, kept: Array, most: int) -> str | None:
    if most >= network.sites:
        return None
    reach = allowed[:, ~allowed[kept].any(axis=0)]
    left, greedy = reach, int(kept.sum())
    while left.shape[1] and greedy <= most:
        left, greedy = left[:, ~left[left.sum(axis=1).argmax()]], greedy + 1
    if greedy <= most or reach.sum() > _MOST_PAIRS:
        return None
    from scipy import optimize, sparse

    ones, rows = np.ones(network.sites), (sparse.csr_array(reach.T.astype(float)), 1, np.inf)
    options = {"time_limit": _COVER_SECONDS}
    cover = optimize.milp(ones, integrality=ones, constraints=rows, options=options)
    needed = int(kept.sum()) + math.ceil(max(cover.mip_dual_bound or 0.0, 0.0) - 1e-6)
    if needed <= most:
        return None
    limit = network.max_distance
    rule = "with the allowed pairings" if limit is None else f"within a distance of {limit:g}"
    return (
        f"reaching every customer {rule} needs at least {needed} open sites, and only {most} may be"
    )
