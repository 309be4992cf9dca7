"""Makes a scenario of a planner's tables, and says how it read them."""

from collections.abc import Mapping
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np

from mhbench.core.errors import InputError
from mhbench.problems.location.files.tables import doubts, pair_doubts
from mhbench.problems.location.files.tables.catalogue import Catalogue
from mhbench.problems.location.files.tables.mapping import offer, parse_map
from mhbench.problems.location.files.tables.places import Places
from mhbench.problems.location.files.tables.positions import (
    Positions,
    has_positions,
    read_positions,
    straight_lines,
)
from mhbench.problems.location.files.tables.remarks import Remarks
from mhbench.problems.location.files.tables.transport import Transport
from mhbench.problems.location.files.tables.vocabulary import OPTIONAL, SITE_COLUMNS
from mhbench.problems.location.instance import (
    NO_SITE,
    SERVICE_FACTOR,
    STOCK,
    UNSERVED,
    Array,
    Inventory,
    Scenario,
    check_size,
)
from mhbench.problems.location.reduction import times
from mhbench.problems.location.rules import within_distance
from mhbench.reading.numerals import decimal_mark
from mhbench.reading.workbook import Source

_NO_SITE = ("", "-", "n/a", "none", UNSERVED)


def read_spreadsheets(
    problem: str,
    path: Path | None,
    sources: list[Source],
    options: Mapping[str, Any],
    notes: list[str],
) -> Scenario:
    """`path` is the workbook or the folder, or None for tables in memory."""
    catalogue = Catalogue(path, sources, parse_map(options.get("map", "")))
    return _Reader(problem, catalogue, options, notes).scenario()


