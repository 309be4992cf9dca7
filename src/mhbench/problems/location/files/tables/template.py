"""The sheets that `mhbench template` writes."""

from typing import Any

from mhbench.core.problem import Table
from mhbench.problems.location.files.tables.vocabulary import SITE_COLUMNS

_RULES = [
    ["A site stays open", "Write yes in its must_open cell"],
    ["So many sites open", "Solve with --open-sites 2, or with --open-sites 2..3"],
    ["A longest distance", "Solve with --max-distance 80; it needs positions or a distances table"],
    ["A site may not open", "Solve with --close North"],
    ["A cost for each unit handled", "Add a column handling_cost to the sites"],
    ["Compare with today", "Add a column current_site to the customers"],
    ["Demand may go unserved", "Add a column unserved_cost to the customers"],
    ["Demand grows by a fifth", "Solve with --scale-demand 1.2"],
    ["Most demand nearby", "Solve with --cover-within 40 --open-sites 2"],
    ["Your own headers", "Solve with --map sites.fixed_cost=Rent"],
    ["A pairing is forbidden", "Leave its cell in the costs table empty"],
    ["Costs are for one unit", "Solve with --cost-basis unit"],
    ["Costs follow distance", "Delete the costs table, and solve with --rate or --unit-rate"],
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
