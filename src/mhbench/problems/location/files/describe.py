"""A design as tables, for the terminal and for a workbook."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mhbench.core.problem import Share, Table
from mhbench.problems.location.baseline import baseline
from mhbench.problems.location.distances import distances_in, is_within
from mhbench.problems.location.evaluators import Design, Flow
from mhbench.problems.location.instance import NO_SITE, UNSERVED, Array, Scenario

_SHOWN_ROWS = 20
"""A longer list of customers is left to the workbook."""
_BANDS = 5
_STOCK_PARTS = {
    "inbound": "inbound",
    "ordering": "ordering",
    "holding": "cycle stock",
    "safety": "safety stock",
}


def tables(design: Design) -> list[Table]:
    """Programs may find the first three, and their first columns, by position."""
    today = baseline(design.scenario).design
    found = [_assignments(design), _open_sites(design), _breakdown(design), _site_costs(design)]
    found += [_closed_sites(design, today), _within_reach(design, today), _unserved(design)]
    if today is not None:
        found += [_against_today(design, today), _loads_today(design, today)]
    if design.scenario.current_site is not None:
        found.append(_moves(design))
    return [table for table in found if table.rows]


def in_brief(design: Design) -> dict[str, Any]:
    """For a row of a sweep."""
    scenario = design.scenario
    found: dict[str, Any] = {"sites open": [scenario.site_name(x.site) for x in design.depots]}
    if scenario.unserved_cost is not None:
        found["unserved demand"] = float(sum(row[2] for row in _unserved(design).rows))
    if (today := baseline(scenario).design) is not None:
        found["saving"] = today.total - design.total
    return found


def _table(title: str, columns: dict[str, Sequence[Any] | None], brief: bool = False) -> Table:
    """A column that is None does not apply."""
    kept = {heading: cells for heading, cells in columns.items() if cells is not None}
    return Table(title, list(kept), list(map(list, zip(*kept.values(), strict=True))), brief)


def _share(part: float, whole: float) -> Share | None:
    return Share(part / whole) if whole else None


def _distances(scenario: Scenario, flows: Sequence[Flow]) -> Array | None:
    """Infinite for a flow that has no site, or whose distance is not given."""
    sites, customers = (np.array([flow[end] for flow in flows], int) for end in (0, 1))
    real = (sites >= 0) & (sites < scenario.sites)
    distances = distances_in(scenario, sites * real, customers)
    return None if distances is None else np.where(real, distances, np.inf)


def _cells(values: Array | None) -> list[float | None] | None:
    return None if values is None else [x if x < math.inf else None for x in values.tolist()]


def _amounts(scenario: Scenario, flows: Sequence[Flow]) -> list[float]:
    return [share * scenario.demand.item(customer) for _, customer, share in flows]


def _all_flows(design: Design) -> list[Flow]:
    """By customer, with what is unserved as a flow from `NO_SITE`."""
    unserved = [(NO_SITE, customer, share) for customer, share, _ in design.unserved]
    return sorted([*design.flows, *unserved], key=lambda flow: flow[1])


def _site_names(scenario: Scenario, flows: Sequence[Flow]) -> list[str]:
    return [UNSERVED if site == NO_SITE else scenario.site_name(site) for site, _, _ in flows]


def _assignments(design: Design) -> Table:
    scenario, flows = design.scenario, _all_flows(design)
    amounts, distances = _amounts(scenario, flows), _distances(scenario, flows)
    columns: dict[str, Any] = {
        "customer": [scenario.customer_name(customer) for _, customer, _ in flows],
        "site": _site_names(scenario, flows),
        "share": [Share(share) for _, _, share in flows],
        "demand": amounts,
    }
    if scenario.cover_within is not None and distances is not None:
        beyond = ~is_within(distances, scenario.cover_within)
        columns["uncovered demand"] = (beyond * amounts).tolist()
    else:
        columns["transport cost"] = [
            0.0 if site == NO_SITE else share * scenario.cost.item(site, customer)
            for site, customer, share in flows
        ]
    return _table("Assignments", columns | {"distance": _cells(distances)})


def _open_sites(design: Design) -> Table:
    scenario, depots = design.scenario, design.depots
    pooled = scenario.inventory is not None
    return _table(
        "Open sites",
        {
            "site": [scenario.site_name(x.site) for x in depots],
            "customers": [x.customers for x in depots],
            "load": [x.demand for x in depots],
            "capacity": _capacities(scenario, [x.site for x in depots]),
            "order quantity": [x.order_quantity for x in depots] if pooled else None,
            "safety stock": [x.safety_stock for x in depots] if pooled else None,
            "cost": [x.total for x in depots],
            "utilisation": _utilisation(design, [x.site for x in depots]),
        },
        brief=True,
    )


def _capacities(scenario: Scenario, sites: list[int]) -> list[float] | None:
    return None if scenario.capacity is None else scenario.capacity[sites].astype(float).tolist()


def _utilisation(design: Design, sites: list[int]) -> list[Share | None] | None:
    """Load over capacity. With stock, it is an order and the reserve, over the store's size."""
    scenario, stock = design.scenario, design.scenario.inventory
    sizes = scenario.capacity if stock is None else stock.inventory_capacity
    used = {
        x.site: x.demand if stock is None else x.order_quantity + x.reserve for x in design.depots
    }
    if sizes is None:
        return None
    return [_share(used[site], sizes.item(site)) if site in used else None for site in sites]


