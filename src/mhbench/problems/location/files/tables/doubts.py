"""Looks at what was left unread, before a default stands in for something that is missing.

What is plainly the missing thing stops the reading with a question. What only could be gets a
warning, since the default may well be meant.
"""

import contextlib
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from mhbench.core.errors import InputError
from mhbench.core.notes import warning
from mhbench.problems.location.files.tables import columns
from mhbench.problems.location.files.tables.catalogue import Catalogue, headings_of, words_of
from mhbench.problems.location.files.tables.columns import Candidate, described
from mhbench.problems.location.files.tables.mapping import offer, quoted
from mhbench.problems.location.files.tables.places import Places
from mhbench.problems.location.files.tables.transport import Transport
from mhbench.problems.location.files.tables.units import is_length, is_no_cost, is_priced, units_in
from mhbench.problems.location.files.tables.vocabulary import closeness, mentions, says, words_in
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


def on_pairings(
    transport: Transport, catalogue: Catalogue, no_costs: bool, no_distances: bool
) -> Iterator[str]:
    """For where distances stand in for costs, or straight lines for distances."""
    roles = ["costs"] * no_costs + ["distances"] * no_distances
    default = "straight lines" if no_distances else "distances"
    if no_costs and not catalogue.told.keys() & {"costs", "costs.cost", "distances.cost"}:
        yield from _on_other_columns(transport)
    for source, role in _suspects(transport, catalogue, roles):
        option = offer(role, [catalogue.spelt(source)])
        asked = transport.rated or source.hidden or catalogue.is_spare(source)
        if no_costs and not asked and _is_complete(transport, source, no_distances):
            raise InputError(
                f"{source.title} has a number for each site and customer: name it 'costs' or "
                f"'distances', or give --rate to use {default}, or say what it is: {option}"
            )
        yield warning(
            f"{default} stand in for the {role}, but {source.name!r} went unused; if it holds "
            f"them, give {option}"
        )


def ask_for_pairings(transport: Transport, catalogue: Catalogue) -> None:
    """For where positions are needed and missing. It is likelier that a table was overlooked."""
    roles = ["distances"] if transport.basis else ["costs", "distances"]
    for source, role in _suspects(transport, catalogue, roles):
        raise InputError(
            f"{catalogue.where} has no table of {role}, and no positions to work them out from. "
            f"If {source.name!r} holds them, give {offer(role, [catalogue.spelt(source)])}"
        )


def _suspects(
    transport: Transport, catalogue: Catalogue, roles: list[str]
) -> Iterator[tuple[Source, str]]:
    """The unused tables that could play one of the roles, each with its likelier one."""
    for source in catalogue.others() if roles else ():
        named = [role for role in roles if closeness(role, source) is not None]
        role = _likelier(roles, named, source)
        if role not in catalogue.told and (named or _names_both(transport, source)):
            yield source, role


def _names_both(transport: Transport, source: Source) -> bool:
    words, ends = words_of(source), transport.ends.values()
    if not all(names.among(words) for names in ends):
        return False
    if any(names.best_for(words).worded for names in ends):
        return True
    # Any table of numbers has some of the ids. One of pairings has enough cells for them.
    sites, customers = (len(names.shown) for names in ends)
    headings = headings_of(source)
    across = any(names.among(headings) >= min(sites, customers) for names in ends)
    headed = all(mentions(kind, " ".join(headings)) for kind in transport.ends)
    return across or headed or _has_more_rows(source, min(sites, 2) * customers)


def _has_more_rows(source: Source, least: int) -> bool:
    with contextlib.suppress(InputError):
        return sum(1 for _ in islice(source.rows(","), least + 1)) > least
    return False


def on_costs_among_places(places: Places, opposite: Places) -> Iterator[str]:
    """For where there is no table of costs, and columns of the sites or customers may hold them."""
    names = opposite.names.labels[0]
    found = [
        x
        for x in places.unread(rivals_too=False)
        if x.numeric and names.worded and names.among([x.heading, *words_in(x.heading)])
    ]
    if len(found) >= len(names.names):
        yield warning(
            f"distances stand in for the costs, but {described(found)} went unused; if they are "
            f"the costs, under the {opposite.kind}s' own names, give "
            + offer("costs", [found[0].table])
        )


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


def _on_other_columns(transport: Transport) -> Iterator[str]:
    """Those beside the distances, in a long table."""
    for source, pairs in dict(transport.tables.values()).items():
        left = columns.unread(pairs.sheet) if pairs.sheet and pairs.is_long else []
        if not (found := [x for x in left if x.numeric and not is_no_cost(x.heading)]):
            continue
        priced = [x for x in found if is_priced(x.heading)]
        option = offer(f"{pairs.role}.cost", _theirs(priced or found))
        if priced and not transport.rated:
            raise InputError(
                f"{source.title} has no column 'cost', but {described(priced)} looks like it. "
                f"To price the distances, give --rate. Otherwise: {option}"
            )
        yield warning(
            f"distances stand in for the costs, but {described(found)} went unused; if it holds "
            f"them, give {option}"
        )


def _likelier(roles: list[str], named: list[str], source: Source) -> str:
    headings = headings_of(source)
    lengths = any(map(is_length, headings)) and not any(map(is_priced, headings))
    return named[0] if named else roles[-1] if lengths else roles[0]


def _is_complete(transport: Transport, source: Source, any_measure: bool) -> bool:
    """Whether it reads as a choice of sites for every customer, and not as some other record."""
    with contextlib.suppress(InputError):
        pairs = transport.pairs_in(source, "costs")
        if not pairs.is_long:
            return any_measure
        for measure, table in pairs.values.items():
            listed, heading = np.isfinite(table), pairs.headings[measure]
            telling = any_measure if measure == "distance" else is_priced(heading)
            choice = listed.sum() > listed.shape[1] or listed.all()
            if telling and choice and listed.any(axis=0).all():
                return True
    return False
