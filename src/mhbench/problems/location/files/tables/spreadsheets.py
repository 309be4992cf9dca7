"""Makes a scenario of a planner's tables, and says how it read them."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np

from mhbench.core.errors import InputError
from mhbench.core.text import listing
from mhbench.problems.location.files.tables import columns, doubts
from mhbench.problems.location.files.tables.catalogue import Catalogue
from mhbench.problems.location.files.tables.mapping import parse_map
from mhbench.problems.location.files.tables.places import Places
from mhbench.problems.location.files.tables.positions import (
    Positions,
    read_positions,
    straight_lines,
)
from mhbench.problems.location.files.tables.transport import Transport
from mhbench.problems.location.files.tables.units import disagreements
from mhbench.problems.location.files.tables.vocabulary import AXES, SITE_COLUMNS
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
        mark = decimal_mark(options.get("decimal"))
        self._of_sites = ["fixed_cost"] * (
            "open_sites" not in options and catalogue.told.get("sites.fixed_cost") != ""
        )
        self._of_sites += [] if "capacity" in options else SITE_COLUMNS[problem]
        by_unit = "unit_rate" in options or options.get("cost_basis") == "unit"
        self._of_customers = ["demand"] * (problem != "uflp" or by_unit)
        self._of_customers += ["variance"] * (problem == "drdrp")
        self._sites = sites = Places(catalogue, "site", self._of_sites, mark)
        self._customers = customers = Places(catalogue, "customer", self._of_customers, mark)
        check_size(catalogue.where, len(sites.sheet), len(customers.sheet))
        for places in (sites, customers):
            places.read_names()
        catalogue.set_copies_aside()
        others = catalogue.others()
        ends = {"site": sites.names, "customer": customers.names}
        sites.join_others([*others, customers.sheet.source], customers)
        customers.join_others([*others, sites.sheet.source], sites)
        self._later: list[str] = []
        """The notes that follow those on the sites and the customers."""
        self._transport = Transport(catalogue, ends, options, mark, self._later)

    def scenario(self) -> Scenario:
        sites, customers, options = self._sites, self._customers, self._options
        self._take_columns()
        need = self._need_for_positions()
        positions = read_positions(sites, customers, need, self._notes)
        demand = self._numbers(customers, "demand", np.ones(len(customers.sheet)))
        given = self._transport.distances()
        distance = self._straight_lines(positions) if need else given
        cost = self._cost(
            distance, demand, kilometres=bool(need and positions and positions.geographic)
        )
        current, unserved = (
            self._current_sites(),
            self._numbers(customers, "unserved_cost", None, np.inf),
        )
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
            must_open=sites.ticks("must_open"),
            distance=given,
            handling_cost=self._numbers(sites, "handling_cost", None),
            unserved_cost=None if unserved is None or np.isinf(unserved).all() else unserved,
            current_site=current,
            current_cost=None if current is None else cost[current, np.arange(len(current))],
        )
        self._notes += [sites.summary(), customers.summary(), *self._later]
        self._notes += dict.fromkeys(self._remarks(no_distances=bool(need)))
        if "max_distance" not in options or distance is None:
            return scenario
        return within_distance(scenario, distance, options["max_distance"])

    def _take_columns(self) -> None:
        sites, customers, options = self._sites, self._customers, self._options
        sites.require(self._of_sites)
        by_unit = self._transport.basis and self._transport.said_basis == "unit"
        customers.require(
            [*self._of_customers, *["demand"] * bool(by_unit and not self._of_customers)]
        )
        for ours in ("fixed_cost", "handling_cost", "must_open"):
            sites.take(ours)
        for ours in ("current_site", *["unserved_cost"] * ("unserved_cost" not in options)):
            customers.take(ours)
        customers.take("demand", searching=bool(self._of_customers) or self._counts_units())

    def _counts_units(self) -> bool:
        """Whether anything but the model itself depends on the amounts of demand."""
        stated = {*self._sites.found, *self._customers.found, *self._options}
        by_unit = self._transport.said_basis == "unit"
        return by_unit or bool(stated & {"handling_cost", "unserved_cost", "cover_within"})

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

    def _cost(self, distance: Array | None, demand: Array, kilometres: bool) -> Array:
        if self._transport.basis:
            return self._transport.costs(demand)
        assert distance is not None
        if "cover_within" in self._options:
            return times(distance, 0.0)
        return times(
            distance, self._transport.rates(demand, "km" if kilometres else "unit of distance")
        )

    def _inventory(self) -> Inventory:
        stock: Any = {name: self._sites.numbers(name) for name in STOCK} | _service(self._options)
        return Inventory(variance=self._customers.numbers("variance"), **stock)

    def _current_sites(self) -> Array | None:
        customers, names = self._customers, self._sites.names
        if "current_site" not in customers.found:
            return None
        texts = customers.texts("current_site")
        labels = names.best_for(texts)
        sites = np.array([labels.place(text) for text in texts])
        for place in np.flatnonzero(sites == NO_SITE).tolist():
            if texts[place].lower() not in _NO_SITE:
                raise InputError(
                    f"{customers.where('current_site', place)}: there is no site called "
                    f"{texts[place]!r}. If it is one of today's, add it to the sites; --close "
                    "keeps it out of the new design"
                )
        names.referred_to_by(labels)
        return None if (sites == NO_SITE).all() else sites

    def _remarks(self, no_distances: bool) -> Iterator[str]:
        sites, customers, transport = self._sites, self._customers, self._transport
        money = "cover_within" not in self._options
        if "demand" not in customers.found and self._counts_units():
            yield from doubts.on_demand(customers)
        yield from self._what_is_left()
        if money:
            yield from doubts.on_fixed_costs(sites, self._catalogue)
            yield from doubts.on_look_alikes(sites, ["handling_cost"])
        yield from doubts.on_pairings(
            transport, self._catalogue, money and not transport.basis, no_distances
        )
        yield from doubts.on_look_alikes(
            customers, ["current_site", *["unserved_cost"] * ("unserved_cost" not in self._options)]
        )
        yield from doubts.on_unjoined(sites, ["handling_cost", "must_open"], self._catalogue)
        yield from doubts.on_unjoined(customers, ["current_site", "unserved_cost"], self._catalogue)
        headers = {
            ours: (column.heading, column.sheet.source.name)
            for places in (customers, sites)
            for ours, column in places.found.items()
            if ours not in AXES
        }
        if measure := transport.basis:
            ours = "unit_cost" if transport.said_basis == "unit" else "cost"
            headers[ours] = transport.heading(measure), transport.tables[measure][0].name
        yield from disagreements(headers)

    def _what_is_left(self) -> Iterator[str]:
        joined = [table for x in (self._sites, self._customers) for table in x.used_tables()]
        paired = dict(self._transport.tables.values()).values()
        sheets = [x.sheet for x in joined] + [x.sheet for x in paired if x.sheet is not None]
        unread = list(dict.fromkeys(x for sheet in sheets for x in columns.unread(sheet)))
        for table in dict.fromkeys(x.table for x in unread):
            names = [
                x.heading or f"unnamed column {x.theirs[1:]}" for x in unread if x.table == table
            ]
            yield f"not used: {listing(names, 30)} in {table}"
        yield from (remark for sheet in sheets for remark in sheet.remarks())
        yield from filter(None, (table.remark for table in joined))
        yield from (remark for pairs in paired for remark in pairs.remarks)
        for measure, (source, _) in self._transport.tables.items():
            if measure not in (self._transport.basis, "distance"):
                yield f"not used: each {measure} in {source.name}"
        if unused := self._catalogue.unused:
            names = [repr(source.name) + " (hidden)" * source.hidden for source in unused]
            yield f"not used: the table{'s' * (len(names) > 1)} {listing(names, 30)}"
        # A grid's headers are names, and drdrp's `inbound_cost` is no second echelon.
        grids = {x.sheet.source.name for x in paired if x.sheet is not None and not x.is_long}
        unread = [x for x in unread if x.table not in grids and x.heading not in STOCK]
        yield from doubts.on_limits(unread, self._catalogue.others())


def _service(options: Mapping[str, Any]) -> dict[str, float]:
    level, factor = options.get("service_level"), SERVICE_FACTOR
    if level is not None:
        if not 0.5 <= level < 1:
            raise InputError(f"--service-level must be at least 0.5 and below 1, not {level:g}")
        factor = NormalDist().inv_cdf(level)
    return {name: float(options.get(name, factor)) for name in ("z_alpha", "z_beta")}
