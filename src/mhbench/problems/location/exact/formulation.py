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
    if prepared.capacitated:
        size = model.customers["size"][customer]
        rows.add(count, -math.inf, 0, (site, pairing, size), (opening, opening, -sites["capacity"]))
        rows.add(1, model.need, math.inf, (0, opening, sites["capacity"]))
    if model.pooling:
        deviation, quantity, ordering = (count + len(site) + opening + k * count for k in range(3))
        holding, largest = sites["holding_cost"], sites["max_order"]
        objective += [holding * sites["safety"], holding / 2, sites["order_cost"]]
        upper += [np.full(count, np.inf), largest, np.full(count, np.inf)]
        stored = (opening, quantity, 1.0), (opening, deviation, sites["reserve"])
        rows.add(count, -math.inf, 0, *stored, (opening, opening, -sites["inventory_capacity"]))
        rows.add(count, -math.inf, 0, (opening, quantity, 1.0), (opening, opening, -largest))
        for index in opening:
            own = site == index
            load = model.customers[customer[own]]
            cones.append(
                (pairing[own], load["variance"], int(deviation[index]), int(deviation[index]))
            )
            cones.append((pairing[own], load["demand"], int(ordering[index]), int(quantity[index])))
    costs, low = np.concatenate(objective), np.concatenate(rows.low)
    row, column, value = (np.concatenate(part) for part in zip(*rows.entries, strict=True))
    mip = LocationMip(
        prepared=prepared,
        objective=costs,
        upper=np.concatenate(upper),
        integer=np.arange(len(costs)) < count + (0 if prepared.by_site else len(site)),
        matrix=sparse.csr_array((value, (row, column)), shape=(len(low), len(costs))),
        row_low=low,
        row_high=np.concatenate(rows.high),
        cones=cones,
    )
    # Load its kernels now: a solver's own clock would not stop for that.
    mip.decode(np.eye(1, len(costs))[0])
    return mip
