"""Reads the public benchmark files: OR-Library, Holmberg, Yang, Delmaire, tb1 and UflLib."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mhbench.core.errors import InputError, unknown
from mhbench.core.suite import Case
from mhbench.problems.location.files.layouts import INDEXED, LAYOUTS, Layout, fitting
from mhbench.problems.location.files.number_file import ANY_CAPACITY, NumberFile, read_header
from mhbench.problems.location.files.point_files import POINT_LAYOUTS, read_points, recognise
from mhbench.problems.location.instance import MOST_SITES, Array, Network, as_stated, check_size
from mhbench.problems.location.rules import within_distance
from mhbench.problems.location.suites.known import with_reference


def read_public(problem: str, path: Path, options: Mapping[str, Any], notes: list[str]) -> Network:
    chosen, capacity = options.get("format"), options.get("capacity")
    if chosen is not None and chosen not in (*LAYOUTS, *POINT_LAYOUTS):
        raise unknown("format", chosen, (*LAYOUTS, *POINT_LAYOUTS))
    first, second, titled = read_header(path)
    turned = chosen == "delmaire" or (chosen is None and first > MOST_SITES >= second)
    # A graph's second number counts edges, and its file is small.
    if first > MOST_SITES or path.stat().st_size > 20_000_000:
        check_size(path, *((second, first) if turned else (first, second)))
    file = NumberFile(path)
    if (layout := chosen or (None if titled else recognise(file))) in POINT_LAYOUTS:
        return _from_points(problem, file, str(layout), options, notes)
    check_size(path, *((second, first) if turned else (first, second)))
    if "max_distance" in options:
        raise InputError(f"--max-distance needs positions or distances, and {path} has only costs")
    return _from_costs(problem, file, (first, second, titled), chosen, capacity, notes)


def _from_points(
    problem: str, file: NumberFile, layout: str, options: Mapping[str, Any], notes: list[str]
) -> Network:
    network = read_points(file, layout)
    kind = {"pmedian": "shortest paths", "pmedcap": "distances rounded down"}.get(
        layout, "distances"
    )
    notes.append(f"read in the {layout} layout: costs are {kind}, whatever the demand")
    if "cover_within" in options:
        network = dataclasses.replace(as_stated(network), distance=network.cost)
    if "max_distance" in options:
        network = within_distance(network, network.cost, options["max_distance"])
    if problem == "uflp" or network.capacity is None:
        ample = None if problem == "uflp" else np.full(network.sites, network.demand.sum())
        return dataclasses.replace(network, capacity=ample)
    return network


def _from_costs(
    problem: str,
    file: NumberFile,
    header: tuple[int, int, bool],
    chosen: str | None,
    capacity: float | None,
    notes: list[str],
) -> Network:
    (first, second, titled), path = header, file.path
    indexed = titled or (file.lines.ends[0] == 3 and file.numbers[2] == 0)
    if indexed and chosen not in (None, "ufllib"):
        raise InputError(f"{path} starts as only UflLib's files do; use --format ufllib")
    names = [INDEXED] if indexed else [chosen] if chosen else LAYOUTS[:4]
    layout = _settle(file, [Layout.of(name, first, second) for name in names])
    check_size(path, layout.sites, layout.customers)
    _check_signs(file, layout)
    network = _network(layout, file.numbers)
    unlimited = network.capacity is None or (
        layout.name in ("orlib", "ufllib") and not network.capacity.any()
    )
    notes.append(f"read in the {'ufllib' if unlimited else layout.name} layout")
    if problem == "uflp" or capacity is not None:
        return dataclasses.replace(network, capacity=None)
    if unlimited:
        return dataclasses.replace(network, capacity=np.full(network.sites, network.demand.sum()))
    assert network.capacity is not None
    if (network.capacity == ANY_CAPACITY).any():
        place = file.where(int((file.numbers == ANY_CAPACITY).argmax()))
        raise InputError(f"{place}: the file leaves the capacity to you; give it with --capacity")
    if layout.name == "ufllib":
        limits = np.where(network.capacity == 0, network.demand.sum(), network.capacity)
        return dataclasses.replace(network, capacity=limits)
    return network


def _settle(file: NumberFile, layouts: list[Layout]) -> Layout:
    """The one layout that the file can be in."""
    count, end = len(file.numbers), file.where(len(file.numbers) - 1)
    # Some copies append the optimum, which must then stand on a line of its own.
    appended = len(file.lines.ends) > 1 and file.lines.ends[-2] == count - 1
    counted = [
        x
        for x in layouts
        if x.count == count or (x.count == count - 1 and (appended or len(layouts) == 1))
    ]
    if not counted:
        wanted = " or ".join(dict.fromkeys(f"{layout.count:,}" for layout in layouts))
        fault = "is cut short" if count < max(x.count for x in layouts) else "has numbers left over"
        raise InputError(
            f"{end}: the file {fault}: its header calls for {wanted} numbers, not {count:,}"
        )
    if len(layouts) == 1:
        return counted[0]
    if (file.numbers == ANY_CAPACITY).any():
        counted = [layout for layout in counted if layout.name == "orlib"] or counted
    fits = fitting(counted, file.lines)
    if len(fits) == 1 and fits[0].name == "holmberg" and _rewrapped_orlib(file, fits[0]):
        fits = [layout for layout in counted if layout.name in ("orlib", "holmberg")]
    if len(fits) == 1:
        return fits[0]
    known = [
        x
        for x in counted
        if any(_is_known(p, _network(x, file.numbers)) for p in ("uflp", "sscflp"))
    ]
    if len(known) == 1:
        return known[0]
    if fits:
        choices = " or ".join(f"--format {layout.name}" for layout in fits)
        raise InputError(f"{file.path} fits more than one layout; say which with {choices}")
    raise InputError(
        f"{end}: the lines fit no known layout, so the file may be cut short or damaged; "
        f"if it is whole, name its layout with --format: {', '.join(LAYOUTS)}"
    )


def _is_known(problem: str, network: Network) -> bool:
    seen = dataclasses.replace(network, capacity=None) if problem == "uflp" else network
    return with_reference(problem, Case("", seen)).reference is not None


def _rewrapped_orlib(file: NumberFile, layout: Layout) -> bool:
    """OR-Library's numbers, wrapped evenly, look like Holmberg's with impossible demands."""

    def serviceable(network: Network) -> bool:
        return network.capacity is not None and network.demand.sum() <= network.capacity.sum()

    widths = np.diff(file.lines.ends[layout.sites :])
    other = _network(Layout.of("orlib", layout.sites, layout.customers), file.numbers)
    plausible = serviceable(other) or not other.capacity.any()  # type: ignore[union-attr]
    even = len(set(widths[:-1].tolist())) <= 1
    return even and plausible and not serviceable(_network(layout, file.numbers))


def _network(layout: Layout, numbers: Array) -> Network:
    parts, capacity = layout.split(numbers), None
    if layout.name == INDEXED:
        fixed, cost, demand = parts["sites"][:, 1], parts["sites"][:, 2:], np.ones(layout.customers)
    elif "customers" in parts:
        capacity, fixed = parts["sites"].T
        demand, cost = parts["customers"][:, 0], parts["customers"][:, 1:].T
    else:
        demand, cost = parts["demands"][0], parts["costs"]
        capacity, fixed = (
            parts["sites"].T if "sites" in parts else (parts["capacities"][0], parts["fixed"][0])
        )
        cost = (
            cost.T if layout.name == "delmaire" else cost * demand if layout.name == "tb1" else cost
        )
    return Network(
        cost=np.array(cost, order="C"),
        fixed_cost=fixed.copy(),
        demand=demand.copy(),
        capacity=None if capacity is None else capacity.copy(),
    )


def _check_signs(file: NumberFile, layout: Layout) -> None:
    for index in np.flatnonzero(file.numbers[: layout.count] < 0).tolist():
        role, value = _role(layout, index), file.numbers[index]
        if value != ANY_CAPACITY:
            raise InputError(f"{file.where(index)}: {role} is negative ({value:g})")
        if role != "a capacity":
            raise InputError(f"{file.where(index)}: {role} is 'capacity', which is not a number")
    if layout.name == INDEXED:
        wrong = layout.split(file.numbers)["sites"][:, 0] != np.arange(1, layout.sites + 1)
        for site in np.flatnonzero(wrong).tolist():
            place = file.where(layout.header + site * (layout.customers + 2))
            raise InputError(f"{place}: expected site number {site + 1} here")


def _role(layout: Layout, index: int) -> str:
    """What the number at `index` stands for."""
    index -= layout.header
    for block, records, length in layout.blocks:
        if index < records * length:
            if block == "sites":
                roles = [
                    "a site number" if layout.name == INDEXED else "a capacity",
                    "a fixed cost",
                    "a cost",
                ]
                return roles[min(index % length, 2)]
            if block == "customers":
                return "a cost" if index % length else "a demand"
            return {"demands": "a demand", "fixed": "a fixed cost", "costs": "a cost"}.get(
                block, "a capacity"
            )
        index -= records * length
    return "a number"
