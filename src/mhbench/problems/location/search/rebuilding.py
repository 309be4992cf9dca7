"""The kernels that take customers out of a design, and put them back one at a time."""

from typing import NamedTuple

import numpy as np

from mhbench.kernels import below, cpu_seconds, flag, inline, kernel, section, subroutine, uniform
from mhbench.problems.location.instance import Array
from mhbench.problems.location.model import Lists, Model, idle_cost, inventory_cost
from mhbench.problems.location.search.ants import roomiest

OUT = -1
"""In place of a customer's site."""
RANDOM, WORST, RELATED, CLOSE, OPEN, EXCHANGE = range(6)
USUAL, OFFERED, BARRED = range(3)
"""How a site with no customer stands: it charges its fixed cost, or none, or is a last resort."""
_REGRET_VIEW = 40
"""Regret weighs so many of the waiting customers at a time, so that a step stays short."""


class Partial(NamedTuple):
    """A design that may lack some customers."""

    site: Array
    loads: Array
    standing: Array
    keys: Array  # One for each customer: the lowest are taken out.
    waiting: Array
    stream: Array


@inline
def _stock(model: Model, site: int, demand: float, variance: float) -> float:
    return inventory_cost(model.sites[site], demand, variance) if model.pooling else 0.0


@inline
def _join(model: Model, partial: Partial, customer: int, site: int) -> None:
    load, size, partial.site[customer] = partial.loads[site], model.customers[customer], site
    load.demand, load.variance = load.demand + size.demand, load.variance + size.variance
    load.count += 1


@subroutine
def _weigh(model: Model, partial: Partial) -> None:
    for load in partial.loads:
        load.demand, load.variance, load.count = 0.0, 0.0, 0
    for customer, site in enumerate(partial.site):
        if site != OUT:
            _join(model, partial, customer, site)
    for site, load in enumerate(partial.loads):
        load.inventory = _stock(model, site, load.demand, load.variance) if load.count else 0.0


@inline
def _closed_site(lists: Lists, partial: Partial, customer: int) -> int:
    """A site with no customer, and likely a cheap one for this customer; OUT if there is none."""
    found = OUT
    for site in lists.site[lists.start[customer] : lists.start[customer + 1]]:
        if partial.loads[site].count == 0:
            found = site
            if uniform(partial.stream) < 0.25:
                break
    return found


@section
def _rank(model: Model, lists: Lists, partial: Partial, destroy: int) -> None:
    """Set the keys. That of a customer whose site is closed is minus infinity."""
    _weigh(model, partial)
    seed = below(partial.stream, len(partial.site))
    centre = home = partial.site[seed]
    offered = _closed_site(lists, partial, seed) if destroy >= OPEN else OUT
    if offered != OUT:
        centre, partial.standing[offered] = offered, OFFERED
    if destroy in (CLOSE, EXCHANGE):
        partial.standing[home] = BARRED
    for customer, site in enumerate(partial.site):
        costs, luck = model.cost[customer], uniform(partial.stream)
        least = costs[lists.site[lists.start[customer]]]
        if destroy == RANDOM:
            key = luck
        elif destroy == WORST:
            share = model.sites[site].fixed_cost / partial.loads[site].count
            key = -(costs[site] - least + share) * (0.5 + luck)
        elif destroy >= OPEN:
            key = costs[centre] - costs[site] + 0.2 * luck * model.spread
        else:
            key = (costs[centre] - least + 0.1 * model.spread) * (0.5 + luck)
        partial.keys[customer] = -np.inf if partial.standing[site] == BARRED else key


@section
def _best_site(
    model: Model, lists: Lists, partial: Partial, customer: int, full: bool
) -> tuple[int, float]:
    """The cheapest site with room, or OUT, and what more the second cheapest would cost."""
    size, chosen, best, second = model.customers[customer], OUT, np.inf, np.inf
    for index in lists.site[lists.start[customer] : lists.start[customer + 1]]:
        site, load, cost = model.sites[index], partial.loads[index], model.cost[customer, index]
        if cost >= second:
            break
        taken = load.variance if model.pooling else load.demand
        if (taken >= site.capacity) if model.split else (taken + size.size > site.capacity):
            continue
        if load.count == 0 and not site.must_open and partial.standing[index] != OFFERED:
            if full:
                continue
            cost += site.fixed_cost + (1e30 if partial.standing[index] == BARRED else 0.0)
        demand, variance = load.demand + size.demand, load.variance + size.variance
        cost += _stock(model, index, demand, variance) - load.inventory
        if cost < best:
            chosen, best, second = index, cost, best
        else:
            second = min(second, cost)
    return chosen, second - best


