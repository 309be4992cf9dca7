"""Reads TSPLIB's symmetric instances (Reinelt, 1991), each with its own rounding."""

import math
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from mhbench import InputError, read_text
from mhbench_tsp.cities import Array, Cities

MOST_CITIES = 5000


def _euclidean(points: Array) -> Array:
    return np.sqrt(sum((axis[:, None] - axis) ** 2 for axis in points.T))


def _geographic(points: Array) -> Array:
    """Coordinates are degrees and minutes, and the constants are TSPLIB's own."""
    degrees = np.trunc(points)
    latitude, longitude = (3.141592 * (degrees + 5.0 * (points - degrees) / 3.0) / 180.0).T
    across = np.cos(longitude[:, None] - longitude)
    apart, summed = np.cos(latitude[:, None] - latitude), np.cos(latitude[:, None] + latitude)
    cosine = 0.5 * ((1.0 + across) * apart - (1.0 - across) * summed)
    return np.floor(6378.388 * np.arccos(np.clip(cosine, -1, 1)) + 1.0)


def _pseudo_euclidean(points: Array) -> Array:
    return np.ceil(np.sqrt(sum((axis[:, None] - axis) ** 2 for axis in points.T) / 10.0))


_METRICS: dict[str, Callable[[Array], Array]] = {
    "EUC_2D": lambda points: np.floor(_euclidean(points) + 0.5),
    "EUC_3D": lambda points: np.floor(_euclidean(points) + 0.5),
    "CEIL_2D": lambda points: np.ceil(_euclidean(points)),
    "MAN_2D": lambda points: np.floor(sum(np.abs(a[:, None] - a) for a in points.T) + 0.5),
    "ATT": _pseudo_euclidean,
    "GEO": _geographic,
}
# Whether each format lists the upper triangle row by row (or the lower), and the diagonal.
_TRIANGLES = {
    f"{side}_{diagonal}{order}": ((side == "UPPER") == (order == "ROW"), bool(diagonal))
    for side in ("UPPER", "LOWER")
    for diagonal in ("", "DIAG_")
    for order in ("ROW", "COL")
}


class _File:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.facts: dict[str, str] = {}
        self._sections: dict[str, list[float]] = {}
        self._ends: dict[str, int] = {}
        section = None
        for row, line in enumerate(read_text(path).splitlines(), 1):
            keyword = re.fullmatch(
                r"\s*([A-Za-z_]+_SECTION|EOF)\s*:?\s*|\s*(\w+)\s*:(.*)", line, re.I
            )
            if keyword and keyword[2]:
                self.facts[keyword[2].upper()] = keyword[3].strip().upper()
            elif keyword and keyword[1].upper() == "EOF":
                break
            elif keyword:
                section = keyword[1].upper()
                self._sections[section], self._ends[section] = [], row
            elif line.strip():
                if section is None:
                    raise InputError(f"{path}, row {row}: expected KEY: VALUE, not {line[:40]!r}")
                self._sections[section] += [self._number(word, row) for word in line.split()]
                self._ends[section] = row

    def _number(self, word: str, row: int) -> float:
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not abs(value) <= 1e12:
            raise InputError(f"{self.path}, row {row}: {word[:40]!r} is not a number up to 1e12")
        return value

    def has(self, section: str) -> bool:
        return section in self._sections

    def numbers(self, section: str, count: int) -> Array:
        if section not in self._sections:
            raise InputError(f"{self.path} has no {section}")
        if (found := len(self._sections[section])) != count:
            where = f"{self.path}, row {self._ends[section]}"
            raise InputError(f"{where}: {section} has {found:,} numbers, and needs {count:,}")
        return np.array(self._sections[section])

    def points(self, section: str, count: int, axes: int) -> Array:
        table = self.numbers(section, count * (axes + 1)).reshape(count, -1)
        table = table[table[:, 0].argsort()]
        if not np.array_equal(table[:, 0], np.arange(1, count + 1)):
            raise InputError(f"{self.path}: {section} must number its cities from 1 to {count}")
        return table[:, 1:]


def read_tsplib(path: Path) -> Cities:
    file = _File(path)
    kind, size = file.facts.get("TYPE", "TSP"), file.facts.get("DIMENSION", "")
    if kind.split()[:1] != ["TSP"] or file.has("FIXED_EDGES_SECTION"):
        raise InputError(
            f"{path}: only symmetric instances (TYPE: TSP) with no fixed edges are read"
        )
    if not size.isdecimal() or not 3 <= int(size) <= MOST_CITIES:
        raise InputError(f"{path}: DIMENSION must be from 3 to {MOST_CITIES:,}, not {size!r}")
    count, metric = int(size), file.facts.get("EDGE_WEIGHT_TYPE", "")
    if metric == "EXPLICIT":
        distance = _explicit(file, count)
        shown = file.has("DISPLAY_DATA_SECTION")
        positions = file.points("DISPLAY_DATA_SECTION", count, 2) if shown else None
    elif metric in _METRICS:
        points = file.points("NODE_COORD_SECTION", count, 3 if metric == "EUC_3D" else 2)
        distance, positions = (
            _METRICS[metric](points),
            points[:, ::-1] if metric == "GEO" else points[:, :2],
        )
    else:
        choices = ", ".join([*_METRICS, "EXPLICIT"])
        raise InputError(f"{path}: EDGE_WEIGHT_TYPE is {metric!r}; it must be one of {choices}")
    np.fill_diagonal(distance, 0)
    if (
        (distance < 0).any()
        or (distance != np.floor(distance)).any()
        or (distance != distance.T).any()
    ):
        raise InputError(f"{path}: distances must be symmetric whole numbers, none negative")
    return Cities(distance.astype(np.int64), None if positions is None else positions.copy())


def _explicit(file: _File, count: int) -> Array:
    form = file.facts.get("EDGE_WEIGHT_FORMAT", "")
    if form == "FULL_MATRIX":
        return file.numbers("EDGE_WEIGHT_SECTION", count * count).reshape(count, count)
    if form not in _TRIANGLES:
        choices = ", ".join(["FULL_MATRIX", *_TRIANGLES])
        raise InputError(
            f"{file.path}: EDGE_WEIGHT_FORMAT is {form!r}; it must be one of {choices}"
        )
    upper, diagonal = _TRIANGLES[form]
    rows, columns = (
        np.triu_indices(count, 1 - diagonal) if upper else np.tril_indices(count, diagonal - 1)
    )
    distance = np.zeros((count, count))
    distance[rows, columns] = distance[columns, rows] = file.numbers(
        "EDGE_WEIGHT_SECTION", len(rows)
    )
    return distance
