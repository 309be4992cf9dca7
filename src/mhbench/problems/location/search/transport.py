"""The cheapest flow from a set of open sites, by successive shortest paths among the sites."""

from typing import NamedTuple

import numpy as np

from mhbench.kernels import cpu_seconds, inline, kernel, record
from mhbench.problems.location.instance import Array
from mhbench.problems.location.model import Model

HUB = record(
    [
        ("spare", "f8"),
        ("price", "f8"),  # What one more unit of its capacity would save.
        ("distance", "f8"),
        ("count", "i4"),
        ("parent", "i4"),  # The site before it on the shortest path,
        ("via", "i4"),  # and the parent's lane that would move here.
        ("done", "i4"),
    ]
)
LANE = record([("customer", "i8"), ("amount", "f8")])

_DUST = 1e-12
"""A share so small is what rounding has left of nothing."""


class Flows(NamedTuple):
    hubs: Array
    lanes: Array  # Site i ships lanes[i, :hubs[i].count].


def new_flows(customers: int, sites: int) -> Flows:
    return Flows(np.zeros(sites, HUB), np.empty((sites, customers), LANE))


@inline
def _shortest_path(model: Model, flows: Flows, opened: Array, source: int) -> int:
    """The nearest site with spare capacity, or -1. Prices rise so that no lane would move."""
    hubs = flows.hubs
    for site in opened:
        hubs[site].distance, hubs[site].done = np.inf, 0
    current, reached = source, 0.0
    hubs[source].distance = 0.0
    while hubs[current].spare <= 0.0:
        hub = hubs[current]
        hub.done = 1
        for place in range(hub.count):
            lane = flows.lanes[current, place]
            if lane.amount > 0.0:
                costs, per_unit = (
                    model.cost[lane.customer],
                    1.0 / model.customers[lane.customer].demand,
                )
                base = reached - hub.price - costs[current] * per_unit
                for site in opened:
                    other = hubs[site]
                    distance = base + costs[site] * per_unit + other.price
                    if distance < other.distance and not other.done:
                        other.distance, other.parent, other.via = distance, current, place
        current, reached = -1, np.inf
        for site in opened:
            if not hubs[site].done and hubs[site].distance < reached:
                current, reached = site, hubs[site].distance
        if current < 0:
            return current
    for site in opened:
        if hubs[site].done:
            hubs[site].price += reached - hubs[site].distance
    return current


@inline
def _augment(model: Model, flows: Flows, source: int, sink: int) -> None:
    hubs, lanes = flows.hubs, flows.lanes
    amount, site = min(-hubs[source].spare, hubs[sink].spare), sink
    while site != source:
        amount = min(amount, lanes[hubs[site].parent, hubs[site].via].amount)
        site = hubs[site].parent
    hubs[source].spare += amount
    hubs[sink].spare -= amount
    site = sink
    while site != source:
        hub = hubs[site]
        lane = lanes[hub.parent, hub.via]
        place = 0
        while place < hub.count and lanes[site, place].customer != lane.customer:
            place += 1
        if place == hub.count:
            lanes[site, place].customer, lanes[site, place].amount = lane.customer, 0.0
            hub.count += 1
        lanes[site, place].amount += amount
        lane.amount -= amount
        if lane.amount <= _DUST * model.customers[lane.customer].demand:
            hubs[hub.parent].count -= 1
            lanes[hub.parent, hub.via] = lanes[hub.parent, hubs[hub.parent].count]
        site = hub.parent


@kernel
def transport(model: Model, flows: Flows, opened: Array, main: Array, seconds: float) -> float:
    """The cost of the best flow and of the sites that it uses.

    `main` gets a site that serves at least half of each customer, where there is one. The cost
    is infinite if the sites cannot serve everyone, and NaN if time ran out.
    """
    deadline, hubs = cpu_seconds() + seconds, flows.hubs
    for site in range(len(hubs)):
        hubs[site].count, hubs[site].price, hubs[site].spare = 0, 0.0, model.sites[site].capacity
    for customer in range(len(main)):
        nearest, least = -1, np.inf
        for site in opened:
            if model.cost[customer, site] < least:
                nearest, least = site, model.cost[customer, site]
        if nearest < 0:
            return np.inf
        lane = flows.lanes[nearest, hubs[nearest].count]
        lane.customer, lane.amount = customer, model.customers[customer].demand
        hubs[nearest].count += 1
        hubs[nearest].spare -= lane.amount
        main[customer] = nearest
    paths = 0
    for source in opened:
        while hubs[source].spare < -_DUST * (model.sites[source].capacity + 0.01 * model.need):
            sink = _shortest_path(model, flows, opened, source)
            if sink < 0:
                return np.inf
            _augment(model, flows, source, sink)
            paths += 1
            if paths % 32 == 0 and cpu_seconds() > deadline:
                return np.nan
    total = 0.0
    for site in opened:
        total += model.sites[site].fixed_cost if hubs[site].count else 0.0
        for place in range(hubs[site].count):
            lane = flows.lanes[site, place]
            demand = model.customers[lane.customer].demand
            share = lane.amount / demand if demand > 0.0 else 1.0
            total += share * model.cost[lane.customer, site]
            if share >= 0.5:
                main[lane.customer] = site
    return total
