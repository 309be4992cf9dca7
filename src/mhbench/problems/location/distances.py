"""How far customers are from sites."""

from typing import Any

import numpy as np

from mhbench.problems.location.instance import Array, Scenario

_EARTH_KM = 6371.0088


def straight(first: Array, second: Array, geographic: bool) -> Array:
    """Between positions, whose last axis is (x, y), or (longitude, latitude) for kilometres."""
    if not geographic:
        return np.hypot(first[..., 0] - second[..., 0], first[..., 1] - second[..., 1])
    (x, y), (u, v) = (np.moveaxis(np.radians(places), -1, 0) for places in (first, second))
    haversine = np.sin((y - v) / 2) ** 2 + np.cos(y) * np.cos(v) * np.sin((x - u) / 2) ** 2
    return 2 * _EARTH_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def distances_in(scenario: Scenario, sites: Any, customers: Any) -> Array | None:
    """For the pairings that these arrays of indices make; None if the scenario does not tell."""
    if scenario.distance is not None:
        return scenario.distance[sites, customers]
    if scenario.site_positions is None or scenario.customer_positions is None:
        return None
    ends = scenario.site_positions[sites], scenario.customer_positions[customers]
    return straight(*ends, scenario.geographic)


def is_within(distance: Array, limit: float) -> Array:
    """A distance that equals the limit, but for rounding, is within it."""
    return distance <= limit * (1 + 1e-12)
