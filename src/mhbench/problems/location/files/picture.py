"""Draws a design."""

import math
import textwrap
from typing import Any

import numpy as np
import textalloc
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from mhbench.core.text import plural, printable
from mhbench.problems.location.distances import is_within
from mhbench.problems.location.evaluators import Design
from mhbench.problems.location.instance import Array

_BLUE, _RED, _GREY, _AMBER = "#0072B2", "#D55E00", "#888888", "#E69F00"
_MOST_LABELS = 60
_SITE_AREA, _LEAST_AREA, _MOST_AREA, _ALL_AREA = 60.0, 3.0, 320.0, 9000.0
"""In square points. All customers together get no more than the last."""


def draw(design: Design, axes: Any) -> None:
    scenario, opened = design.scenario, [depot.site for depot in design.depots]
    sites, customers = scenario.site_positions, scenario.customer_positions
    aspect = 1.0
    if sites is None or customers is None:
        sites, customers = _schematic(design)
        axes.set(xlabel="Schematic: the instance has no coordinates", xticks=[], yticks=[])
    elif scenario.geographic:
        aspect = 1 / max(0.1, math.cos(math.radians(customers[:, 1].mean())))
        axes.set(xlabel="Longitude", ylabel="Latitude")
    else:
        axes.set(xlabel="x", ylabel="y")
    if scenario.cover_within is not None:
        axes.set_title(f"The cost is the demand not served from within {scenario.cover_within:g}")
    axes.set_aspect(aspect, adjustable="datalim")
    axes.margins(0.08)
    lines = [(sites[site], customers[customer]) for site, customer, _ in design.flows]
    widths = [0.2 + 0.7 * share for _, _, share in design.flows]
    axes.add_collection(LineCollection(lines, colors=_BLUE, linewidths=widths, alpha=0.5, zorder=1))
    handles = _customers(design, customers, axes)
    closed = np.delete(sites, opened, axis=0)
    if np.isfinite(closed).any():
        style = {"facecolors": "none", "edgecolors": _GREY, "label": "Closed site"}
        handles.insert(0, axes.scatter(*closed.T, marker="s", **style))
    style = {"facecolors": _RED, "edgecolors": "white", "label": "Open site"}
    handles.insert(0, axes.scatter(*sites[opened].T, s=_SITE_AREA, marker="s", zorder=4, **style))
    axes.legend(
        handles=handles, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, labelspacing=1.2
    )
    _label(design, sites, axes)


def _customers(design: Design, positions: Array, axes: Any) -> list[Any]:
    """Draw each with an area in proportion to its demand, and give the legend's entries."""
    demand = design.scenario.demand
    scale = min(_MOST_AREA / demand.max(), _ALL_AREA / demand.sum()) if demand.any() else 0.0
    varied = demand.min() < demand.max()
    areas = np.maximum(demand * scale, _LEAST_AREA)
    areas = areas if varied else areas.clip(max=_SITE_AREA / 2)
    handles = []
    for title, colour, members in _groups(design):
        style = {"color": colour, "alpha": 0.65, "linewidths": 0, "zorder": 2}
        axes.scatter(*positions[members].T, s=areas[members], **style)
        handles.append(_dot(title, colour, _SITE_AREA / 2))
    for amount in _round_amounts(demand) if varied else ():
        handles.append(_dot(f"Demand of {amount:,.10g}", _GREY, max(amount * scale, _LEAST_AREA)))
    return handles


def _groups(design: Design) -> list[tuple[str, str, list[int]]]:
    scenario, unserved = design.scenario, {customer for customer, _, _ in design.unserved}
    reach, distance = scenario.cover_within, scenario.distance
    far = set()
    if reach is not None and distance is not None:
        far = {j for i, j, _ in design.flows if not is_within(distance[i, j], reach)} - unserved
    groups = [
        ("Customer", _BLUE, set(range(scenario.customers)) - far - unserved),
        (f"Beyond {reach or 0:g}", _AMBER, far),
        ("Unserved, or partly", "black", unserved),
    ]
    return [(title, colour, sorted(members)) for title, colour, members in groups if members]


def _round_amounts(demand: Array) -> list[float]:
    amounts = {float(f"{x:.1g}") for x in (demand.max(), demand.max() / 3, demand.max() / 10)}
    return sorted(amounts, reverse=True)


def _dot(title: str, colour: str, area: float) -> Line2D:
    style: Any = {"color": colour, "alpha": 0.65, "markeredgewidth": 0, "label": title}
    return Line2D([], [], linestyle="", marker="o", markersize=math.sqrt(area), **style)


def _label(design: Design, sites: Array, axes: Any) -> None:
    """Name the open sites, the busiest first. A name that finds no free place is left out."""
    depots = sorted(design.depots, key=lambda depot: -depot.demand)
    named, (x, y) = depots[:_MOST_LABELS], sites[[depot.site for depot in depots]].T
    names = [printable(design.scenario.site_name(depot.site)) for depot in named]
    figure = axes.get_figure()
    figure.draw_without_rendering()
    # The labels are placed for this layout and these limits, which must then stay.
    axes.set_adjustable("box")
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    texts = (
        named
        and textalloc.allocate(
            axes,
            x[: len(named)],
            y[: len(named)],
            [textwrap.fill(name, 22, max_lines=2, placeholder="…") for name in names],
            x_scatter=x,
            y_scatter=y,
            scatter_sizes=[math.sqrt(_SITE_AREA) * figure.dpi / 144] * len(x),
            textsize=9 if len(named) <= 25 else 7,
            margin=0.005,
            max_distance=0.25,
            nbr_candidates=800,
            draw_all=False,
            avoid_label_lines_overlap=True,
            linecolor="#444444",
            linewidth=0.6,
            parse_math=False,
            bbox={"facecolor": "white", "alpha": 0.75, "edgecolor": "none", "pad": 0.6},
            zorder=5,
        )[2]
    )
    if left_out := len(depots) - sum(text is not None for text in texts):
        note = f"Not named, for lack of room: {plural(left_out, 'open site')}"
        axes.text(0.99, 0.01, note, transform=axes.transAxes, ha="right", va="bottom", color=_GREY)


def _schematic(design: Design) -> tuple[Array, Array]:
    """Open sites on a grid, each ringed by the customers that it mainly serves."""
    scenario = design.scenario
    sites, customers = np.full((scenario.sites, 2), np.nan), np.zeros((scenario.customers, 2))
    main = {customer: site for site, customer, _ in sorted(design.flows, key=lambda x: x[2])}
    homes: list[int | None] = [depot.site for depot in design.depots]
    homes += [None] * (len(main) < scenario.customers)
    for place, site in enumerate(homes):
        row, column = divmod(place, math.ceil(math.sqrt(len(homes))))
        if site is not None:
            sites[site] = column, -row
        ring = [j for j in range(scenario.customers) if main.get(j) == site]
        angles = np.linspace(0, 2 * math.pi, len(ring), endpoint=False)
        customers[ring] = (column, -row) + 0.4 * np.column_stack([np.cos(angles), np.sin(angles)])
    return sites, customers
