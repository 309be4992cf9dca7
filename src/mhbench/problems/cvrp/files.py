"""Reads VRPLIB files. The `vrplib` package parses them, and this checks what it passes over."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import mhbench
from mhbench.problems.cvrp.instance import MOST_CUSTOMERS, Deliveries
from mhbench.problems.parts.arrays import Array, numbers, whole_numbers
from mhbench.problems.parts.problem import blaming

_KNOWN = {"type", "dimension", "capacity", "edge_weight_type", "edge_weight_format", "edge_weight"}
_KNOWN |= {"node_coord", "node_coord_type", "display_data", "display_data_type", "demand", "depot"}
_IDLE = {"vehicles", "service_time"}
"""With any number of vehicles and no limit on a route's length, these change nothing."""
_ROUNDINGS: dict[str, Callable[[Array], Array]] = {
    "nearest": lambda distance: np.floor(distance + 0.5),
    "up": np.ceil,
    "down": np.floor,
    "none": lambda distance: distance,
}
_METRICS = {"EUC_2D": "nearest", "CEIL_2D": "up", "FLOOR_2D": "down"}
_TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "UPPER_COL": (np.tril_indices, -1),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "LOWER_COL": (np.triu_indices, 1),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}


def read_vrplib(path: Path, rounding: str | None) -> mhbench.Case:
    text, notes = mhbench.read_text(path), list[str]()
    with blaming(path):
        return mhbench.Case(path.name, _deliveries(_parse(text), rounding, notes), notes=notes)


def _parse(text: str) -> dict[str, Any]:
    """Each section is an array of its rows, with the nodes' numbers."""
    from vrplib.parse.parse_vrplib import group_specifications_and_sections, parse_specification

    # It would take "EOF" or "_SECTION" in a name or a comment for the keyword.
    lines = [line.strip() for line in text.upper().split("\n")]
    lines = [line for line in lines if line and not re.match(r"#|(NAME|COMMENT)\s*:", line)]
    try:
        specifications, sections = group_specifications_and_sections(lines)
    except (ValueError, RuntimeError):
        raise mhbench.InputError(
            "this is not a VRPLIB file, which has lines of KEY : VALUE and then its sections"
        ) from None
    entries = [*map(parse_specification, specifications), *map(_section, sections)]
    if len(found := dict(entries)) < len(entries):
        names = [name for name, _ in entries]
        raise mhbench.InputError(f"{max(names, key=names.count).upper()[:40]!r} is given twice")
    return found


def _section(lines: list[str]) -> tuple[str, Array]:
    name, values = lines[0].strip(" \t:"), list[float]()
    for line in lines[1:]:
        try:
            values += map(float, line.split())
        except ValueError:
            raise mhbench.InputError(
                f"{name[:40]!r} has more than numbers: {line[:40]!r}"
            ) from None
    return name.removesuffix("_SECTION").lower(), np.array(values)


def _deliveries(file: dict[str, Any], rounding: str | None, notes: list[str]) -> Deliveries:
    if file.get("type", "CVRP") != "CVRP":
        raise mhbench.InputError(f"its TYPE is {str(file['type'])[:40]!r}, and only CVRP is read")
    if unknown := sorted(file.keys() - _KNOWN - _IDLE):
        raise mhbench.InputError(
            f"it has {unknown[0].upper()[:40]!r}, and the only rule of cvrp is the capacity"
        )
    for name in ("dimension", "capacity", "edge_weight_type", "demand"):
        if name not in file:
            raise mhbench.InputError(f"it has no {name.upper()}")
    for name in sorted(file.keys() & _IDLE):
        text = f"{name.upper()} is not used: the fleet is unlimited, and only distance counts"
        notes.append(mhbench.Note(text, warning=True))
    count = int(whole_numbers("DIMENSION", file["dimension"], 0, 2, MOST_CUSTOMERS + 1))
    shown = next((name for name in ("node_coord", "display_data") if name in file), None)
    positions = _by_node(file, shown, count, 2) if shown else None
    distance = _distance(file, count, positions, rounding, notes)
    order = _depot_first(file, count, notes)
    return Deliveries(
        distance[np.ix_(order, order)],
        _by_node(file, "demand", count, 1)[order, 0],
        file["capacity"],
        None if positions is None else positions[order],
    )


def _counted(file: dict[str, Any], name: str, size: int) -> Array:
    title = f"{name.upper()}_SECTION"
    if name not in file:
        raise mhbench.InputError(f"it has no {title}")
    if len(values := numbers(title, file[name], 1, -1e12, 1e12)) != size:
        raise mhbench.InputError(f"{title} has {len(values):,} numbers, and needs {size:,}")
    return values


def _by_node(file: dict[str, Any], name: str, count: int, columns: int) -> Array:
    table = _counted(file, name, count * (columns + 1)).reshape(count, -1)
    table = table[table[:, 0].argsort()]
    if not np.array_equal(table[:, 0], np.arange(1, count + 1)):
        raise mhbench.InputError(f"{name.upper()}_SECTION must number its nodes from 1 to {count}")
    return table[:, 1:]


def _distance(
    file: dict[str, Any],
    count: int,
    positions: Array | None,
    rounding: str | None,
    notes: list[str],
) -> Array:
    metric = file["edge_weight_type"]
    if metric == "EXPLICIT":
        return _ROUNDINGS[rounding or "none"](_explicit(file, count))
    if metric not in _METRICS:
        choices = ", ".join([*_METRICS, "EXPLICIT"])
        raise mhbench.InputError(f"EDGE_WEIGHT_TYPE must be one of {choices}, not {metric!r:.40}")
    if "node_coord" not in file or positions is None:
        raise mhbench.InputError("it has no NODE_COORD_SECTION")
    if rounding is None:
        text = f"{metric} makes distances whole numbers; --rounding none keeps them exact"
        fractional = bool((positions % 1).any())
        notes.append(mhbench.Note(text, warning=fractional, routine=not fractional))
    exact = np.sqrt(sum((axis[:, None] - axis) ** 2 for axis in positions.T))
    return _ROUNDINGS[rounding or _METRICS[metric]](exact)


def _explicit(file: dict[str, Any], count: int) -> Array:
    form = file.get("edge_weight_format")
    if form == "FULL_MATRIX":
        return _counted(file, "edge_weight", count * count).reshape(count, count)
    if form not in _TRIANGLES:
        choices = ", ".join(["FULL_MATRIX", *_TRIANGLES])
        raise mhbench.InputError(f"EDGE_WEIGHT_FORMAT must be one of {choices}, not {form!r:.40}")
    triangle, offset = _TRIANGLES[form]
    (rows, columns), distance = triangle(count, offset), np.zeros((count, count))
    distance[rows, columns] = distance[columns, rows] = _counted(file, "edge_weight", len(rows))
    return distance


def _depot_first(file: dict[str, Any], count: int, notes: list[str]) -> Array:
    depots = [node for node in np.ravel(file.get("depot", 1)).tolist() if node != -1]
    if len(depots) != 1 or depots[0] not in range(1, count + 1):
        raise mhbench.InputError(f"DEPOT_SECTION must name one node, from 1 to {count}")
    if (depot := int(depots[0]) - 1) > 0:
        notes.append(f"node {depot + 1} is the depot, 0; the others are customers 1 on, in order")
    return np.array([depot, *np.delete(np.arange(count), depot)])
