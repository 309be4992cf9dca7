"""Reads a user's table of best known costs."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mhbench.core.errors import InputError
from mhbench.core.suite import Reference
from mhbench.reading.numerals import decimal_mark
from mhbench.reading.sheets import Sheet
from mhbench.reading.workbook import read_csv

_NAMES = ("instance", "file", "name")


def read_references(
    path: Path, problem: str, options: Mapping[str, Any], notes: list[str]
) -> dict[str, Reference]:
    """References by instance name, from columns `instance` and `value`.

    `status` ("optimal" if proven), `source`, `problem` and `capacity` are optional.
    """
    capacity, source = options.get("capacity"), read_csv(path, options.get("encoding"), notes)
    sheet = Sheet(source, [_NAMES, ("value",)], decimal_mark(options.get("decimal")))
    columns = [name for name in ("value", "capacity") if sheet.has(name)]
    values, *limits = sheet.numbers(columns, blank=float("nan"), least=None)
    names = sheet.texts(next(name for name in _NAMES if sheet.has(name)))
    problems, statuses, sources = (
        sheet.texts(name) if sheet.has(name) else [""] * len(names)
        for name in ("problem", "status", "source")
    )
    found: dict[str, Reference] = {}
    for row, (name, value) in enumerate(zip(names, values, strict=True)):
        other_capacity = bool(limits) and limits[0][row] > 0 and limits[0][row] != capacity
        if value != value or problems[row].lower() not in ("", problem) or other_capacity:
            continue
        name = name.replace("\\", "/")
        if name in found:
            raise InputError(f"{sheet.where(row)}: a second value for {name!r}")
        proven = statuses[row].lower() in ("optimal", "proven")
        found[name] = Reference(
            float(value),
            proven=proven,
            verified=proven,
            source=sources[row] or path.name,
            tolerance=rounding(float(value)),
        )
    return found


def rounding(value: float) -> float:
    """One unit in the last printed decimal, at most 0.01: sources cut off as well as round."""
    decimals = len(f"{value:.6f}".rstrip("0").partition(".")[2])
    return 10.0 ** -max(decimals, 2)
