"""Turns a planner's scenario into one of the four models, so that no solver need know of it."""

import dataclasses
from typing import Any

import numpy as np

from mhbench.problems.location.distances import is_within
from mhbench.problems.location.instance import (
    STOCK,
    UNSERVED,
    Array,
    Network,
    Reduction,
    Scenario,
)

_PLAIN = [field.name for field in dataclasses.fields(Network)]
_NO_STOCK = dict.fromkeys(STOCK, 0.0) | {"inventory_capacity": 1.0, "max_order": 1.0}
"""A store that is never full, and costs nothing."""


def reduced(scenario: Scenario) -> Network:
    """What algorithms are given. A scenario with nothing to reduce keeps its plain form."""
    network = Network(**{name: getattr(scenario, name) for name in _PLAIN})
    extras = {name for name, x in vars(scenario).items() if name not in _PLAIN and x is not None}
    if extras <= {"distance", "current_site", "current_cost"}:
        return scenario if extras else network
    network = _priced(network, scenario)
    if scenario.closed is not None:
        network = _without(network, scenario.closed)
    if (prices := scenario.unserved_cost) is not None:
        prices = prices if scenario.cover_within is None else np.where(np.isinf(prices), prices, 1)
        network = _with_a_site_for_unserved(network, times(prices, network.demand))
    return Reduction(**vars(network), stated=scenario)


def is_intact(network: Network) -> bool:
    """Whether it is still the reduction of its scenario, and was not changed in Python since."""
    if not isinstance(network, Reduction):
        return True
    fresh = reduced(network.stated)
    numbers = ("cost", "fixed_cost", "demand", "capacity", "must_open", "open_sites")
    return all(np.array_equal(getattr(network, x), getattr(fresh, x)) for x in numbers)


def times(costs: Array, factor: Any) -> Array:
    """What is forbidden, and so infinite, stays so even at a factor of zero."""
    return np.multiply(costs, factor, out=np.full(costs.shape, np.inf), where=np.isfinite(costs))


def _priced(network: Network, scenario: Scenario) -> Network:
    if scenario.cover_within is not None:
        assert scenario.distance is not None
        uncovered = ~is_within(scenario.distance, scenario.cover_within) * network.demand
        cost = np.where(np.isfinite(network.cost), uncovered, np.inf)
        return dataclasses.replace(network, cost=cost, fixed_cost=np.zeros(network.sites))
    if scenario.handling_cost is None:
        return network
    handling = np.outer(scenario.handling_cost, network.demand)
    return dataclasses.replace(network, cost=network.cost + handling)


def _without(network: Network, closed: Array) -> Network:
    """Closed sites keep their numbers, and can serve nobody.

    They are also made the dearest, since the cheapest idle sites make up a count of open ones.
    """
    dearest = 2 * float(network.fixed_cost[~closed].max(initial=0.0)) or 1.0
    stock = network.inventory
    return dataclasses.replace(
        network,
        cost=np.where(closed[:, None], np.inf, network.cost),
        fixed_cost=np.where(closed, dearest, network.fixed_cost),
        capacity=None if network.capacity is None else network.capacity * ~closed,
        inventory=stock and dataclasses.replace(stock, max_order=stock.max_order * ~closed),
    )


def _with_a_site_for_unserved(network: Network, cost: Array) -> Network:
    """It is always open, at no cost, and has room for all who may use it."""
    kept = np.zeros(network.sites, bool) if network.must_open is None else network.must_open
    room, stock = network.demand[np.isfinite(cost)].sum(), network.inventory
    stores: Any = stock and {x: np.append(getattr(stock, x), _NO_STOCK[x]) for x in STOCK}
    positions, count = network.site_positions, network.open_sites
    return dataclasses.replace(
        network,
        cost=np.vstack([network.cost, cost]),
        fixed_cost=np.append(network.fixed_cost, 0.0),
        capacity=None if network.capacity is None else np.append(network.capacity, room),
        inventory=stock and dataclasses.replace(stock, **stores),
        site_names=(*map(network.site_name, range(network.sites)), UNSERVED),
        site_positions=None if positions is None else np.vstack([positions, [np.nan] * 2]),
        must_open=np.append(kept, True),
        open_sites=count and (count[0] + 1, count[1] + 1),
    )
