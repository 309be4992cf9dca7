"""What opening, closing or exchanging each site would cost, kept up to date move by move.

The tables are Resende and Werneck's (2007), and ignore each site's capacity. A customer may also go
unserved at a `price` of its own, which the tabu search raises while it stays so.
"""

from typing import NamedTuple

import numpy as np

from mhbench.kernels import inline, record, subroutine
from mhbench.problems.location.instance import Array
from mhbench.problems.location.model import Lists, Model

NONE = -1
NEAREST = record(
    [
        ("first", "f8"),  # The costs at the customer's two cheapest open sites,
        ("second", "f8"),
        ("price", "f8"),
        ("floor", "f8"),  # Its cost at the cheapest site of all.
        ("home", "i4"),  # and those sites.
        ("next", "i4"),
    ]
)


class Tables(NamedTuple):
    nearest: Array
    gain: Array  # What customers save if the site opens,
    loss: Array  # what they lose if it closes,
    extra: Array  # and what of that the column's site wins back. A row for each of `opened`.
    opened: Array
    row: Array  # Each site's place in `opened`, or NONE.
    size: Array  # One number: how many are open.


def new_tables(customers: int, sites: int, rows: int) -> Tables:
    return Tables(
        np.zeros(customers, NEAREST),
        np.zeros(sites),
        np.zeros(sites),
        np.empty((rows, sites)),
        np.zeros(sites, np.int64),
        np.zeros(sites, np.int64),
        np.zeros(1, np.int64),
    )


@subroutine
def enter(model: Model, lists: Lists, tables: Tables, customer: int, sign: float) -> None:
    """Add the customer's part to the tables, or with a negative `sign` take it out."""
    near, costs = tables.nearest[customer], model.cost[customer]
    first, second = min(near.first, near.price), min(near.second, near.price)
    served = near.first < near.price
    extra = tables.extra[tables.row[near.home] if served else 0]
    if served:
        tables.loss[near.home] += sign * (second - first)
    for pair in range(lists.start[customer], lists.start[customer + 1]):
        site = lists.site[pair]
        cost = costs[site]
        if cost >= second:
            break
        tables.gain[site] += sign * max(0.0, first - cost)
        if served:
            extra[site] += sign * (second - max(first, cost))


@inline
def _find_nearest(model: Model, lists: Lists, tables: Tables, customer: int, ignored: int) -> None:
    near = tables.nearest[customer]
    near.first, near.second, near.home, near.next = np.inf, np.inf, NONE, NONE
    for pair in range(lists.start[customer], lists.start[customer + 1]):
        site = lists.site[pair]
        if tables.row[site] != NONE and site != ignored:
            if near.home != NONE:
                near.second, near.next = model.cost[customer, site], site
                break
            near.first, near.home = model.cost[customer, site], site


@inline
def _add_row(tables: Tables, site: int) -> None:
    row = tables.size[0]
    tables.row[site], tables.opened[row], tables.loss[site] = row, site, 0.0
    tables.size[0] += 1
    for other in range(len(tables.gain)):
        tables.extra[row, other] = 0.0


@subroutine
def fill(model: Model, lists: Lists, tables: Tables, mask: Array) -> None:
    """Set the tables up afresh for these open sites."""
    tables.size[0] = 0
    for site in range(len(mask)):
        tables.row[site], tables.gain[site] = NONE, 0.0
        if mask[site] and tables.size[0] < len(tables.extra) - 1:
            _add_row(tables, site)
    for customer in range(len(tables.nearest)):
        _find_nearest(model, lists, tables, customer, len(mask))
        enter(model, lists, tables, customer, 1.0)


@subroutine
def exchange(model: Model, lists: Lists, tables: Tables, closing: int, opening: int) -> None:
    """Close one site and open another. Either may be NONE."""
    if opening != NONE:
        _add_row(tables, opening)
    for customer in range(len(tables.nearest)):
        near = tables.nearest[customer]
        cost = np.inf if opening == NONE else model.cost[customer, opening]
        if closing != NONE and (near.home == closing or near.next == closing):
            enter(model, lists, tables, customer, -1.0)
            _find_nearest(model, lists, tables, customer, closing)
            enter(model, lists, tables, customer, 1.0)
        elif cost < near.second:
            matters = cost < near.price
            if matters:
                enter(model, lists, tables, customer, -1.0)
            if cost < near.first:
                near.second, near.next, near.first, near.home = near.first, near.home, cost, opening
            else:
                near.second, near.next = cost, opening
            if matters:
                enter(model, lists, tables, customer, 1.0)
    if closing != NONE:
        tables.size[0] -= 1
        row, last = tables.row[closing], tables.size[0]
        for site in range(len(tables.gain)):
            tables.extra[row, site] = tables.extra[last, site]
        tables.opened[row] = tables.opened[last]
        tables.row[tables.opened[row]] = row
        tables.row[closing] = NONE
