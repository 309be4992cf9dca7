"""Planes that lie under a site's inventory cost, over a box of demand and variance."""

import math
from typing import Any

from mhbench.kernels import inline
from mhbench.problems.location.model import LEAST_ROOM, inventory_cost


@inline
def _chord(low: float, high: float, at_low: float, at_high: float) -> tuple[float, float]:
    slope = (at_high - at_low) / (high - low) if high - low > 1e-9 * high else 0.0
    return at_low - slope * low, slope


@inline
def _cycle_cost(site: Any, demand: float, unit: float) -> float:
    """Ordering and cycle stock, at `unit` for each unit of order quantity and with no store."""
    ordering = site.order_cost * demand
    if ordering < unit * site.max_order * site.max_order:
        return 2.0 * math.sqrt(ordering * unit)
    return ordering / site.max_order + unit * site.max_order


@inline
def underestimate(site: Any, box: Any) -> tuple[tuple[float, float, float], float, bool]:
    """A plane (constant, per demand, per variance), about its error, and if demand causes most.

    Pricing the store's capacity leaves a cost that is concave in demand and in variance apart,
    so chords lie under it. Any price is valid; the one taken suits the box's centre.
    """
    low, high, least, most = box.low, box.high, box.least, box.most
    widest = site.inventory_capacity - site.reserve * math.sqrt(low)
    room = site.inventory_capacity - site.reserve * math.sqrt(0.5 * (low + high))
    room = max(room, 0.8 * widest, math.sqrt(LEAST_ROOM) * site.inventory_capacity)
    middle, price = 0.5 * (least + most), 0.0
    if room < site.max_order:
        price = max(0.0, site.order_cost * middle / (room * room) - 0.5 * site.holding_cost)
    unit = 0.5 * site.holding_cost + price
    first, per_demand = _chord(
        least, most, _cycle_cost(site, least, unit), _cycle_cost(site, most, unit)
    )
    rate = site.holding_cost * site.safety + price * site.reserve
    second, per_variance = _chord(low, high, rate * math.sqrt(low), rate * math.sqrt(high))
    constant = first + second - price * site.inventory_capacity
    along_demand = _cycle_cost(site, middle, unit) - first - per_demand * middle
    error = 0.0
    for variance in (low, 0.5 * (low + high), high):
        plane = constant + per_demand * middle + per_variance * variance
        error = max(error, inventory_cost(site, middle, variance) - plane)
    return (constant, per_demand, per_variance), error, 2.0 * along_demand > error
