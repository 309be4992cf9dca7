"""Opening, closing and exchanging sites in a single-source design, and the full descent."""

from typing import NamedTuple

import numpy as np

from mhbench.kernels import cpu_seconds, inline, kernel, section, subroutine, wide
from mhbench.problems.location.instance import Array
from mhbench.problems.location.model import Lists, Model, idle_cost, inventory_cost
from mhbench.problems.location.search.design import (
    HARD,
    Design,
    adopt,
    change,
    list_options,
    move,
    save,
    spare,
    true_cost,
)
from mhbench.problems.location.search.reassign import settle
from mhbench.problems.location.sorting import new_items, put, sort_items

NONE = -1
_SUCCESSORS = 2
"""How many closed sites are tried in the place of each open one."""


class Trial(NamedTuple):
    """Scratch for moves that may be undone."""

    journal: Array  # Each move's customer, and the site that it left.
    items: Array


def new_trial(customers: int) -> Trial:
    return Trial(np.empty((2 * customers, 2), np.int64), new_items(customers))


@inline
def undo(model: Model, design: Design, trial: Trial, length: int, kept: int) -> None:
    for entry in range(length - 1, kept - 1, -1):
        move(model, design, trial.journal[entry, 0], trial.journal[entry, 1])


@inline
def _next_best_site(model: Model, lists: Lists, design: Design, customer: int, opening: int) -> int:
    """The cheapest other site with room, among the nearest open ones and the one `opening`."""
    load, home = model.customers[customer], design.clients[customer].site
    best, target, seen = np.inf, NONE, 0
    for pair in range(lists.start[customer], lists.start[customer + 1]):
        index = lists.site[pair]
        site, depot = model.sites[index], design.depots[index]
        if model.cost[customer, index] >= best or seen == 4:
            break
        if (depot.count == 0 and index != opening) or index == home:
            continue
        if spare(model.pooling, site, depot) >= load.size:
            seen += 1
            cost = model.cost[customer, index]
            if depot.count > 0:
                cost += change(model.pooling, site, depot, load.demand, load.variance)
            if cost < best:
                best, target = cost, index
    return target


@subroutine
def try_sites(
    model: Model, lists: Lists, design: Design, trial: Trial, closing: int, opening: int
) -> tuple[float, int]:
    """Close one site, open another, or both. Returns the change in cost and the journal's length.

    The closed site's customers go to their next best site, largest first. The opened site takes
    those who gain most by it, for as long as that pays.
    """
    items, delta, length = trial.items, 0.0, 0
    if closing != NONE:
        count = design.depots[closing].count
        for place in range(count):
            customer = design.members[closing, place]
            put(items[place], customer, model.customers[customer].size, 1.0)
        sort_items(items, wide(count))
        for place in range(count):
            customer = wide(items[place].index)
            target = _next_best_site(model, lists, design, customer, opening)
            if target == NONE:
                return np.inf, length
            trial.journal[length, 0], trial.journal[length, 1] = customer, closing
            delta, length = delta + move(model, design, customer, target), length + 1
    if opening == NONE:
        return delta, length
    count = wide(0)
    for customer in range(len(design.clients)):
        gain = model.cost[customer, design.clients[customer].site] - model.cost[customer, opening]
        if gain > 0.0:
            put(items[count], customer, gain, model.customers[customer].size)
            count += 1
    sort_items(items, count)
    best, kept = (delta if closing != NONE else np.inf), length
    for place in range(count):
        if (
            spare(model.pooling, model.sites[opening], design.depots[opening])
            >= items[place].weight
        ):
            customer = wide(items[place].index)
            trial.journal[length, 0], trial.journal[length, 1] = (
                customer,
                design.clients[customer].site,
            )
            delta, length = delta + move(model, design, customer, opening), length + 1
            if delta < best:
                best, kept = delta, length
    undo(model, design, trial, length, kept)
    return best, kept


