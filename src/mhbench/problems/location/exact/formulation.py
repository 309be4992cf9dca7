"""The strong mixed-integer formulation, with cones for the inventory costs of `drdrp`."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from mhbench.core.capabilities import MipModel
from mhbench.core.run import Run
from mhbench.problems.location.instance import Array
from mhbench.problems.location.model import Prepared
from mhbench.problems.location.search.design import new_design
from mhbench.problems.location.search.moves import take_up
from mhbench.problems.location.search.site_search import SiteSearch

_SIZE = 32.0
"""The greatest value of a site's deviation and order quantity, in the model's units."""


@dataclass(kw_only=True)
class LocationMip(MipModel):
    """Columns: sites, allowed pairings, then each site's deviation, quantity and order rate."""

    prepared: Prepared

    def decode(self, values: Array) -> tuple[Array, float]:
        prepared = self.prepared
        (customers, sites), (start, site) = prepared.shape, prepared.lists
        if prepared.by_site:
            return SiteSearch(prepared, None).serve(values[:sites] > 0.5)
        chosen = (values[sites : sites + len(site)] > 0.5).nonzero()[0]
        solution = site[start[:-1]].astype(np.int32)
        solution[start.searchsorted(chosen, side="right") - 1] = site[chosen]
        return solution, take_up(prepared.model, new_design(customers, sites), solution)

    def values_of(self, solution: Array) -> Array:
        prepared, model = self.prepared, self.prepared.model
        customers, sites = prepared.shape
        shares = np.zeros(prepared.shape)
        if model.split:
            search = SiteSearch(prepared, None)
            search.serve(search.used(solution))
            for customer, site, share in search.shares():
                shares[customer, site] = share
        else:
            shares[np.arange(customers), solution[:customers]] = 1.0
        owners = np.repeat(np.arange(customers), np.diff(prepared.lists.start))
        values = [prepared.opened(shares.sum(axis=0) > 0), shares[owners, prepared.lists.site]]
        if model.pooling:
            stock, (spread, batch, rate) = model.sites, _units(prepared)
            demand = model.customers["demand"] @ shares * (stock["order_cost"] > 0)
            deviation = np.sqrt(model.customers["variance"] @ shares)
            room = stock["inventory_capacity"] - stock["reserve"] * deviation
            quantity = np.minimum(np.minimum(room, stock["max_order"]), _economic(stock, demand))
            orders = np.divide(demand, quantity, out=np.zeros(sites), where=quantity > 0)
            values += [deviation / spread, quantity / batch, orders / rate]
        return np.concatenate(values, dtype=float)


def _economic(sites: Array, demand: Any) -> Array:
    """The order quantity that costs least, where nothing limits it."""
    return np.sqrt(2 * sites["order_cost"] * demand / np.maximum(sites["holding_cost"], 1e-100))


def _largest_order(prepared: Prepared) -> Array:
    sites = prepared.model.sites
    return np.minimum(
        sites["max_order"], _economic(sites, prepared.model.customers["demand"].sum())
    )


def _units(prepared: Prepared) -> list[Array]:
    """Each site's units of deviation, order quantity and order rate, in which they are near 1."""
    model = prepared.model
    largest = _largest_order(prepared)
    rate = model.customers["demand"].sum() / np.where(largest > 0, largest, 1.0)
    sizes = np.sqrt(model.sites["capacity"]), largest, rate
    return [np.where(size > 0, size, 1.0) / _SIZE for size in sizes]


class _Rows:
    def __init__(self) -> None:
        self.entries: list[Any] = []
        self.low: list[Array] = []
        self.high: list[Array] = []

    def add(self, count: int, low: float, high: float, *terms: tuple[Any, Any, Any]) -> None:
        """`count` rows, from terms of (row, column, coefficient) arrays."""
        first = sum(map(len, self.low))
        self.entries += [
            np.broadcast_arrays(first + row, column, value) for row, column, value in terms
        ]
        self.low.append(np.full(count, low, dtype=float))
        self.high.append(np.full(count, high, dtype=float))


def formulate(prepared: Prepared, run: Run) -> LocationMip:
    from scipy import sparse

    model, (customers, count) = prepared.model, prepared.shape
    sites, site = model.sites, prepared.lists.site.astype(np.int64)
    customer = np.repeat(np.arange(customers), np.diff(prepared.lists.start))
    opening, pairs = np.arange(count), np.arange(len(site))
    pairing = count + pairs
    objective = [sites["fixed_cost"], model.cost[customer, site]]
    upper = [np.ones(count + len(site))]
    rows, cones = _Rows(), []
    rows.add(customers, 1, 1, (customer, pairing, 1.0))
    rows.add(len(site), -math.inf, 0, (pairs, pairing, 1.0), (pairs, site, -1.0))
    if (kept := sites["must_open"].nonzero()[0]).size:
        objective[0] = objective[0] + model.committed * (opening == kept[0])
        rows.add(len(kept), 1, 1, (np.arange(len(kept)), kept, 1.0))
    if model.counted:
        rows.add(1, model.least, model.most, (0, opening, 1.0))
    if prepared.capacitated:
        size = model.customers["size"][customer]
        rows.add(count, -math.inf, 0, (site, pairing, size), (opening, opening, -sites["capacity"]))
        rows.add(1, model.need, math.inf, (0, opening, sites["capacity"]))
    if model.pooling:
        deviation, quantity, ordering = (count + len(site) + opening + k * count for k in range(3))
        holding, (spread, batch, rate) = sites["holding_cost"], _units(prepared)
        objective += [holding * sites["safety"] * spread, holding / 2 * batch]
        objective += [sites["order_cost"] * rate]
        largest = _largest_order(prepared) / batch
        upper += [np.full(count, _SIZE * (1 + 1e-9)), largest, np.full(count, np.inf)]
        stored = (opening, quantity, batch), (opening, deviation, sites["reserve"] * spread)
        store = np.minimum(sites["inventory_capacity"], largest * batch + stored[1][2] * _SIZE)
        rows.add(count, -math.inf, 0, *stored, (opening, opening, -store))
        rows.add(count, -math.inf, 0, (opening, quantity, 1.0), (opening, opening, -largest))
        for index in opening:
            own = site == index
            load, risk = model.customers[customer[own]], int(deviation[index])
            cones.append((pairing[own], load["variance"] / spread[index] ** 2, risk, risk))
            demand = (
                load["demand"] / (batch[index] * rate[index]) * (sites["order_cost"][index] > 0)
            )
            cones.append((pairing[own], demand, int(ordering[index]), int(quantity[index])))
    costs, low = np.concatenate(objective), np.concatenate(rows.low)
    row, column, value = (np.concatenate(part) for part in zip(*rows.entries, strict=True))
    return LocationMip(
        prepared=prepared,
        objective=costs,
        upper=np.concatenate(upper),
        integer=np.arange(len(costs)) < count + (0 if prepared.by_site else len(site)),
        matrix=sparse.csr_array((value, (row, column)), shape=(len(low), len(costs))),
        row_low=low,
        row_high=np.concatenate(rows.high),
        cones=cones,
    )
