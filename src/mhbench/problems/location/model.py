"""A network as the kernels see it, and the cost of running a site."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from mhbench.core.capabilities import Relaxation
from mhbench.kernels import inline, record, subroutine
from mhbench.problems.location.instance import MOST_SITES, Array, Network

# `capacity` and `size` are in units of demand, or of variance where risk is pooled.
SITE = record(
    [
        (name, "f8")
        for name in (
            "fixed_cost",
            "capacity",
            "holding_cost",
            "order_cost",
            "inbound_cost",
            "max_order",
            "inventory_capacity",
            "safety",  # Safety stock for each unit of standard deviation in demand.
            "reserve",  # Storage set aside for each unit of standard deviation in demand.
        )
    ]
    # `sites[k].cheapest` is the site with the k-th lowest fixed cost.
    + [("must_open", "i4"), ("cheapest", "i4")]
)
CUSTOMER = record([("demand", "f8"), ("variance", "f8"), ("size", "f8")])

LEAST_ROOM = 1e-9
"""The share of a store that must stay free. The model asks only for more than none."""
_SLACK = 1 + 1e-12
"""Sums of fractions round, so a load may be this many times its limit."""


class Model(NamedTuple):
    pooling: bool
    split: bool
    need: float  # The least capacity that the open sites must have between them.
    spread: float  # A typical difference between a customer's costs at two near sites.
    least: int  # How many sites must be open,
    most: int  # and how many may be.
    counted: bool  # Whether either of those can bind.
    committed: float  # The fixed costs of must-open sites, whose `fixed_cost` is zero here.
    cost: Array  # Customers by sites.
    sites: Array
    customers: Array


class Lists(NamedTuple):
    """Customer j may use `site[start[j]:start[j + 1]]`, cheapest first."""

    start: Array
    site: Array


@dataclass(frozen=True)
class Prepared:
    """What runs on one instance share."""

    model: Model
    lists: Lists
    order: Array
    """Customers, largest demand first."""
    capacitated: bool
    whole: bool
    """Whether every solution costs a whole number."""
    network: Network | None = None
    """What it was made from, unless it is only a part of that."""

    @property
    def shape(self) -> tuple[int, int]:
        """Customers and sites."""
        return self.model.cost.shape

    @property
    def by_site(self) -> bool:
        """Whether the open sites decide the rest: demand may be split, or nothing fills up."""
        return self.model.split or not (self.capacitated or self.model.pooling)

    @property
    def likely_sites(self) -> float:
        """A rough count of the sites that a good design opens."""
        (customers, count), sites = self.shape, self.model.sites
        # If costs grow by `spread` a rank, this many sites balance fixed and transport costs.
        fixed = max(float(sites["fixed_cost"].mean()), 1e-9 * self.model.spread)
        balanced = math.sqrt(0.5 * customers * count * self.model.spread / fixed)
        needed = self.model.need / max(float(sites["capacity"].mean()), 1e-300)
        return min(
            max(balanced, needed, self.model.least, 1.0), customers, count, self.model.most or 1
        )

    def opened(self, used: Array) -> Array:
        """The sites that are open where these have customers. Idle ones make up the least count."""
        sites = self.model.sites
        mask = used | (sites["must_open"] > 0)
        if (short := self.model.least - int(mask.sum())) > 0:
            mask[sites["cheapest"][~mask[sites["cheapest"]]][:short]] = True
        return mask

    def unsplit(self) -> "Prepared":
        """The same network with one site for each customer, whose designs are this one's too."""
        return replace(self, model=self.model._replace(split=False))

    @property
    def steps_per_repair(self) -> int:
        """With pooling each site's knapsack is nonlinear, and a step is as dear as a descent."""
        return 1 if self.model.pooling else Relaxation.steps_per_repair

    def restrict(
        self, sites: Array, customers: Array, others: int, shares: Array | None = None
    ) -> "Prepared":
        """The smaller problem of serving `customers` from `sites`, while `others` are open too.

        With `shares`, only those parts of the customers' demands are to be served.
        """
        model = self.model
        cost = model.cost[customers[:, None], sites]
        loads = model.customers[customers]
        if shares is not None:
            cost *= shares[:, None]
            amounts = loads["demand"] * shares
            whole = np.isclose(amounts, amounts.round(), rtol=1e-9, atol=0.0)
            loads["size"] = loads["demand"] = np.where(whole, amounts.round(), amounts)
        rules = model.least - others, model.most - others, 0.0
        return assemble(model.pooling, model.split, rules, cost, model.sites[sites], loads)