class _Reader:
    def __init__(
        self, problem: str, catalogue: Catalogue, options: Mapping[str, Any], notes: list[str]
    ) -> None:
        self._problem, self._catalogue = problem, catalogue
        self._options, self._notes = options, notes
        self._of_sites, self._of_customers = self._needed()
        mark = decimal_mark(options.get("decimal"))
        self._sites = sites = Places(catalogue, "site", self._of_sites, mark)
        self._customers = customers = Places(catalogue, "customer", self._of_customers, mark)
        check_size(catalogue.where, len(sites.sheet), len(customers.sheet))
        for places in (sites, customers):
            places.read_names()
        catalogue.set_workbooks_aside()
        others = catalogue.others()
        ends = {"site": sites.names, "customer": customers.names}
        sites.join_others([*others, customers.sheet.source], customers)
        customers.join_others([*others, sites.sheet.source], sites)
        self._later: list[str] = []
        """The notes that follow those on the sites and the customers."""
        self._transport = Transport(catalogue, ends, options, mark, self._later)

    def _needed(self) -> tuple[list[str], list[str]]:
        """The columns that the sites and the customers must have."""
        options, told = self._options, self._catalogue.told
        of_sites, of_customers = [], []
        if "open_sites" not in options and told.get("sites.fixed_cost") != "":
            of_sites.append("fixed_cost")
        if "capacity" not in options:
            of_sites += SITE_COLUMNS[self._problem]
        by_unit = "unit_rate" in options or options.get("cost_basis") == "unit"
        by_unit |= bool(told.get("costs.unit_cost") or told.get("distances.unit_cost"))
        if self._problem != "uflp" or by_unit:
            of_customers.append("demand")
        if self._problem == "drdrp":
            of_customers.append("variance")
        return of_sites, of_customers

    def scenario(self) -> Scenario:
        sites, customers, options = self._sites, self._customers, self._options
        self._take_columns()
        need = self._need_for_positions()
        if need and not (has_positions(sites) and has_positions(customers)):
            pair_doubts.ask_for_pairings(self._transport, self._catalogue)
        positions = read_positions(sites, customers, need, self._notes)
        demand = self._numbers(customers, "demand", np.ones(len(customers.sheet)))
        given = self._transport.distances()
        distance = self._straight_lines(positions) if need else given
        in_km = bool(need and positions and positions.geographic)
        cost = self._cost(distance, demand, "km" if in_km else "unit of distance")
        current = self._current_sites()
        unserved = self._numbers(customers, "unserved_cost", None, np.inf)
        scenario = Scenario(
            cost=cost,
            fixed_cost=self._numbers(sites, "fixed_cost", np.zeros(len(sites.sheet))),
            demand=demand,
            capacity=self._numbers(sites, "capacity", None),
            inventory=self._inventory() if self._problem == "drdrp" else None,
            site_names=sites.names.shown,
            customer_names=customers.names.shown,
            site_positions=positions and positions.sites,
            customer_positions=positions and positions.customers,
            geographic=bool(positions and positions.geographic),
            must_open=sites.found["must_open"].ticks() if "must_open" in sites.found else None,
            distance=given,
            handling_cost=self._numbers(sites, "handling_cost", None),
            unserved_cost=None if unserved is None or np.isinf(unserved).all() else unserved,
            current_site=current,
            current_cost=None if current is None else cost[current, np.arange(len(current))],
        )
        self._notes += [sites.summary(), customers.summary(), *self._later]
        if "demand" not in customers.found and self._counts_units():
            self._notes += doubts.on_demand(customers)
        remarks = Remarks(self._catalogue, sites, customers, self._transport, options)
        self._notes += remarks.all(straight_lines=bool(need))
        if "max_distance" not in options or distance is None:
            return scenario
        return within_distance(scenario, distance, options["max_distance"])

    def _take_columns(self) -> None:
        sites, customers = self._sites, self._customers
        sites.require(self._of_sites)
        customers.require(self._of_customers)
        sites.take("fixed_cost")
        for places in (sites, customers):
            for ours in (x for x in OPTIONAL[places.role] if x not in self._options):
                places.take(ours)
        if customers.take("demand", searching=self._counts_units()) is None:
            try:  # Only the tables and the map of the answer would use it.
                if customers.take("demand"):
                    customers.numbers("demand")
            except InputError:
                customers.drop("demand")

    def _counts_units(self) -> bool:
        """Whether the cost depends on the amounts of demand."""
        stated = {*self._sites.found, *self._customers.found, *self._options}
        return bool(
            self._of_customers or stated & {"handling_cost", "unserved_cost", "cover_within"}
        )

    def _need_for_positions(self) -> str:
        if not (tables := self._transport.tables):
            return "when there is no cost table"
        rules = [x for x in ("max_distance", "cover_within") if x in self._options]
        if rules and "distance" not in tables:
            return f"for --{rules[0].replace('_', '-')} when there is no table of distances"
        return ""

    @staticmethod
    def _numbers(places: Places, ours: str, default: Any, blank: float | None = None) -> Any:
        return places.numbers(ours, blank) if ours in places.found else default

    def _straight_lines(self, positions: Positions | None) -> Array:
        assert positions is not None
        kind = "great circles, in km" if positions.geographic else "straight lines"
        self._later.append(f"distances: {kind}, between the positions")
        return straight_lines(self._sites, self._customers, positions, self._later)

    def _cost(self, distance: Array | None, demand: Array, unit: str) -> Array:
        if self._transport.basis:
            return self._transport.costs(demand)
        assert distance is not None
        if "cover_within" in self._options:
            return times(distance, 0.0)
        return times(distance, self._transport.rates(demand, unit))

    def _inventory(self) -> Inventory:
        stock: Any = {name: self._sites.numbers(name) for name in STOCK} | _service(self._options)
        return Inventory(variance=self._customers.numbers("variance"), **stock)

    def _current_sites(self) -> Array | None:
        if (column := self._customers.found.get("current_site")) is None:
            return None
        names, texts = self._sites.names, column.texts()
        labels = names.best_for(texts)
        sites = np.array([labels.place(text) for text in texts])
        for place in np.flatnonzero(sites == NO_SITE).tolist():
            if texts[place].lower() not in _NO_SITE:
                raise InputError(
                    f"{column.where(place)}: there is no site called "
                    f"{texts[place]!r}. If it is one of today's, add it to the sites; --close "
                    "keeps it out of the new design. To do without today's network, give "
                    + offer("customers.current_site", [""])
                )
        names.referred_to_by(labels, "current_site")
        return None if (sites == NO_SITE).all() else sites


def _service(options: Mapping[str, Any]) -> dict[str, float]:
    level, factor = options.get("service_level"), SERVICE_FACTOR
    if level is not None:
        if not 0.5 <= level < 1:
            raise InputError(f"--service-level must be at least 0.5 and below 1, not {level:g}")
        factor = NormalDist().inv_cdf(level)
    return {name: float(options.get(name, factor)) for name in ("z_alpha", "z_beta")}