@subroutine
def _keep_if_better(
    model: Model, lists: Lists, design: Design, trial: Trial, closing: int, opening: int
) -> bool:
    idle = idle_cost(model, design.depots)
    delta, length = try_sites(model, lists, design, trial, closing, opening)
    if delta + (idle_cost(model, design.depots) - idle) < -1e-7 * model.spread:
        return True
    undo(model, design, trial, length, 0)
    return False


@inline
def _score_successors(model: Model, design: Design, closing: int) -> None:
    """Score each closed site by what it would cost to take over all of this one's customers."""
    old = design.depots[closing]
    for index in range(len(design.depots)):
        site, depot = model.sites[index], design.depots[index]
        depot.score = site.fixed_cost if depot.count == 0 else np.inf
        if model.pooling and depot.count == 0:
            depot.score += inventory_cost(site, old.demand, old.variance)
    for place in range(old.count):
        costs = model.cost[design.members[closing, place]]
        for index in range(len(costs)):
            design.depots[index].score += costs[index]


@inline
def _score_openings(model: Model, lists: Lists, design: Design) -> None:
    """Score each closed site by its fixed cost less all that customers could save there."""
    for index in range(len(design.depots)):
        depot = design.depots[index]
        depot.score = model.sites[index].fixed_cost if depot.count == 0 else np.inf
    for customer in range(len(design.clients)):
        index = design.clients[customer].site
        current = model.cost[customer, index]
        for pair in range(lists.start[customer], lists.start[customer + 1]):
            saving = current - model.cost[customer, lists.site[pair]]
            if saving <= 0.0:
                break
            design.depots[lists.site[pair]].score -= saving


@inline
def _pop_lowest(design: Design, below: float) -> int:
    lowest = NONE
    for index in range(len(design.depots)):
        if design.depots[index].score < below:
            lowest, below = index, design.depots[index].score
    if lowest != NONE:
        design.depots[lowest].score = np.inf
    return lowest


@section
def _relocate(model: Model, lists: Lists, design: Design, trial: Trial, deadline: float) -> bool:
    """One pass of closings, exchanges and openings. Says if any was kept."""
    improved, large = False, model.cost.size > 5000
    none = wide(NONE)
    for site in range(len(design.depots)):
        if design.depots[site].count > 0:
            improved |= _keep_if_better(model, lists, design, trial, site, none)
            if large and cpu_seconds() > deadline:
                return False
    for site in range(len(design.depots) if not improved else 0):
        if design.depots[site].count > 0:
            _score_successors(model, design, site)
            for _ in range(_SUCCESSORS):
                successor = _pop_lowest(design, np.inf)
                if successor != NONE and _keep_if_better(
                    model, lists, design, trial, site, successor
                ):
                    improved = True
                    break
            if large and cpu_seconds() > deadline:
                return False
    _score_openings(model, lists, design)
    # Pooled costs also fall when a crowded site is relieved, and a rule may pay for an idle site.
    # The score sees neither.
    full = 0
    for depot in design.depots:
        full += depot.count > 0
    for attempt in range(len(design.depots) if full < model.most else 0):
        hopeful = (model.pooling or model.least > 1) and attempt < 4
        site = _pop_lowest(design, np.inf if hopeful else 0.0)
        if site == NONE or (large and cpu_seconds() > deadline):
            break
        improved |= _keep_if_better(model, lists, design, trial, none, site)
    return improved


@kernel
def descend(
    model: Model, lists: Lists, design: Design, trial: Trial, solution: Array, seconds: float
) -> float:
    """Take a feasible `solution` to a local optimum of every move, and return its cost."""
    deadline = cpu_seconds() + seconds
    adopt(model, design, solution, HARD)
    if true_cost(model, design) == np.inf:
        return np.inf
    for _ in range(1000):
        list_options(lists, design)
        while settle(model, design, deadline) and cpu_seconds() < deadline:
            for depot in design.depots:
                depot.dirty = True
        if cpu_seconds() > deadline or not _relocate(model, lists, design, trial, deadline):
            break
        for depot in design.depots:
            depot.offered = depot.dirty = depot.count > 0
    save(design, solution)
    adopt(model, design, solution, HARD)  # Summing afresh drops the rounding of many moves.
    return true_cost(model, design)