def prepare(network: Network, split: bool = False) -> Prepared:
    sites, customers = np.zeros(network.sites, SITE), np.zeros(network.customers, CUSTOMER)
    sites["fixed_cost"] = network.fixed_cost
    customers["demand"] = customers["size"] = network.demand
    cost = np.array(network.cost.T, dtype=float, order="C")
    if (stock := network.inventory) is not None:
        for name in ("holding_cost", "order_cost", "inbound_cost", "inventory_capacity"):
            sites[name] = getattr(stock, name)
        sites["max_order"] = np.minimum(stock.max_order, stock.inventory_capacity)
        sites["safety"] = stock.z_alpha * np.sqrt(stock.lead_time)
        sites["reserve"] = (stock.z_alpha + stock.z_beta) * np.sqrt(stock.lead_time)
        customers["variance"] = customers["size"] = stock.variance
        unusable = sites["max_order"] <= 0
        sites["max_order"][unusable] = sites["inventory_capacity"][unusable] = 1.0
        with np.errstate(divide="ignore"):
            limit = (sites["inventory_capacity"] * (1 - LEAST_ROOM) / sites["reserve"]) ** 2
        cost += np.outer(network.demand, stock.inbound_cost)
        cost[:, unusable], limit[unusable] = np.inf, 0.0
    else:
        limit = np.full(network.sites, np.inf) if network.capacity is None else network.capacity
    sites["capacity"] = limit
    if not _adds_exactly(customers["size"]) or (split and not _whole(sites["capacity"])):
        sites["capacity"] *= _SLACK
    elif not split:
        sites["capacity"] = np.floor(sites["capacity"] * _SLACK)
    if not split:
        cost[customers["size"][:, None] > sites["capacity"]] = np.inf
    if network.must_open is not None:
        sites["must_open"] = network.must_open
    kept = sites["must_open"] > 0
    rules = *(network.open_sites or (0, network.sites)), float(sites["fixed_cost"][kept].sum())
    sites["fixed_cost"][kept] = 0.0
    prepared = assemble(stock is not None, split, rules, cost, sites, customers)
    return replace(prepared, network=network)


def _whole(values: Array) -> bool:
    return bool((values == np.floor(values)).all())


def _adds_exactly(values: Array) -> bool:
    """Every large float is a whole number, but their sums round."""
    return _whole(values) and bool(values.sum() * MOST_SITES < 2**53)


def assemble(
    pooling: bool,
    split: bool,
    rules: tuple[int, int, float],
    cost: Array,
    sites: Array,
    customers: Array,
) -> Prepared:
    least, most, committed = max(0, int(rules[0])), min(len(sites), int(rules[1])), rules[2]
    counted = least > max(1, int(sites["must_open"].sum())) or most < len(sites)
    sites["cheapest"] = np.argsort(sites["fixed_cost"], kind="stable")
    total = float(customers["size"].sum())
    exact = _adds_exactly(customers["size"]) and _whole(sites["capacity"])
    capacitated = bool((sites["capacity"] < total).any())
    sites["capacity"] = np.minimum(sites["capacity"], total if exact else total * _SLACK)
    need = total
    if exact and total > 0:
        unit = int(np.gcd.reduce(sites["capacity"].astype(np.int64))) or 1
        need = float(math.ceil(total / unit) * unit)
    nearest = np.argsort(cost, axis=1, kind="stable").astype(np.uint16)
    reach = np.isfinite(cost).sum(axis=1)
    start = np.concatenate([[0], np.cumsum(reach)]).astype(np.int32)
    lists = Lists(start, nearest[np.arange(len(sites)) < reach[:, None]])
    rows = np.flatnonzero(reach)
    third = nearest[rows, np.minimum(2, reach[rows] - 1)]
    gaps = cost[rows, third] - cost[rows, nearest[rows, 0]]
    spread = float(gaps.sum() / max(1, 2 * len(rows)))
    spread = spread or float(sites["fixed_cost"].mean()) / len(customers) or 1.0
    return Prepared(
        Model(
            pooling, split, need, spread, least, most, counted, committed, cost, sites, customers
        ),
        lists,
        np.argsort(-customers["demand"], kind="stable").astype(np.int32),
        capacitated,
        not (pooling or split)
        and _whole(np.append(sites["fixed_cost"], committed))
        and _whole(cost),
    )


@subroutine
def idle_cost(model: Model, loads: Array) -> float:
    """What the rules add for sites with no customer, given each site's `count` of customers.

    It is infinite if too many sites are open.
    """
    total, short = model.committed, model.least
    if not model.counted:
        return total
    for site in range(len(loads)):
        short -= loads[site].count > 0 or model.sites[site].must_open > 0
    if model.least - short > model.most:
        return np.inf
    for rank in range(len(loads)):
        if short <= 0:
            break
        site = model.sites[rank].cheapest
        if loads[site].count == 0 and not model.sites[site].must_open:
            total, short = total + model.sites[site].fixed_cost, short - 1
    return total


@inline
def inventory_cost(site: Any, demand: float, variance: float) -> float:
    """Ordering, holding and safety stock at the best order quantity. Huge for a full store."""
    deviation = math.sqrt(max(variance, 0.0))
    room = min(site.max_order, site.inventory_capacity - site.reserve * deviation)
    room = max(room, min(site.max_order, LEAST_ROOM * site.inventory_capacity))
    ordering = site.order_cost * max(demand, 0.0)
    safety = site.holding_cost * site.safety * deviation
    if 2.0 * ordering < site.holding_cost * room * room:
        return math.sqrt(2.0 * ordering * site.holding_cost) + safety
    return ordering / room + 0.5 * site.holding_cost * room + safety
