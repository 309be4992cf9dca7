"""Reads a location instance from any kind of file, or from tables in memory."""

import dataclasses
import math
import numbers
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mhbench.core.errors import InputError, unknown
from mhbench.core.suite import Case
from mhbench.problems.location import rules
from mhbench.problems.location.files.public_files import read_public
from mhbench.problems.location.files.tables.frames import sources_in_memory
from mhbench.problems.location.files.tables.spreadsheets import read_spreadsheets
from mhbench.problems.location.instance import MOST_PAIRS, Network
from mhbench.problems.location.suites.known import look_up
from mhbench.reading.workbook import sources_in

_TEXT = ("format", "decimal", "encoding", "cost_basis", "cost_rows")
_SERVICE = ("service_level", "z_alpha", "z_beta")
_NUMBERS = ("capacity", "rate", "unit_rate", "max_distance", *_SERVICE)
_EVERYWHERE = ("capacity", "open_sites", "max_distance")


def read(problem: str, path: Path, options: Mapping[str, Any]) -> Case:
    sheets = path.is_dir() or path.suffix.lower() in (".xlsx", ".xlsm")
    if path.suffix.lower() in (".csv", ".xls", ".ods") and not sheets:
        raise InputError(
            f"{path}: give the folder that holds sites.csv and customers.csv, or an xlsx workbook"
        )
    _check_options(problem, options, sheets)
    notes: list[str] = []
    if sheets:
        sources = sources_in(path, options.get("encoding"), notes, 2 * MOST_PAIRS)
        network = read_spreadsheets(problem, str(path), sources, options, notes)
    elif problem == "drdrp":
        raise InputError(f"{path}: drdrp reads a folder of CSV files or an xlsx workbook")
    else:
        network = read_public(problem, path, options, notes)
    return _finish(problem, Case(path.name, network, notes=notes), options, sheets)


def adapt(problem: str, case: Case, options: Mapping[str, Any]) -> Case:
    """A case from a mapping of tables, or a ready one under other rules."""
    if isinstance(case.instance, Mapping):
        _check_options(problem, options, sheets=True)
        notes: list[str] = []
        sources = sources_in_memory(case.instance)
        network = read_spreadsheets(problem, "the mapping", sources, options, notes)
        return _finish(problem, dataclasses.replace(case, instance=network, notes=notes), options)
    if not isinstance(case.instance, Network):
        kind = type(case.instance).__name__
        raise InputError(
            f"{problem} takes a path, or a mapping of sites and customers, not a {kind}"
        )
    for name in options.keys() - {"open_sites"}:
        raise InputError(f"{name} applies to files, and {case.name} is none")
    if not options:
        return case
    kept = [note for note in case.notes if not note.startswith(("rules: ", "recognised"))]
    return _finish(
        problem, Case(case.name, case.instance, factors=case.factors, notes=kept), options
    )


def _finish(problem: str, case: Case, options: Mapping[str, Any], sheets: bool = True) -> Case:
    network, notes = case.instance, list(case.notes)
    if "capacity" in options:
        capacity = np.full(network.sites, float(options["capacity"]))
        network = dataclasses.replace(network, capacity=capacity)
    if "open_sites" in options:
        network = rules.with_open_sites(network, options["open_sites"])
    if sheets or network.open_sites or network.max_distance is not None:
        notes.append(rules.in_words(network))
    name, reference = look_up(problem, network) or (None, case.reference)
    if name is not None:
        notes.append(f"recognised as {name}")
    return dataclasses.replace(case, instance=network, reference=reference, notes=notes)


def _check_options(problem: str, options: Mapping[str, Any], sheets: bool) -> None:
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if name not in (*_TEXT, *_NUMBERS, "open_sites"):
            raise unknown("reading option", name, [*_TEXT, *_NUMBERS, "open_sites"])
        if name in _TEXT and not isinstance(value, str):
            raise InputError(f"{flag} must be text, not {value!r}")
        numeric = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if name in _NUMBERS and not (numeric and math.isfinite(value) and 0 <= value <= 1e15):
            raise InputError(f"{flag} must be a number from 0 to 1e15, not {value!r}")
        if name == "capacity" and problem not in ("cflp", "sscflp"):
            raise InputError(f"--capacity applies to cflp and sscflp, not to {problem}")
        if name in _SERVICE and problem != "drdrp":
            raise InputError(f"{flag} applies to drdrp, not to {problem}")
        if name not in _EVERYWHERE and sheets == (name == "format"):
            raise InputError(
                f"{flag} applies to {'benchmark files' if sheets else 'spreadsheets'} only"
            )
