"""The referees of the location problems: plain Python that shares nothing with the search."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from mhbench.core.errors import Infeasible
from mhbench.problems.location.instance import Network

Flow = tuple[int, int, float]
"""A site, a customer, and the share of that customer's demand which it serves."""

_ROUNDING = 1e-9


@dataclass
class Depot:
    """An open site's load and costs."""

    site: int
    fixed: float
    customers: int = 0
    demand: float = 0.0
    variance: float = 0.0
    transport: float = 0.0
    inbound: float = 0.0
    order_quantity: float = 0.0
    safety_stock: float = 0.0
    ordering: float = 0.0
    holding: float = 0.0
    safety: float = 0.0

    @property
    def total(self) -> float:
        return (
            self.fixed + self.transport + self.inbound + self.ordering + self.holding + self.safety
        )


def single_flows(network: Network, solution: Mapping[str, Any]) -> list[Flow]:
    assignment = solution.get("assignment")
    if not hasattr(assignment, "__len__") or len(assignment) != network.customers:  # type: ignore[arg-type]
        raise Infeasible(
            f"the assignment must list a site for each of {network.customers} customers"
        )
    return [(_index(site, network.sites, "site"), j, 1.0) for j, site in enumerate(assignment)]  # type: ignore[arg-type]


def split_flows(network: Network, solution: Mapping[str, Any]) -> list[Flow]:
    if "flows" not in solution:
        return single_flows(network, solution)
    flows, served = [], [0.0] * network.customers
    for site, customer, share in solution["flows"]:
        if not 0 <= share <= 1 + _ROUNDING:
            raise Infeasible(f"a share of {share} is not between 0 and 1")
        site = _index(site, network.sites, "site")
        customer = _index(customer, network.customers, "customer")
        served[customer] += share
        if share > 0:
            flows.append((site, customer, share))
    for customer, share in enumerate(served):
        if abs(share - 1) > _ROUNDING:
            raise Infeasible(f"{network.customer_name(customer)} gets {share:.9g} of its demand")
    return flows


def _index(value: Any, count: int, kind: str) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not hasattr(value, "__index__") or not 0 <= value < count:
        raise Infeasible(f"{value!r} is no {kind}; they are whole numbers from 0 to {count - 1}")
    return int(value)


def depots(network: Network, flows: list[Flow], listed: Iterable[Any] = ()) -> list[Depot]:
    """The open sites, costed: those that `flows` use, that must be open, or that are `listed`.

    Raises Infeasible if a rule is broken.
    """
    kept = [] if network.must_open is None else network.must_open.nonzero()[0].tolist()
    kept += [_index(site, network.sites, "site") for site in listed]
    opened = {site: Depot(site, float(network.fixed_cost[site])) for site in kept}
    demand = network.demand.tolist()
    variance = network.inventory.variance.tolist() if network.inventory else [0.0] * len(demand)
    for site, customer, share in flows:
        cost = network.cost.item(site, customer)
        if cost == math.inf:
            names = network.site_name(site), network.customer_name(customer)
            limit = network.max_distance
            hint = "" if limit is None else f" (the longest distance allowed is {limit:g})"
            raise Infeasible("{} may not serve {}".format(*names) + hint)
        if site not in opened:
            opened[site] = Depot(site, float(network.fixed_cost[site]))
        depot = opened[site]
        depot.customers += 1
        depot.demand += share * demand[customer]
        depot.variance += variance[customer]
        depot.transport += share * cost
    least, most = network.open_sites or (0, network.sites)
    if not least <= len(opened) <= most:
        allowed = f"exactly {least}" if least == most else f"{least} to {most}"
        raise Infeasible(f"the rule is {allowed} open sites, and it has {len(opened)}")
    for site, depot in opened.items():
        if network.capacity is not None and depot.demand > network.capacity[site] * (1 + _ROUNDING):
            raise Infeasible(
                f"{network.site_name(site)} serves {depot.demand:,.10g}, "
                f"above its capacity of {network.capacity[site]:,.10g}"
            )
        _stock(network, depot)
    return [opened[site] for site in sorted(opened)]


def _stock(network: Network, depot: Depot) -> None:
    stock, site = network.inventory, depot.site
    if stock is None or not depot.customers:
        return
    order_cost, holding_cost = stock.order_cost.item(site), stock.holding_cost.item(site)
    deviation = math.sqrt(stock.lead_time.item(site) * depot.variance)
    free = stock.inventory_capacity.item(site) - (stock.z_alpha + stock.z_beta) * deviation
    room = min(stock.max_order.item(site), free)
    if room <= 0 or free <= 1e-3 * _ROUNDING * stock.inventory_capacity.item(site):
        raise Infeasible(f"{network.site_name(site)} has no room left for an order")
    economic = math.sqrt(2 * order_cost * depot.demand / holding_cost) if holding_cost else math.inf
    quantity = depot.order_quantity = min(economic, room)
    depot.safety_stock = stock.z_alpha * deviation
    depot.inbound = stock.inbound_cost.item(site) * depot.demand
    depot.ordering = order_cost * depot.demand / quantity if quantity else 0.0
    depot.holding = holding_cost * quantity / 2
    depot.safety = holding_cost * depot.safety_stock
