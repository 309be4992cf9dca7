"""The kernel in which ants assign customers to sites."""

from typing import NamedTuple

import numpy as np

from mhbench.kernels import choose, cpu_seconds, inline, kernel, record, section
from mhbench.problems.location.instance import Array
from mhbench.problems.location.model import Lists, Model, idle_cost, inventory_cost

_OPEN_IN_VIEW = 4
"""An ant looks no further than this many open sites with room, which makes its candidate list."""

LOAD = record([("demand", "f8"), ("variance", "f8"), ("inventory", "f8"), ("count", "i8")])


class Rule(NamedTuple):
    beta: float
    q0: float
    fade: float
    fade_to: float
    static: bool  # Visibility is 1 / transport cost, and every allowed site is a candidate.
    opening: float  # The share of its fixed cost that a closed site charges a customer.


class AntScratch(NamedTuple):
    """Scratch for one ant."""

    order: Array
    loads: Array
    options: Array
    weights: Array
    allowed: Lists
    stream: Array


@inline
def _power(base: float, exponent: float) -> float:
    return base * base if exponent == 2.0 else base if exponent == 1.0 else base**exponent


@inline
def _look(
    model: Model,
    lists: Lists,
    scratch: AntScratch,
    rule: Rule,
    customer: int,
    opening: float,
    full: bool,
) -> int:
    """List the sites with room for the customer and what each seems to cost; return how many."""
    size = model.customers[customer]
    count = seen = 0
    for pair in range(lists.start[customer], lists.start[customer + 1]):
        index = lists.site[pair]
        site, load = model.sites[index], scratch.loads[index]
        if full and load.count == 0 and not site.must_open:
            continue
        taken = load.variance if model.pooling else load.demand
        if (taken >= site.capacity) if model.split else (taken + size.size > site.capacity):
            continue
        cost = model.cost[customer, index]
        if rule.static:
            cost = max(0.0, cost - site.inbound_cost * size.demand)
        else:
            if model.pooling:
                demand, variance = load.demand + size.demand, load.variance + size.variance
                added = inventory_cost(site, demand, variance) - load.inventory
                if opening == 0.0 and added > site.fixed_cost + load.inventory and load.count > 0:
                    continue  # So full that a site outside the mask would be cheaper.
                cost += added
            if load.count == 0:
                cost += opening * site.fixed_cost
            seen += load.count > 0
        scratch.options[count], scratch.weights[count] = index, cost
        count += 1
        if seen == _OPEN_IN_VIEW:
            break
    return count


@inline
def roomiest(model: Model, lists: Lists, loads: Array, customer: int) -> int:
    best, most = 0, -np.inf
    for pair in range(lists.start[customer], lists.start[customer + 1]):
        index = lists.site[pair]
        load = loads[index]
        room = model.sites[index].capacity - (load.variance if model.pooling else load.demand)
        if room > most:
            best, most = index, room
    return best


@inline
def _decide(model: Model, scratch: AntScratch, rule: Rule, trails: Array, count: int) -> int:
    """Pick among the listed sites. Marginal visibility is the inverse of a site's regret."""
    least = np.inf
    for option in range(count):
        least = min(least, scratch.weights[option])
    offset = 1e-9 * model.spread if rule.static else 0.5 * model.spread - least
    for option in range(count):
        visibility = (least + offset) / (scratch.weights[option] + offset)
        scratch.weights[option] = trails[scratch.options[option]] * _power(visibility, rule.beta)
    return scratch.options[choose(scratch.stream, scratch.weights, count, rule.q0)]


@section
def _walk(
    model: Model,
    lists: Lists,
    scratch: AntScratch,
    rule: Rule,
    trails: Array,
    within: bool,
    solution: Array,
) -> float:
    """One ant's design and its cost. With no room at an allowed site, it tries the others."""
    for load in scratch.loads:
        load.demand, load.variance, load.inventory, load.count = 0.0, 0.0, 0.0, 0
    total, opened = 0.0, 0
    for index in range(len(model.sites) if model.counted else 0):
        opened += model.sites[index].must_open
    for customer in scratch.order:
        count = 0
        for attempt in range(0 if within else 1, 2):
            view, opening = (scratch.allowed, 0.0) if attempt == 0 else (lists, rule.opening)
            count = _look(model, view, scratch, rule, customer, opening, opened >= model.most)
            if count > 0:
                break
        if count > 0:
            index = _decide(model, scratch, rule, trails[customer], count)
        else:
            index, total = roomiest(model, lists, scratch.loads, customer), np.inf
        if rule.fade > 0.0:
            trails[customer, index] += rule.fade * (rule.fade_to - trails[customer, index])
        load = scratch.loads[index]
        load.demand += model.customers[customer].demand
        load.variance += model.customers[customer].variance
        opened += load.count == 0 and not model.sites[index].must_open
        load.count += 1
        if model.pooling and not rule.static:
            load.inventory = inventory_cost(model.sites[index], load.demand, load.variance)
        solution[customer] = index
        total += model.cost[customer, index]
    for index in range(len(scratch.loads)):
        load, site = scratch.loads[index], model.sites[index]
        if load.count > 0:
            total += site.fixed_cost
            total += inventory_cost(site, load.demand, load.variance) if model.pooling else 0.0
    return total + idle_cost(model, scratch.loads)


@kernel
def build_colony(
    model: Model,
    lists: Lists,
    scratch: AntScratch,
    rule: Rule,
    trails: Array,
    within: Array,
    solutions: Array,
    costs: Array,
    seconds: float,
) -> int:
    """Fill `solutions` and `costs`, and return how many there was time for.

    An empty mask `within` allows every site.
    """
    deadline = cpu_seconds() + seconds
    if len(within):
        length = 0
        for customer in range(len(scratch.order)):
            for pair in range(lists.start[customer], lists.start[customer + 1]):
                scratch.allowed.site[length] = lists.site[pair]
                length += within[lists.site[pair]]
            scratch.allowed.start[customer + 1] = length
    between_looks = 1 + 2000 // len(scratch.order)
    for ant in range(len(costs)):
        costs[ant] = _walk(model, lists, scratch, rule, trails, len(within) > 0, solutions[ant])
        if (ant + 1) % between_looks == 0 and cpu_seconds() > deadline:
            return ant + 1
    return len(costs)