def _parts(scenario: Scenario) -> dict[str, str]:
    """The fields of a depot that make up its cost, and what each is called."""
    if scenario.cover_within is not None:
        return {"uncovered": f"demand beyond {scenario.cover_within:g}"}
    parts = ["fixed", "transport", *["handling"] * (scenario.handling_cost is not None)]
    return {part: part for part in parts} | (_STOCK_PARTS if scenario.inventory else {})


def _costs(design: Design) -> dict[str, float]:
    costs = {
        title: float(sum(getattr(depot, part) for depot in design.depots))
        for part, title in _parts(design.scenario).items()
    }
    if design.scenario.unserved_cost is not None or design.unserved:
        costs["unserved"] = float(sum(cost for _, _, cost in design.unserved))
    return costs | {"total": design.total}


def _breakdown(design: Design) -> Table:
    return Table("Cost breakdown", ["part", "cost"], list(map(list, _costs(design).items())))


def _site_costs(design: Design) -> Table:
    scenario, depots = design.scenario, design.depots
    columns: dict[str, Any] = {"site": [scenario.site_name(x.site) for x in depots]}
    for part, title in (_parts(scenario) | {"total": "total"}).items():
        columns[title] = [getattr(depot, part) for depot in depots]
    if scenario.cover_within is None:
        columns["for each unit"] = [x.total / x.demand if x.demand else None for x in depots]
    if (distances := _distances(scenario, design.flows)) is not None:
        sites, amounts = np.array([x[0] for x in design.flows]), _amounts(scenario, design.flows)
        own = [(distances[sites == x.site], np.compress(sites == x.site, amounts)) for x in depots]
        means = [
            far[load > 0] @ load[load > 0] / load.sum() if load.any() else np.inf
            for far, load in own
        ]
        columns["mean distance"] = _cells(np.array(means))
        columns["longest distance"] = _cells(np.array([max(far, default=np.inf) for far, _ in own]))
    return _table("Site costs", columns)


