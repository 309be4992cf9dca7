"""Designs and templates as tables."""

from typing import Any

from mhbench.core.problem import Table
from mhbench.problems.location.evaluators import Depot, Flow
from mhbench.problems.location.files.tables.spreadsheets import SITE_COLUMNS
from mhbench.problems.location.instance import Network

_RULES = [
    ["A site stays open", "Write yes in its must_open cell"],
    ["So many sites open", "Solve with --open-sites 2, or with --open-sites 2..3"],
    ["A longest distance", "Solve with --max-distance 80; it needs positions or a distances table"],
    ["A pairing is forbidden", "Leave its cell in the costs table empty"],
    ["Costs are for one unit", "Solve with --cost-basis unit"],
    ["Costs follow distance", "Delete the costs table, and solve with --rate or --unit-rate"],
]


def tables(network: Network, flows: list[Flow], opened: list[Depot]) -> list[Table]:
    """The open sites, the cost breakdown, and who serves whom."""
    pooled = network.inventory is not None
    columns = ["site", "customers", "load"]
    columns += ["capacity"] * (network.capacity is not None) + [
        "order quantity",
        "safety stock",
    ] * pooled
    rows = []
    for depot in opened:
        row = [network.site_name(depot.site), depot.customers, depot.demand]
        row += [] if network.capacity is None else [float(network.capacity[depot.site])]
        rows.append([*row, *[depot.order_quantity, depot.safety_stock] * pooled, depot.total])
    parts = {"fixed": "fixed", "transport": "transport"}
    if pooled:
        parts |= {
            "inbound": "inbound",
            "ordering": "ordering",
            "holding": "cycle stock",
            "safety": "safety stock",
        }
    costs = [
        [title, sum(getattr(depot, part) for depot in opened)]
        for part, title in (parts | {"total": "total"}).items()
    ]
    served = [
        [
            network.customer_name(customer),
            network.site_name(site),
            share,
            share * float(network.demand[customer]),
            share * float(network.cost[site, customer]),
        ]
        for site, customer, share in flows
    ]
    return [
        Table(
            "Assignments", ["customer", "site", "share", "demand", "transport cost"], served, False
        ),
        Table("Open sites", [*columns, "cost"], rows),
        Table("Cost breakdown", ["part", "cost"], costs),
    ]


def template(problem: str) -> list[Table]:
    """A small network that solves as it stands."""
    extras = {"capacity": 120, "holding_cost": 2, "order_cost": 150, "inbound_cost": 1}
    extras |= {"lead_time": 2, "inventory_capacity": 400, "max_order": 200}
    columns = SITE_COLUMNS[problem]
    sites = [["North", 10, 80, 900], ["South", 20, 10, 700], ["East", 90, 40, 800]]
    customers = [
        ["Ash", 5, 70, 40, 90],
        ["Birch", 30, 20, 55, 160],
        ["Cedar", 80, 50, 35, 70],
        ["Dale", 60, 10, 50, 120],
    ]
    costs: list[list[Any]] = [
        ["Ash", 110, 620, 900],
        ["Birch", 630, 140, 630],
        ["Cedar", 760, 720, 140],
        ["Dale", None, 400, 420],
    ]
    width = 5 if problem == "drdrp" else 4
    return [
        Table(
            "sites",
            ["name", "x", "y", "fixed_cost", *columns, "must_open"],
            [[*row, *map(extras.get, columns), "no"] for row in sites],
        ),
        Table(
            "customers",
            ["name", "x", "y", "demand", "variance"][:width],
            [row[:width] for row in customers],
        ),
        Table("costs", ["customer", *(str(row[0]) for row in sites)], costs),
        Table("help", ["rule", "how to set it"], _RULES),
    ]
