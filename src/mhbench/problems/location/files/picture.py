"""Draws a design."""

import math
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from mhbench.core.text import printable
from mhbench.problems.location.evaluators import Flow
from mhbench.problems.location.instance import Array, Network

_BLUE, _RED, _GREY = "#0072B2", "#D55E00", "#888888"


def draw(network: Network, flows: list[Flow], opened: list[int], axes: Any) -> None:
    sites, customers = network.site_positions, network.customer_positions
    if sites is None or customers is None:
        sites, customers = _schematic(network, flows, opened)
        axes.set_xlabel("Schematic: the instance has no coordinates")
        axes.set(xticks=[], yticks=[], aspect="equal")
    elif network.geographic:
        squeeze = max(0.1, math.cos(math.radians(customers[:, 1].mean())))
        axes.set(xlabel="Longitude", ylabel="Latitude", aspect=1 / squeeze)
    else:
        axes.set(xlabel="x", ylabel="y", aspect="equal")
    lines = [(sites[site], customers[customer]) for site, customer, _ in flows]
    widths = [0.2 + 0.7 * share for _, _, share in flows]
    axes.add_collection(LineCollection(lines, colors=_BLUE, linewidths=widths, alpha=0.5))
    size = 18 if network.customers <= 200 else 5
    axes.scatter(*customers.T, s=size, color=_BLUE, label="Customer", zorder=2)
    closed = np.delete(sites, opened, axis=0)
    if np.isfinite(closed).any():
        axes.scatter(
            *closed.T, marker="s", facecolors="none", edgecolors=_GREY, label="Closed site"
        )
    axes.scatter(*sites[opened].T, s=70, marker="s", color=_RED, label="Open site", zorder=3)
    box = {"facecolor": "white", "alpha": 0.8, "edgecolor": "none", "pad": 1}
    for site in opened if len(opened) <= 40 else ():
        name = printable(network.site_name(site))[:24]
        axes.annotate(
            name, sites[site], (7, 7), textcoords="offset points", bbox=box, parse_math=False
        )
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)


def _schematic(network: Network, flows: list[Flow], opened: list[int]) -> tuple[Array, Array]:
    """Open sites on a grid, each ringed by the customers that it mainly serves."""
    sites, customers = np.full((network.sites, 2), np.nan), np.zeros((network.customers, 2))
    main = {customer: site for site, customer, _ in sorted(flows, key=lambda flow: flow[2])}
    for place, site in enumerate(opened):
        row, column = divmod(place, math.ceil(math.sqrt(len(opened))))
        sites[site] = column, -row
        ring = [customer for customer, home in main.items() if home == site]
        angles = np.linspace(0, 2 * math.pi, len(ring), endpoint=False)
        customers[ring] = sites[site] + 0.4 * np.column_stack([np.cos(angles), np.sin(angles)])
    return sites, customers
