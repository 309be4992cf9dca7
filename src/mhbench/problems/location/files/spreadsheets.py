"""Reads a planner's own data: a folder of CSV files, or a workbook with the same sheets."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np

from mhbench.core.errors import InputError, unknown
from mhbench.problems.location.instance import (
    MOST_PAIRS,
    SERVICE_FACTOR,
    STOCK,
    Array,
    Inventory,
    Network,
    check_size,
)
from mhbench.reading.sheets import Sheet, Source, clean, key, read_csv, read_workbook

SITE_COLUMNS = {"uflp": (), "cflp": ("capacity",), "sscflp": ("capacity",), "drdrp": STOCK}

_SHEETS = ("sites", "customers", "costs")
_DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_LONGITUDES, _LATITUDES = ("longitude", "lon", "lng", "long"), ("latitude", "lat")
_TOTALS = ("total", "totals", "grandtotal", "sum")
_EARTH_KM = 6371.0088


class _Places:
    """The sites or the customers: their names, positions and numbers."""

    def __init__(
        self,
        source: Source,
        kind: str,
        needed: Sequence[str],
        optional: Sequence[str],
        decimal: str | None,
    ) -> None:
        labels = ("name", kind, f"{kind} name", "id")
        self.sheet = sheet = Sheet(source, [labels, *([name] for name in needed)], decimal)
        self.kind = kind
        self._label = next(filter(sheet.has, labels))
        self._columns = [*needed, *filter(sheet.has, optional)]
        globe = [next(filter(sheet.has, names), "") for names in (_LONGITUDES, _LATITUDES)]
        self.geographic = all(globe) and not (sheet.has("x") and sheet.has("y"))
        self._axes = (
            globe if self.geographic else ["x", "y"] if sheet.has("x") and sheet.has("y") else []
        )

    def read(self, need_positions: bool, notes: list[str]) -> None:
        sheet = self.sheet
        self.names = tuple(sheet.texts(self._label))
        _check_names(sheet, self.names, self.kind)
        if key(self.names[-1]) in _TOTALS:
            raise InputError(
                f"{sheet.where(len(sheet) - 1)}: {self.names[-1]!r} looks like a row of totals; "
                f"delete it, or rename it if it is a {self.kind}"
            )
        if need_positions and not self._axes:
            raise InputError(
                f"{sheet.title}: missing columns x and y, or latitude and longitude, "
                "which are needed when there is no cost table"
            )
        self.positions = None
        try:
            sheet.learn_decimal_mark([*self._columns, *self._axes])
            self.positions = self._read_positions() if self._axes else None
        except InputError as error:
            if need_positions:
                raise
            notes.append(f"positions, which only a plot needs, are left out ({error})")
        self.values = dict(zip(self._columns, sheet.numbers(self._columns), strict=True))

    def _read_positions(self) -> Array:
        positions = self.sheet.numbers(self._axes, least=None).T.copy()
        if self.geographic:
            for row in np.flatnonzero((np.abs(positions) > (360, 90)).any(axis=1)).tolist():
                raise InputError(f"{self.sheet.where(row)}: latitude or longitude is out of range")
        return positions


def read_spreadsheets(
    problem: str, path: Path, options: Mapping[str, Any], notes: list[str]
) -> Network:
    decimal = options.get("decimal")
    if decimal is not None and decimal not in _DECIMALS:
        raise unknown("decimal mark", decimal, ["point", "comma"])
    mark = _DECIMALS.get(decimal or "")
    sources = _sources(path, options.get("encoding"), notes)
    site_columns = () if "capacity" in options else SITE_COLUMNS[problem]
    loads = {"uflp": [], "drdrp": ["demand", "variance"]}.get(problem, ["demand"])
    if "unit_rate" in options and not loads:
        loads = ["demand"]
    sites = _Places(sources["sites"], "site", ["fixed_cost", *site_columns], [], mark)
    customers = _Places(sources["customers"], "customer", loads, [] if loads else ["demand"], mark)
    check_size(path, len(sites.sheet), len(customers.sheet))
    sites.read("costs" not in sources, notes)
    customers.read("costs" not in sources, notes)
    demand = customers.values.get("demand", np.ones(len(customers.names)))
    if "costs" not in sources:
        cost = _distance_costs(sites, customers, demand, options, notes)
    elif options.keys() & {"rate", "unit_rate"}:
        raise InputError(f"{path} has a cost table, so a rate does not apply")
    else:
        cost = _cost_table(sources["costs"], sites.names, customers.names, mark)
    inventory = None
    if problem == "drdrp":
        stock = {name: sites.values[name] for name in STOCK}
        inventory = Inventory(variance=customers.values["variance"], **stock, **_service(options))  # type: ignore[arg-type]
    mapped = sites.positions is not None and customers.positions is not None
    mapped = mapped and sites.geographic == customers.geographic
    return Network(
        cost=cost,
        fixed_cost=sites.values["fixed_cost"],
        demand=demand,
        capacity=sites.values.get("capacity"),
        inventory=inventory,
        site_names=sites.names,
        customer_names=customers.names,
        site_positions=sites.positions if mapped else None,
        customer_positions=customers.positions if mapped else None,
        geographic=sites.geographic,
    )


def _sources(path: Path, encoding: str | None, notes: list[str]) -> dict[str, Source]:
    if path.is_dir():
        files = {file.name.lower(): file for file in sorted(path.iterdir())}
        present = [name for name in _SHEETS if f"{name}.csv" in files]
        sources = {name: read_csv(files[f"{name}.csv"], encoding, notes) for name in present}
    else:
        sources = read_workbook(path, _SHEETS, 2 * MOST_PAIRS)
    for name in _SHEETS[:2]:
        if name not in sources:
            raise InputError(
                f"{path} has no {f'{name}.csv' if path.is_dir() else f'sheet {name!r}'}"
            )
    return sources


def _check_names(sheet: Sheet, names: Sequence[str], kind: str) -> None:
    seen = set()
    for row, name in enumerate(names):
        if not name:
            raise InputError(f"{sheet.where(row)}: the {kind} has no name")
        if name.casefold() in seen:
            raise InputError(f"{sheet.where(row)}: duplicate {kind} name {name!r}")
        seen.add(name.casefold())


def _service(options: Mapping[str, Any]) -> dict[str, float]:
    level, factor = options.get("service_level"), SERVICE_FACTOR
    if level is not None:
        if not 0.5 <= level < 1:
            raise InputError(f"--service-level must be at least 0.5 and below 1, not {level:g}")
        factor = NormalDist().inv_cdf(level)
    return {name: float(options.get(name, factor)) for name in ("z_alpha", "z_beta")}


def _distance_costs(
    sites: _Places, customers: _Places, demand: Array, options: Mapping[str, Any], notes: list[str]
) -> Array:
    if sites.geographic != customers.geographic:
        raise InputError(
            f"{customers.sheet.title}: sites and customers use different kinds of position"
        )
    assert sites.positions is not None and customers.positions is not None
    (x, y), (u, v) = sites.positions.T[:, :, None], customers.positions.T
    if sites.geographic:
        x, y, u, v = map(np.radians, (x, y, u, v))
        haversine = np.sin((y - v) / 2) ** 2 + np.cos(y) * np.cos(v) * np.sin((x - u) / 2) ** 2
        distance = 2 * _EARTH_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
    else:
        distance = np.hypot(x - u, y - v)
    unit_rate = options.get("unit_rate", 0.0)
    rate = options.get("rate", 0.0 if "unit_rate" in options else 1.0)
    terms = [f"{rate:g}"] * (rate > 0 or not unit_rate) + [f"{unit_rate:g} × demand"] * (
        unit_rate > 0
    )
    unit = "km" if sites.geographic else "unit of distance"
    hint = "" if options.keys() & {"rate", "unit_rate"} else " (set it with --rate or --unit-rate)"
    notes.append(f"transport costs {' + '.join(terms)} for each {unit}{hint}")
    return distance * (rate + unit_rate * demand)


def _cost_table(
    source: Source, sites: Sequence[str], customers: Sequence[str], mark: str | None
) -> Array:
    """A row for each customer and a column for each site, or the other way round."""
    try:
        sheet, rows, columns, kind = (
            Sheet(source, [[s] for s in sites], mark, exact=True),
            customers,
            sites,
            "customer",
        )
    except InputError as error:
        try:
            sheet, rows, columns, kind = (
                Sheet(source, [[c] for c in customers], mark, exact=True),
                sites,
                customers,
                "site",
            )
        except InputError:
            raise error from None
    taken = {sheet.index(name) for name in columns}
    places = {name.casefold(): place for place, name in enumerate(rows)}
    others = [index for index in range(len(sheet.header)) if index not in taken][:10]
    if not others:
        raise InputError(f"{sheet.title}: missing a column of {kind} names")
    matches = {
        index: sum(name.casefold() in places for name in sheet.texts(index)) for index in others
    }
    label = max(others, key=matches.__getitem__)
    both_ways = kind == "customer" and set(places) == {name.casefold() for name in sites}
    if both_ways and clean(sheet.header[label]).casefold().startswith("site"):
        kind = "site"  # Sites and customers share their names, so the corner says which is which.
        rows, columns = sites, customers
        places = {name.casefold(): place for place, name in enumerate(rows)}
    names = sheet.texts(label)
    _check_names(sheet, names, kind)
    for row, name in enumerate(names):
        if name.casefold() not in places:
            raise InputError(f"{sheet.where(row)}: there is no {kind} called {name!r}")
    if len(names) < len(rows):
        listed = {name.casefold() for name in names}
        absent = next(name for name in rows if name.casefold() not in listed)
        raise InputError(
            f"{sheet.where(len(names) - 1)}: the table ends with no row for {absent!r}"
        )
    table = sheet.numbers(columns, blank=np.inf)[
        :, np.argsort([places[n.casefold()] for n in names])
    ]
    return np.ascontiguousarray(table if kind == "customer" else table.T)
