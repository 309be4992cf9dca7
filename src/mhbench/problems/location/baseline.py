"""Today's network, costed as a new design is, though it may break the rules."""

import dataclasses
from typing import NamedTuple

import numpy as np

from mhbench.core.errors import Infeasible
from mhbench.core.text import listing
from mhbench.problems.location import evaluators
from mhbench.problems.location.evaluators import Design, Flow
from mhbench.problems.location.instance import NO_SITE, Inventory, Scenario


class Baseline(NamedTuple):
    design: Design | None
    """None if it cannot be costed."""
    warnings: list[str]


def baseline(scenario: Scenario) -> Baseline:
    """Its open sites are those that serve someone. Rules are for the new design."""
    if scenario.current_site is None:
        return Baseline(None, [])
    flows, left_out = _flows(scenario)
    full = _full_stores(scenario, flows)
    try:
        design = evaluators.judge(_unruled(scenario, flows, full), flows)
    except Infeasible as error:
        return Baseline(None, [f"today's network cannot be costed: {error}"])
    design = dataclasses.replace(design, scenario=scenario)
    warnings = _overloads(design, full)
    if left_out:
        warnings.append(
            f"today's cost leaves out {listing(list(map(scenario.customer_name, left_out)))}, for "
            "lack of a current_site, so the saving is understated"
        )
    return Baseline(design, warnings)


def _flows(scenario: Scenario) -> tuple[list[Flow], list[int]]:
    """Also the customers who have no site today, and no price for that."""
    assert scenario.current_site is not None
    prices, flows, left_out = scenario.unserved_cost, [], []
    for customer, site in enumerate(scenario.current_site.tolist()):
        priced = scenario.cover_within is not None or (
            prices is not None and prices[customer] < np.inf
        )
        if site != NO_SITE or priced:
            flows.append((scenario.sites if site == NO_SITE else site, customer, 1.0))
        else:
            left_out.append(customer)
    return flows, left_out


def _full_stores(scenario: Scenario, flows: list[Flow]) -> dict[int, float]:
    """The sites whose stores are too small, and what each would have to set aside."""
    if (stock := scenario.inventory) is None:
        return {}
    variance: dict[int, float] = {}
    for site, customer, _ in flows:
        variance[site] = variance.get(site, 0.0) + stock.variance.item(customer)
    return {
        site: evaluators.reserve(stock, site, total)
        for site, total in sorted(variance.items())
        if site < scenario.sites and evaluators.is_full(stock, site, total)
    }


def _unruled(scenario: Scenario, flows: list[Flow], full: dict[int, float]) -> Scenario:
    assert scenario.current_cost is not None
    cost, stock = scenario.cost, scenario.inventory
    if scenario.max_distance is not None or scenario.cover_within is not None:
        cost, priced = cost.copy(), scenario.cover_within is None
        for site, customer, _ in flows:
            if site < scenario.sites:
                cost[site, customer] = scenario.current_cost[customer] if priced else 0.0
    unserved = np.ones(scenario.customers) if scenario.cover_within is not None else None
    return dataclasses.replace(
        scenario,
        cost=cost,
        inventory=stock and _enlarged(stock, full),
        unserved_cost=scenario.unserved_cost if unserved is None else unserved,
        capacity=None,
        must_open=None,
        closed=None,
        open_sites=None,
        max_distance=None,
    )


def _enlarged(stock: Inventory, full: dict[int, float]) -> Inventory:
    sizes = stock.inventory_capacity.astype(float)
    for site, reserve in full.items():
        sizes[site] = 2 * (reserve + stock.max_order[site])
    return dataclasses.replace(stock, inventory_capacity=sizes)


def _overloads(design: Design, full: dict[int, float]) -> list[str]:
    scenario = design.scenario
    over = [
        f"{scenario.site_name(x.site)} ({x.demand:,.10g} against {scenario.capacity[x.site]:,.10g})"
        for x in design.depots
        if scenario.capacity is not None and evaluators.is_overloaded(scenario, x)
    ]
    over += [f"the store of {scenario.site_name(site)}" for site in full]
    text = f"today's network overloads {listing(over)}; it is costed as if there were room"
    return [text] * bool(over)
