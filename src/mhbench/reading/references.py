"""Reads a user's table of best known costs."""

from pathlib import Path

from mhbench.core.errors import InputError
from mhbench.core.suite import Reference
from mhbench.reading.sheets import Sheet, read_csv

_NAMES = ("instance", "file", "name")


def read_references(path: Path, problem: str, capacity: float | None) -> dict[str, Reference]:
    """References by instance name, from columns `instance` and `value`.

    `status` ("optimal" if proven), `source`, `problem` and `capacity` are optional.
    """
    sheet = Sheet(read_csv(path), [_NAMES, ("value",)])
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
        found[name] = Reference(
            float(value),
            proven=statuses[row].lower() in ("optimal", "proven"),
            source=sources[row] or path.name,
            tolerance=rounding(float(value)),
        )
    return found


def rounding(value: float) -> float:
    """One unit in the last printed decimal, at most 0.01: sources cut off as well as round."""
    decimals = len(f"{value:.6f}".rstrip("0").partition(".")[2])
    return 10.0 ** -max(decimals, 2)