def _closed_sites(design: Design, today: Design | None) -> Table:
    scenario = design.scenario
    sites = sorted(set(range(scenario.sites)) - {depot.site for depot in design.depots})
    barred = np.zeros(scenario.sites, bool) if scenario.closed is None else scenario.closed
    used = None if today is None else {depot.site for depot in today.depots}
    return _table(
        "Closed sites",
        {
            "site": list(map(scenario.site_name, sites)),
            "why": ["ruled out" if barred[site] else "not chosen" for site in sites],
            "open today": None if used is None else [("no", "yes")[x in used] for x in sites],
            "fixed cost": scenario.fixed_cost[sites].tolist(),
            "capacity": _capacities(scenario, sites),
        },
    )


def _within_reach(design: Design, today: Design | None) -> Table:
    """The share of all demand that is served from within a few round distances."""
    scenario, total = design.scenario, float(design.scenario.demand.sum())
    distances = _distances(scenario, design.flows)
    limits = [] if distances is None or not total else _round_distances(scenario, distances)

    def served(of: Design) -> list[float]:
        far, amounts = _distances(scenario, of.flows), np.array(_amounts(scenario, of.flows))
        return [float(amounts[is_within(far, x)].sum()) for x in limits if far is not None]

    return _table(
        "Demand by distance",
        {
            "within": limits,
            "demand": (amounts := served(design)),
            "share of demand": [Share(amount / total) for amount in amounts],
            "share today": None if today is None else [Share(x / total) for x in served(today)],
        },
    )


def _round_distances(scenario: Scenario, distances: Array) -> list[float]:
    from matplotlib.ticker import MaxNLocator

    longest = float(distances[np.isfinite(distances)].max(initial=0.0))
    ticks = MaxNLocator(_BANDS, steps=[1, 2, 2.5, 5, 10]).tick_values(0.0, longest)
    limits = {float(f"{tick:.12g}") for tick in ticks[1:]} if longest else {0.0}
    return sorted(limits | {x for x in (scenario.cover_within,) if x is not None})


def _unserved(design: Design) -> Table:
    scenario = design.scenario
    rows = [
        [scenario.customer_name(j), Share(share), share * scenario.demand.item(j), cost]
        for j, share, cost in design.unserved
    ]
    columns = ["unserved customer", "share", "demand", "cost"]
    return Table("Unserved", columns, rows, len(rows) <= _SHOWN_ROWS)


def _against_today(design: Design, today: Design) -> Table:
    old, new = _costs(today), _costs(design)
    rows: list[list[Any]] = []
    for part in sorted(old | new, key=lambda part: part == "total"):
        before, after = old.get(part, 0.0), new.get(part, 0.0)
        rows.append([part, before, after, before - after, _share(before - after, before)])
    return Table("Against today", ["part", "today", "new", "saving", "share saved"], rows)


def _loads_today(design: Design, today: Design) -> Table:
    old, new = ({x.site: x.demand for x in each.depots} for each in (today, design))
    sites = sorted(old | new)
    return _table(
        "Sites against today",
        {
            "site": list(map(design.scenario.site_name, sites)),
            "change": [
                "opens" if x not in old else "stays" if x in new else "closes" for x in sites
            ],
            "load today": list(map(old.get, sites)),
            "new load": list(map(new.get, sites)),
            "utilisation today": _utilisation(today, sites),
            "new utilisation": _utilisation(design, sites),
        },
        brief=len(sites) <= _SHOWN_ROWS,
    )


def _moves(design: Design) -> Table:
    scenario, current = design.scenario, design.scenario.current_site
    assert current is not None
    flows = [flow for flow in _all_flows(design) if flow[0] != current[flow[1]]]
    before = [(int(current[customer]), customer, share) for _, customer, share in flows]
    return _table(
        "Moves",
        {
            "customer who moves": [scenario.customer_name(customer) for _, customer, _ in flows],
            "from": _site_names(scenario, before),
            "to": _site_names(scenario, flows),
            "demand": _amounts(scenario, flows),
            "distance today": _cells(_distances(scenario, before)),
            "new distance": _cells(_distances(scenario, flows)),
        },
        brief=len(flows) <= _SHOWN_ROWS,
    )
