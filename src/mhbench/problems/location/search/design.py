"""A single-source design under change: who is served where, and what each site costs."""

from typing import Any, NamedTuple

import numpy as np

from mhbench.kernels import inline, record, subroutine
from mhbench.problems.location.instance import Array
from mhbench.problems.location.model import Lists, Model, idle_cost, inventory_cost

OPTIONS = 10
"""How many of its cheapest open sites a customer considers."""

HARD = 1e100
"""The weight on overload that forbids it."""

DEPOT = record(
    [
        ("demand", "f8"),
        ("variance", "f8"),
        ("cost", "f8"),  # Fixed and inventory costs, and the penalty for overload.
        ("weight", "f8"),  # The penalty for each unit of overload.
        ("score", "f8"),  # Scratch.
        ("count", "i4"),
        ("dirty", "?"),  # Its customers may have an improving move.
        ("offered", "?"),
    ],
    align=True,
)
CLIENT = record([("site", "i4"), ("place", "i4"), ("options", "i4")])


class Design(NamedTuple):
    depots: Array
    clients: Array
    members: Array  # Site i serves members[i, :depots[i].count].
    options: Array


def new_design(customers: int, sites: int) -> Design:
    return Design(
        np.zeros(sites, DEPOT),
        np.zeros(customers, CLIENT),
        np.empty((sites, customers), np.int32),
        np.empty((customers, OPTIONS), np.uint16),
    )


@inline
def running_cost(pooling: bool, site: Any, weight: float, demand: float, variance: float) -> float:
    """What an open site costs with this load, the penalty for overload included."""
    if pooling:
        over, cost = variance - site.capacity, inventory_cost(site, demand, variance)
    else:
        over, cost = demand - site.capacity, 0.0
    return site.fixed_cost + (cost + weight * over if over > 0.0 else cost)


@inline
def change(pooling: bool, site: Any, depot: Any, demand: float, variance: float) -> float:
    """How a site's cost changes if it stays or becomes open, and its load changes by this."""
    load, risk = depot.demand + demand, depot.variance + variance
    return running_cost(pooling, site, depot.weight, load, risk) - depot.cost


@inline
def relief(model: Model, site: Any, depot: Any, customer: Any) -> float:
    """How a site's cost changes if the customer leaves. A rule may keep it open all the same."""
    if depot.count == 1 and model.least <= 1:
        return -depot.cost
    return change(model.pooling, site, depot, -customer.demand, -customer.variance)


@inline
def spare(pooling: bool, site: Any, depot: Any) -> float:
    """Unused capacity; negative at an overloaded site."""
    return site.capacity - (depot.variance if pooling else depot.demand)


@inline
def reprice(pooling: bool, site: Any, depot: Any) -> None:
    if depot.count == 0:
        depot.demand = depot.variance = depot.cost = 0.0
    else:
        depot.cost = running_cost(pooling, site, depot.weight, depot.demand, depot.variance)
    depot.dirty = True


@inline
def attach(model: Model, design: Design, customer: int, site: int) -> None:
    depot, client = design.depots[site], design.clients[customer]
    client.site, client.place = site, depot.count
    design.members[site, depot.count] = customer
    depot.count += 1
    depot.demand += model.customers[customer].demand
    depot.variance += model.customers[customer].variance


@subroutine
def move(model: Model, design: Design, customer: int, target: int) -> float:
    """Serve the customer from `target`, and return the change in cost."""
    client = design.clients[customer]
    source = client.site
    left, joined = design.depots[source], design.depots[target]
    before_left, before_joined = left.cost, joined.cost
    left.count -= 1
    last = design.members[source, left.count]
    design.members[source, client.place] = last
    design.clients[last].place = client.place
    left.demand -= model.customers[customer].demand
    left.variance -= model.customers[customer].variance
    attach(model, design, customer, target)
    reprice(model.pooling, model.sites[source], left)
    reprice(model.pooling, model.sites[target], joined)
    transport = model.cost[customer, target] - model.cost[customer, source]
    return transport + (left.cost - before_left) + (joined.cost - before_joined)


@subroutine
def adopt(model: Model, design: Design, solution: Array, weight: float) -> None:
    """Make `solution` the design, with one weight on every site's overload."""
    for depot in design.depots:
        depot.count, depot.demand, depot.variance, depot.weight = 0, 0.0, 0.0, weight
    for customer in range(len(solution)):
        attach(model, design, customer, solution[customer])
    for site in range(len(design.depots)):
        reprice(model.pooling, model.sites[site], design.depots[site])
        design.depots[site].offered = design.depots[site].count > 0


@subroutine
def true_cost(model: Model, design: Design) -> float:
    """The design's cost, infinite if a site is overloaded or too many are open."""
    total = idle_cost(model, design.depots)
    for site in range(len(design.depots)):
        if spare(model.pooling, model.sites[site], design.depots[site]) < 0.0:
            return np.inf
        total += design.depots[site].cost
    for customer in range(len(design.clients)):
        total += model.cost[customer, design.clients[customer].site]
    return total


@inline
def save(design: Design, solution: Array) -> None:
    for customer in range(len(solution)):
        solution[customer] = design.clients[customer].site


@subroutine
def list_options(lists: Lists, design: Design) -> None:
    """Give each customer its cheapest sites among those offered."""
    most = 0
    for depot in design.depots:
        most += depot.offered
    most = min(most, OPTIONS)
    for customer in range(len(design.clients)):
        count = 0
        for pair in range(lists.start[customer], lists.start[customer + 1]):
            if design.depots[lists.site[pair]].offered:
                design.options[customer, count] = lists.site[pair]
                count += 1
                if count == most:
                    break
        design.clients[customer].options = count