@subroutine
def _put_back(model: Model, lists: Lists, partial: Partial, regret: bool, seconds: float) -> None:
    """Give each customer that is out its cheapest site: in a random order, or first the one with
    the most to lose."""
    _weigh(model, partial)
    deadline, waiting, left, opened = cpu_seconds() + seconds, partial.waiting, 0, 0
    for customer, site in enumerate(partial.site):
        if site == OUT:
            place = below(partial.stream, left + 1)
            waiting[left], waiting[place], left = waiting[place], customer, left + 1
    for index, load in enumerate(partial.loads):
        kept = model.sites[index].must_open or partial.standing[index] == OFFERED
        opened += load.count > 0 or kept > 0
    while left:
        regret = regret and (left % 16 > 0 or cpu_seconds() < deadline)
        first, index, most = 0, OUT, -1.0
        for place in range(left - 1, max(0, left - (_REGRET_VIEW if regret else 1)) - 1, -1):
            site, loss = _best_site(model, lists, partial, waiting[place], opened >= model.most)
            if not loss <= most:
                first, index, most = place, site, loss if loss == loss else np.inf
        left -= 1
        customer, waiting[first] = waiting[first], waiting[left]
        index = roomiest(model, lists, partial.loads, customer) if index == OUT else index
        load, kept = partial.loads[index], partial.standing[index] == OFFERED
        opened += load.count == 0 and not kept and not model.sites[index].must_open
        _join(model, partial, customer, index)
        load.inventory = _stock(model, index, load.demand, load.variance)


@subroutine
def _cost(model: Model, lists: Lists, partial: Partial, nearest: bool) -> float:
    """Infinite if a limit is passed. With `nearest`, customers first take their cheapest sites."""
    for customer in range(len(partial.site) if nearest else 0):
        for site in lists.site[lists.start[customer] : lists.start[customer + 1]]:
            if partial.loads[site].count or model.sites[site].must_open:
                partial.site[customer] = site
                break
    if nearest:
        _weigh(model, partial)
    total = idle_cost(model, partial.loads)
    for index, load in enumerate(partial.loads):
        if (load.variance if model.pooling else load.demand) > model.sites[index].capacity:
            return np.inf
        total += model.sites[index].fixed_cost + load.inventory if load.count else 0.0
    for customer, site in enumerate(partial.site):
        total += model.cost[customer, site]
    return total


@section
def _take_out(partial: Partial, size: int) -> None:
    """The customers of a barred site, and those with the lowest keys until there are `size`."""
    lowest, keys, count = partial.waiting, partial.keys, 0
    for customer in range(len(keys)):
        if keys[customer] == -np.inf:
            partial.site[customer] = OUT
        if count < size or (size and keys[customer] < keys[lowest[size - 1]]):
            place = count = min(count + 1, size)
            while place > 1 and keys[lowest[place - 2]] > keys[customer]:
                lowest[place - 1], place = lowest[place - 2], place - 1
            lowest[place - 1] = customer
    for customer in lowest[:count]:
        partial.site[customer] = OUT


@inline
def _adopt(partial: Partial, solution: Array) -> bool:
    """Whether it names a site for each customer."""
    for customer in range(len(partial.site)):
        if not 0 <= solution[customer] < len(partial.loads):
            return False
        partial.site[customer] = solution[customer]
    return True


@kernel
def rebuild(
    model: Model,
    lists: Lists,
    partial: Partial,
    solution: Array,
    step: tuple[int, int, bool],
    nearest: bool,
    seconds: float,
) -> float:
    """`step` is the size, the destroyer, and whether to repair by regret. NaN for no solution."""
    if not _adopt(partial, solution):
        return np.nan
    partial.standing[:] = USUAL
    _rank(model, lists, partial, step[1])
    _take_out(partial, step[0])
    _put_back(model, lists, partial, step[2], seconds)
    return _cost(model, lists, partial, nearest)


@kernel
def combine(
    model: Model, lists: Lists, partial: Partial, a: Array, b: Array, nearest: bool, seconds: float
) -> float:
    """The sites that both parents use are offered, and half of those that one does.

    A customer keeps a site that it has in both, and the others are put in by regret.
    """
    if not (_adopt(partial, a) and _adopt(partial, b)):
        return np.nan
    uses, either = partial.standing, 0
    uses[:] = 0
    for customer in range(len(partial.site)):
        uses[a[customer]] |= 1
        uses[b[customer]] |= 2
        partial.site[customer] = a[customer] if a[customer] == b[customer] else OUT
    for use in uses:
        either += use in (1, 2)
    wanted = (either + below(partial.stream, 2)) // 2
    for site, use in enumerate(uses):
        chosen = use == 3 or (use > 0 and below(partial.stream, either) < wanted)
        either, wanted = either - (use in (1, 2)), wanted - (chosen and use < 3)
        uses[site] = OFFERED if chosen else USUAL
    _put_back(model, lists, partial, flag(True), seconds)
    return _cost(model, lists, partial, nearest)
