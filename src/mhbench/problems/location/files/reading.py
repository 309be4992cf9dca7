"""Reads a location instance from any kind of file, or from tables in memory."""

import dataclasses
import numbers
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mhbench.core.errors import InputError
from mhbench.core.notes import Note, warning
from mhbench.core.options import flag_of
from mhbench.core.suite import Case
from mhbench.problems.location import rules
from mhbench.problems.location.baseline import baseline
from mhbench.problems.location.files.public_files import read_public
from mhbench.problems.location.files.tables.frames import sources_in_memory
from mhbench.problems.location.files.tables.spreadsheets import read_spreadsheets
from mhbench.problems.location.instance import MOST_PAIRS, Network, Scenario, as_stated
from mhbench.problems.location.reduction import is_intact, reduced
from mhbench.problems.location.suites.known import with_reference
from mhbench.reading.workbook import WORKBOOKS, sources_in

_SERVICE = ("service_level", "z_alpha", "z_beta")
_WHAT_IF = ("scale_demand", "unserved_cost", "cover_within")
_NUMBERS = ("capacity", "rate", "unit_rate", "max_distance", *_SERVICE, *_WHAT_IF)
_TEXTS = ("cost_basis", "cost_rows", "format", "decimal", "encoding")
_EVERYWHERE = (*rules.CHANGES, "max_distance")


class _OfScenario(Note):
    """Says what the scenario is, and so is replaced when that changes."""


def read(problem: str, path: Path, options: Mapping[str, Any]) -> Case:
    sheets = path.is_dir() or path.suffix.lower() in WORKBOOKS
    if path.suffix.lower() in (".csv", ".xls", ".ods") and not sheets:
        raise InputError(
            f"{path}: give the folder that holds sites.csv and customers.csv, or an xlsx workbook"
        )
    _check_options(problem, options, sheets)
    notes: list[str] = []
    network: Network
    if sheets:
        sources = sources_in(path, options.get("encoding"), notes, 2 * MOST_PAIRS)
        network = read_spreadsheets(problem, path, sources, options, notes)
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
        network = read_spreadsheets(problem, None, sources, options, notes)
        return _finish(problem, dataclasses.replace(case, instance=network, notes=notes), options)
    if not isinstance(case.instance, Network):
        kind = type(case.instance).__name__
        raise InputError(
            f"{problem} takes a path, or a mapping of sites and customers, not a {kind}"
        )
    if not options:
        return case
    _check_options(problem, options, sheets=False)
    if not is_intact(case.instance):
        raise InputError(f"{case.name} was changed after it was read: change its tables instead")
    kept = [note for note in case.notes if not isinstance(note, _OfScenario)]
    return _finish(
        problem, Case(case.name, case.instance, factors=case.factors, notes=kept), options
    )


def _finish(problem: str, case: Case, options: Mapping[str, Any], sheets: bool = True) -> Case:
    scenario, notes = rules.changed(as_stated(case.instance), options), list(case.notes)
    if (factor := options.get("scale_demand", 1)) != 1:
        variance = f", and its variance by {factor**2:g}" * (problem == "drdrp")
        notes.append(f"demand and the cost of serving it are multiplied by {factor:g}{variance}")
    notes += _notes_on(scenario, sheets)
    case = dataclasses.replace(case, instance=reduced(scenario), notes=notes)
    return with_reference(problem, case)


def _notes_on(scenario: Scenario, even_with_no_rules: bool) -> list[str]:
    notes = []
    if (listed := rules.in_words(scenario)) or even_with_no_rules:
        notes.append(f"rules: {'; '.join(listed) or 'none'}")
    if scenario.cover_within is not None:
        notes.append(
            f"the cost is the demand that is not served from within {scenario.cover_within:g}; "
            "no money is counted"
        )
    today = baseline(scenario)
    if today.design is not None:
        notes.append(f"today's network costs {today.design.total:,.2f}")
    found = [_OfScenario(warning(text), warning=True) for text in today.warnings]
    return [*map(_OfScenario, notes), *found]


def _check_options(problem: str, options: Mapping[str, Any], sheets: bool) -> None:
    for name, value in options.items():
        flag = flag_of(name)
        if name in _TEXTS and not isinstance(value, str):
            raise InputError(f"{flag} must be text, not {value!r}")
        if name in _NUMBERS and not (isinstance(value, numbers.Real) and 0 <= float(value) <= 1e15):
            raise InputError(f"{flag} must be a number from 0 to 1e15, not {value!r}")
        if name == "scale_demand" and not 1e-6 <= value <= 1e6:
            raise InputError(f"{flag} must be from 0.000001 to 1,000,000, not {value:g}")
        if name == "capacity" and problem not in ("cflp", "sscflp"):
            raise InputError(f"--capacity applies to cflp and sscflp, not to {problem}")
        if name in _SERVICE and problem != "drdrp":
            raise InputError(f"{flag} applies to drdrp, not to {problem}")
        if name == "cover_within" and problem == "drdrp":
            raise InputError(
                f"{flag} cannot hold for drdrp: it counts demand, and drdrp's costs of stock are "
                "money, which cannot be added to that. Use uflp or sscflp, or else --max-distance"
            )
        if name not in _EVERYWHERE and sheets == (name == "format"):
            raise InputError(
                f"{flag} applies to {'benchmark files' if sheets else 'spreadsheets'} only"
            )
