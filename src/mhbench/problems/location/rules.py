"""What a planner's options change: which and how many sites open, distances, demand and prices."""

import dataclasses
import difflib
import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np

from mhbench.core.errors import InputError
from mhbench.core.text import folded, listing
from mhbench.problems.location.distances import distances_in, is_within
from mhbench.problems.location.instance import Array, Network, Scenario, names_in

_Network = TypeVar("_Network", bound=Network)

CHANGES = (
    "capacity",
    "open",
    "close",
    "open_sites",
    "scale_demand",
    "unserved_cost",
    "cover_within",
)
"""The options that apply to a network from any source."""


def changed(scenario: Scenario, options: Mapping[str, Any]) -> Scenario:
    """The scenario under those of the `CHANGES` that are among the options."""
    changes: dict[str, Any] = {}
    if "capacity" in options:
        changes["capacity"] = np.full(scenario.sites, float(options["capacity"]))
    if "unserved_cost" in options:
        changes["unserved_cost"] = np.full(scenario.customers, float(options["unserved_cost"]))
    for option, field in (("open", "must_open"), ("close", "closed")):
        if sites := _sites_named(scenario, option, options.get(option, ())):
            mask, before = np.isin(range(scenario.sites), sites), getattr(scenario, field)
            changes[field] = mask if before is None else mask | before
    if "open_sites" in options:
        changes["open_sites"] = _count(options["open_sites"])
    scenario = _consistent(dataclasses.replace(scenario, **changes))
    if options.get("scale_demand", 1) != 1:
        scenario = _scaled(scenario, float(options["scale_demand"]))
    if "cover_within" in options:
        scenario = _covering(scenario, float(options["cover_within"]))
    return scenario


def _sites_named(scenario: Scenario, option: str, given: Any) -> list[int]:
    """`given` lists names, or is text with commas between them. A name may hold commas too."""
    names = [scenario.site_name(site) for site in range(scenario.sites)]
    places = {folded(name): site for site, name in enumerate(names)}
    listed = isinstance(given, Iterable) and not isinstance(given, str)
    found = []
    for item in given if listed else [given]:
        pieces = str(item).split(",")
        while pieces:
            starts = (",".join(pieces[:end]) for end in range(len(pieces), 0, -1))
            name = next((start for start in starts if folded(start) in places), pieces[0])
            if folded(name) in places:
                found.append(places[folded(name)])
            elif name.strip():
                close = difflib.get_close_matches(name.strip(), names, n=1)
                close = [x for x in names if folded(name) in folded(x)][:1] or close
                hint = f" (did you mean {close[0]!r}?)" if close else ""
                raise InputError(
                    f"--{option}: there is no site called {name.strip()!r}{hint}; "
                    f"the sites are {listing(names)}"
                )
            del pieces[: name.count(",") + 1]
    return found


def _count(given: Any) -> tuple[int, int]:
    """`given` is a number, text such as `3..5`, a pair or a range."""
    ends = [given]
    if isinstance(given, str):
        ends = re.split(r"\.\.|[-–]", given.strip(), maxsplit=1) if given[:1] != "-" else ends
    elif isinstance(given, list | tuple | range):
        ends = [given[0], given[-1]] if isinstance(given, range) and given else list(given)
    texts = [str(end).strip() for end in ends]
    if not 1 <= len(ends) <= 2 or not all(re.fullmatch("[0-9]{1,9}", text) for text in texts):
        raise InputError(
            f"--open-sites must be a whole number or a range such as 3..5, not {given!r}"
        )
    least, most = int(texts[0]), int(texts[-1])
    if not max(1, least) <= most:
        raise InputError(
            f"--open-sites must allow at least one site, lower end first, not {given!r}"
        )
    return least, most


def available_sites(scenario: Scenario) -> int:
    return scenario.sites - (0 if scenario.closed is None else int(scenario.closed.sum()))


def _consistent(scenario: Scenario) -> Scenario:
    kept, closed, available = scenario.must_open, scenario.closed, available_sites(scenario)
    if kept is not None and closed is not None and (kept & closed).any():
        raise InputError(
            f"--close names {names_in(scenario.site_name, kept & closed)}, which --open or the "
            "column must_open keeps open"
        )
    if not available:
        raise InputError("--close leaves no site that may open")
    if scenario.open_sites is None:
        return scenario
    least, most = scenario.open_sites
    if least > available:
        left = " that are not closed" * (closed is not None)
        raise InputError(
            f"--open-sites asks for {least} sites, and there are only {available}{left}"
        )
    return dataclasses.replace(scenario, open_sites=(least, min(most, available)))


def _scaled(scenario: Scenario, factor: float) -> Scenario:
    """Uncertain demand times a factor has the square of that factor times its variance."""
    stock, today = scenario.inventory, scenario.current_cost
    return dataclasses.replace(
        scenario,
        demand=_product(scenario.demand, factor),
        cost=_product(scenario.cost, factor),
        current_cost=None if today is None else _product(today, factor),
        inventory=stock
        and dataclasses.replace(stock, variance=_product(stock.variance, factor**2)),
    )


def _product(values: Array, factor: float) -> Array:
    """10 × 1.1 is 11, as on paper. The knapsacks of the bounds are quickest on whole numbers."""
    product = values * factor
    whole = product.round()
    return np.where(np.isclose(product, whole, rtol=1e-15, atol=0.0), whole, product)


def _covering(scenario: Scenario, reach: float) -> Scenario:
    if scenario.open_sites is None:
        raise InputError("--cover-within needs --open-sites, since opening every site covers most")
    distance = distances_in(scenario, *np.ogrid[: scenario.sites, : scenario.customers])
    if distance is None:
        raise InputError("--cover-within needs positions or distances, and there are only costs")
    return dataclasses.replace(scenario, distance=distance, cover_within=reach)


def within_distance(network: _Network, distance: Array, limit: float) -> _Network:
    cost = np.where(is_within(distance, limit), network.cost, np.inf)
    return dataclasses.replace(network, cost=cost, max_distance=float(limit))


def in_words(scenario: Scenario) -> list[str]:
    """Each rule that it has."""
    rules = []
    if scenario.must_open is not None:
        rules.append(f"{names_in(scenario.site_name, scenario.must_open)} must be open")
    if scenario.closed is not None:
        rules.append(f"{names_in(scenario.site_name, scenario.closed)} may not be open")
    if scenario.open_sites is not None:
        least, most = scenario.open_sites
        rules.append(f"open sites: {f'exactly {most}' if least == most else f'{least} to {most}'}")
    if scenario.max_distance is not None:
        rules.append(f"no customer is served from further than {scenario.max_distance:g}")
    if scenario.unserved_cost is not None:
        optional = int(np.isfinite(scenario.unserved_cost).sum())
        rules.append(f"{optional:,} of {scenario.customers:,} customers may go unserved")
    return rules
