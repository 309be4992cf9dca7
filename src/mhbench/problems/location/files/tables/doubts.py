"""Looks at what was left unread, before a default stands in for something that is missing.

What is plainly the missing thing stops the reading with a question. What only could be gets a
warning, since the default may well be meant.
"""

from collections.abc import Iterator, Sequence

from mhbench.core.errors import InputError
from mhbench.core.notes import warning
from mhbench.problems.location.files.tables import columns
from mhbench.problems.location.files.tables.catalogue import Catalogue, words_of
from mhbench.problems.location.files.tables.columns import Candidate, described
from mhbench.problems.location.files.tables.mapping import offer, quoted
from mhbench.problems.location.files.tables.places import Places
from mhbench.problems.location.files.tables.units import units_in
from mhbench.problems.location.files.tables.vocabulary import mentions, says
from mhbench.reading.workbook import Source

_FIXED = r"\b(fixed|fixedcosts?|(opening|setup|set up) (cost|charge|fee)s?|rent|rental|lease)\b"
_OR_NONE = "If there is none, put nothing after the = sign. Otherwise"


def _theirs(candidates: Sequence[Candidate]) -> list[str]:
    return [candidate.theirs for candidate in candidates]


def on_fixed_costs(sites: Places, catalogue: Catalogue) -> Iterator[str]:
    column = sites.found.get("fixed_cost")
    if column is None:
        yield "fixed costs: none are given, so each is 0"
    elif (units := units_in(column.heading)).per_amount and "fixed_cost" not in sites.told:
        raise InputError(
            f"{column.sheet.where_header}: {column.heading!r} is a cost per {units.per}, where "
            "a fixed cost is wanted. If it is one all the same, map sites.fixed_cost to it. To "
            "pay it on each unit served: " + offer("sites.handling_cost", [column.heading])
        )
    elif units.per:
        yield warning(
            f"{column.heading!r} in {column.sheet.source.name} is a cost per {units.per}, but is "
            "paid once for each open site"
        )
    if "fixed_cost" in sites.told:
        return
    plain = [x for x in sites.unread(rivals_too=False) if _is_fixed(x)]
    if column is None:
        yield from _on_no_fixed_costs(sites, catalogue, plain)
    elif plain:
        yield warning(
            f"{column.heading!r} is read as the fixed cost, and {described(plain)} is not counted; "
            f"to use it instead, give {offer('sites.fixed_cost', _theirs(plain))}"
        )


def _is_fixed(candidate: Candidate) -> bool:
    return (
        candidate.numeric
        and says(_FIXED, candidate.heading)
        and not units_in(candidate.heading).per
    )


def _on_no_fixed_costs(
    sites: Places, catalogue: Catalogue, plain: list[Candidate]
) -> Iterator[str]:
    if sure := [x for x in plain if x.table in sites.certain_tables()]:
        raise InputError(
            f"{sites.sheet.title} has no column 'fixed_cost', but {described(sure)} looks like "
            f"it. {_OR_NONE}: {offer('sites.fixed_cost', _theirs(sure))}"
        )
    found = [x for x in sites.candidates() if not units_in(x.heading).per_amount]
    found = [*filter(_is_fixed, sites.unread()), *columns.likeliest_first("fixed_cost", found)]
    if found:
        yield warning(
            f"fixed costs are taken as 0, but {described(found)} went unused; if they are there, "
            f"give {offer('sites.fixed_cost', _theirs(found))}"
        )
    elif tables := [
        x.name for x in catalogue.all_input() if _may_hold_fixed_costs(x, sites, catalogue)
    ]:
        yield warning(
            f"fixed costs are taken as 0, but they may be in {quoted(tables)}; if so, give them a "
            f"table with a row for each site, and then {offer('sites.fixed_cost', ())}"
        )


def _may_hold_fixed_costs(source: Source, sites: Places, catalogue: Catalogue) -> bool:
    words = words_of(source)
    if any(says(_FIXED, text) and not units_in(text).per for text in (source.name, *words)):
        return source is not sites.sheet.source
    several = sites.names.among(words) >= min(2, len(sites.names.shown))
    return several and sites.names.best_for(words).worded and source in catalogue.unused


def on_demand(customers: Places) -> Iterator[str]:
    """For where something is priced or counted by the unit, and there is no column of demand."""
    if "demand" not in customers.told and (found := customers.candidates()):
        raise InputError(
            f"{customers.sheet.title} has no column 'demand', but {described(found)} could be it. "
            f"{_OR_NONE}: {offer('customers.demand', _theirs(found))}"
        )
    yield "demand: none is given, so each customer counts as one unit"


def on_one_table(sites: Places, customers: Places) -> Iterator[str]:
    """For where one table is both, and a column may say which rows are which."""
    if sites.sheet.source is customers.sheet.source and sites.names.shown == customers.names.shown:
        for at, cells in sites.sheet.unused().items():
            kinds = {x for x in cells if mentions("site", x) or mentions("customer", x)}
            if kinds and 1 < len(set(cells)) < len(cells):
                yield warning(
                    f"every row of {sites.sheet.source.name} is both a site and a customer, "
                    f"whatever {columns.spelt(sites.sheet, at)!r} says; give each kind a table"
                )
