"""Reads a location instance from any kind of file."""

import dataclasses
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mhbench.core.errors import InputError, unknown
from mhbench.core.suite import Case
from mhbench.problems.location.files.public_files import read_public
from mhbench.problems.location.files.spreadsheets import read_spreadsheets
from mhbench.problems.location.suites.known import look_up

_TEXT = ("format", "decimal", "encoding")
_SERVICE = ("service_level", "z_alpha", "z_beta")
_NUMBERS = ("capacity", "rate", "unit_rate", *_SERVICE)


def read(problem: str, path: Path, options: Mapping[str, Any]) -> Case:
    sheets = path.is_dir() or path.suffix.lower() in (".xlsx", ".xlsm")
    if path.suffix.lower() in (".csv", ".xls", ".ods") and not sheets:
        raise InputError(
            f"{path}: give the folder that holds sites.csv and customers.csv, or an xlsx workbook"
        )
    _check_options(problem, options, sheets)
    notes: list[str] = []
    if sheets:
        network = read_spreadsheets(problem, path, options, notes)
    elif problem == "drdrp":
        raise InputError(f"{path}: drdrp reads a folder of CSV files or an xlsx workbook")
    else:
        network = read_public(problem, path, options.get("format"), options.get("capacity"), notes)
    if "capacity" in options:
        capacity = np.full(network.sites, float(options["capacity"]))
        network = dataclasses.replace(network, capacity=capacity)
    name, reference = look_up(problem, network) or (None, None)
    if name is not None:
        notes.append(f"recognised as {name}")
    return Case(path.name, network, reference=reference, notes=notes)


def _check_options(problem: str, options: Mapping[str, Any], sheets: bool) -> None:
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if name not in (*_TEXT, *_NUMBERS):
            raise unknown("reading option", name, [*_TEXT, *_NUMBERS])
        if name in _TEXT and not isinstance(value, str):
            raise InputError(f"{flag} must be text, not {value!r}")
        numeric = isinstance(value, int | float) and not isinstance(value, bool)
        if name in _NUMBERS and not (numeric and math.isfinite(value) and 0 <= value <= 1e15):
            raise InputError(f"{flag} must be a number from 0 to 1e15, not {value!r}")
        if name == "capacity" and problem not in ("cflp", "sscflp"):
            raise InputError(f"--capacity applies to cflp and sscflp, not to {problem}")
        if name in _SERVICE and problem != "drdrp":
            raise InputError(f"{flag} applies to drdrp, not to {problem}")
        if name != "capacity" and sheets == (name == "format"):
            raise InputError(
                f"{flag} applies to {'benchmark files' if sheets else 'spreadsheets'} only"
            )
